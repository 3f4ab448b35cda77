"""A change to the Engineering Access Statement (National 3.4 and 3.5)."""
