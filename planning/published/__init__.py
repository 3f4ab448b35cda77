"""Headway and geography tables as they come out of a published document. docs/importing-rules.md gives the forms."""
