"""The consultation on SRTs that a TOVR lacks (National 1.13.3)."""
