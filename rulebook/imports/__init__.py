"""Loading large files in the background."""
