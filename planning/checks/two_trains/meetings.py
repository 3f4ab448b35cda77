"""Which trains meet: pairs close in time on a date that both run, counting those that cross midnight."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from planning.checks.findings import Train
from planning.checks.two_trains.visits import Visit
from planning.dates.running_dates import Dates
from planning.trains.schedule import DAY_SECONDS

T = TypeVar("T")


@dataclass(slots=True, eq=False)
class Move(Generic[T]):
    """Another train matters for `window` seconds after `time`. `about` is the check's own."""

    train: Train
    visit: Visit
    time: int
    window: int
    about: T


@dataclass(slots=True)
class Meeting(Generic[T]):
    """`second` comes `gap` seconds after `first`, when it starts its journey on one of `dates`."""

    first: Move[T]
    second: Move[T]
    gap: int
    dates: Dates

    @property
    def offset(self) -> int:
        """What to add to the second train's times to put them on the first one's clock."""
        return self.first.time + self.gap - self.second.time

    def swapped(self) -> "Meeting[T]":
        """Of two moves at one instant, either may be the first."""
        return Meeting(self.second, self.first, 0, self.dates.shifted(-self.offset // DAY_SECONDS))


def meetings(
    moves: Sequence[Move[T]], related: Callable[[Move[T], Move[T]], object] | None = None
) -> Iterator[Meeting[T]]:
    """Every related pair inside the first one's window, not only neighbours. Sorts by time of day, then sweeps."""
    if (count := len(moves)) < 2:
        return
    ordered = sorted(moves, key=lambda move: move.time % DAY_SECONDS)
    clock = [move.time % DAY_SECONDS for move in ordered]
    clock += [time + DAY_SECONDS for time in clock]
    ordered += ordered
    # Each one's dates, as the days on which it is here by this clock.
    days = [_later(move.train.dates.bits, move.time // DAY_SECONDS) for move in ordered[:count]]
    days += [bits >> 1 for bits in days]
    for index in range(count):
        first, later, on = ordered[index], index + 1, days[index]
        until, subject = clock[index] + first.window, first.train.subject
        while later < index + count and clock[later] < until:
            second = ordered[later]
            if (subject or second.train.subject) and on & days[later] and (related is None or related(first, second)):
                gap = clock[later] - clock[index]
                if dates := dates_in_common(first, second, gap):
                    yield Meeting(first, second, gap, dates)
            later += 1


def _later(bits: int, days: int) -> int:
    return bits << days if days >= 0 else bits >> -days


def dates_in_common(first: Move[T], second: Move[T], gap: int) -> Dates | None:
    """The dates on which the second starts and finds the first, other than to join, divide from or form it."""
    days_later = (first.time + gap - second.time) // DAY_SECONDS
    dates = first.train.dates.shifted(days_later) & second.train.dates
    if not dates or not are_two_trains(first.train, second.train):
        return None
    for link in second.train.schedule.associations:
        if link.other_uid == first.train.uid and link.location == second.visit.place:
            dates -= link.dates
    for link in first.train.schedule.associations:
        if link.other_uid == second.train.uid and link.location == first.visit.place:
            dates -= link.dates.shifted(days_later)
    return dates


def are_two_trains(one: Train, other: Train) -> bool:
    if one.schedule is other.schedule or _are_alternatives(one, other):
        return False
    if one.in_timetable == other.in_timetable:
        return True
    # With no uid to go by, a slot under the same headcode and operator is the one being amended.
    request = other if one.in_timetable else one
    return bool(request.uid) or (one.headcode, one.schedule.operator) != (other.headcode, other.schedule.operator)


def _are_alternatives(one: Train, other: Train) -> bool:
    """Y paths of one train share a headcode or, as the open feed hides those of freight, a time at some place."""
    if not all("Y" in train.schedule.detail("characteristics") for train in (one, other)):
        return False
    if one.headcode == other.headcode:
        return True
    times = {(point.location, point.left) for point in one.schedule.points}
    return any((point.location, point.left) in times for point in other.schedule.points)
