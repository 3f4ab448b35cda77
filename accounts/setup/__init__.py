"""Setting up an installation: the checklist, and the steps that have no other page."""
