"""Proposals of new sectional running times."""
