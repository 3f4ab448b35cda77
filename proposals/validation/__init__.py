"""Runs the validators in the background, and shows what they found."""
