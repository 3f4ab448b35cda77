"""A Train Operator Variation Request (National 1.13, 2.21 and 2.22)."""
