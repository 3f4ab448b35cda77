"""Suggested paths for a TOVR that conflicts, and the train graph of a case."""
