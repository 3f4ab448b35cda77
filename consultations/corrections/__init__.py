"""Putting things right: a manager's recorded corrections, outages, and a record that a wrong clock has misdated."""
