"""A Network Rail Variation for engineering work (National 3.2 and 3.3)."""
