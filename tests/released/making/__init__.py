"""Writes `recorded/`. These modules run on the released commit and not on today's code: see `make_records.sh`."""
