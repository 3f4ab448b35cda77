"""Each form of every page acts once, and what was typed outlives a sign-in."""
