"""The Timetable Planning Rules as data. docs/rules.md gives the layout."""

from planning.rules.book import Rules
from planning.rules.kinds.running import PATTERNS
from planning.rules.links import Link
from planning.rules.rule import Direction, Edition, Rule
from planning.rules.trains import ON_TRACK_MACHINE, timing_load_code

__all__ = [
    "ON_TRACK_MACHINE",
    "PATTERNS",
    "Direction",
    "Edition",
    "Link",
    "Rule",
    "Rules",
    "timing_load_code",
]
