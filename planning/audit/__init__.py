"""The hash chain of a case's events, and checking a bundle of them with no server."""
