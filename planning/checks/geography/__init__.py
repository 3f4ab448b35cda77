"""The checks of a schedule against the planning geography, section 2.1 of a route's rules."""

from planning.checks.geography import codes, places, timing_points

CHECKS = (*places.CHECKS, *timing_points.CHECKS, *codes.CHECKS)
