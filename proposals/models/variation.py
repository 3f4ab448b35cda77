"""Network Rail Variations."""
