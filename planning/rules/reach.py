"""How far apart in time two trains can be, and still come under one rule.

The checks use this to choose the trains that they compare, and the search of a timetable uses it to choose the
trains that it hands to the checks. They must agree, or a conflict would be missed.
"""

from collections.abc import Iterable

from planning.rules.rule import Rule

# The kinds of rule that ask for a time between two trains.
SEPARATIONS = ("headway", "from_a_stand", "junction_margin", "platform_end", "reoccupation")
# Trains this close are always compared, in case they come under a margin that is not loaded.
LEAST_REACH = 15 * 60
# The reach of a limit on trains an hour, and of a train that stands at the dead end of a single line.
HOUR_REACH = 3600


def longest_value(values: Iterable[Rule]) -> int:
    """The most seconds that one of these asks for, or may ask for."""
    return max((rule.longest_possible for rule in values), default=0)


def longest_addition(values: Iterable[Rule]) -> int:
    """The most seconds that one of these adds to a margin from the matrix of lengths and speeds."""
    return max((rule.value or 0 for rule in values if rule["plus_matrix"]), default=0)


def margin_reach(values: Iterable[Rule]) -> int:
    """Seconds beyond which none of the headways and margins among these can matter."""
    separations = [rule for rule in values if rule.kind in SEPARATIONS]
    return max(longest_value(separations) + longest_addition(separations), LEAST_REACH)
