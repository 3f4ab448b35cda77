"""The railway as plain Python: working days, methodology, file formats, checks and the bundled rule packs."""

import former_names

former_names.install(__name__)
