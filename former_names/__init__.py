"""Keeps every released import path and public name working after it has been moved, renamed or replaced."""

from former_names.finder import install

__all__ = ["install"]
