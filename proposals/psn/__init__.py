"""Possessions Strategy Notices and their amendment (National 6)."""
