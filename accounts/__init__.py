"""Signing in, and what people and administrators set for themselves."""

import former_names

former_names.install(__name__)
