"""What a train is drafted from: the rules, and the parts of a working timetable that bear on it."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from datetime import date

from planning.rules import Rules
from planning.trains.schedule import Schedule


@dataclass(frozen=True)
class Surroundings:
    """With the rules alone, it stands for a network that has no timetable."""

    rules: Rules
    # Trains that run from one of these groups of places to the next. Those near the day and time come first.
    trains_through: Callable[[tuple[frozenset[str], ...], date, int], Sequence[Schedule]] = lambda *_: ()
    # The trains that a check of this one must look at.
    neighbours: Callable[[Schedule], Sequence[Schedule]] = lambda _: ()
    headcodes_on: Callable[[date], Set[str]] = lambda _: frozenset()
