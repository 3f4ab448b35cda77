"""Holds the code to what commit 7942dc7 released: its names, commands and API, and the data that it stored.

`recorded/` was written by that commit's own code, with `make_records.sh`. It is never edited to make a test pass.
"""
