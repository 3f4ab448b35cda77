"""Organisations and people, loaded from one spreadsheet."""
