"""Cases as one organisation sees them: one at a time, or in a list."""
