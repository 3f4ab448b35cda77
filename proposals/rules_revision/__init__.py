"""The twice-yearly revision of the Rules (National 1.1.3; Network Code D2.2)."""
