"""A capacity study (National 7)."""
