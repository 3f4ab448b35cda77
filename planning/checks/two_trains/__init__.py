"""The checks between two trains. docs/conflicts.md says how they decide."""

from planning.checks.two_trains import blocks, capacity, headways, margins, overtaking, reoccupation, single_lines

CHECKS = tuple(unit.CHECK for unit in (headways, overtaking, blocks, single_lines, reoccupation, margins, capacity))
