"""Signing in, and what people and administrators set for themselves."""
