"""The railway as plain Python: working days, methodology, file formats, checks and the bundled rule packs."""
