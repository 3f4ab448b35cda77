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
    """Something that a train does at `time`. Another train matters to it for `window` seconds after that.

    `about` holds whatever else the check that made it needs to know.
    """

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

    @property
    def first_dates(self) -> Dates:
        """The dates on which the first train starts its journey."""
        return self.dates.shifted(-self.offset // DAY_SECONDS)

    def swapped(self) -> "Meeting[T]":
        """Of two moves at one instant, either may be the first."""
        return Meeting(first=self.second, second=self.first, gap=0, dates=self.first_dates)


def meetings(
    moves: Sequence[Move[T]], related: Callable[[Move[T], Move[T]], object] | None = None
) -> Iterator[Meeting[T]]:
    """Every pair in which the second move is inside the first one's window, and not only neighbours.

    At least one of the two trains is a subject. `related` is a quick test that rules other pairs out.
    """
    count = len(moves)
    if count < 2:
        return
    ordered = sorted(moves, key=lambda move: move.time % DAY_SECONDS)
    clock = [move.time % DAY_SECONDS for move in ordered]
    # The dates on which each move is made, which are later than the train's own once it has passed midnight.
    date_bits = [move.train.dates.shifted(move.time // DAY_SECONDS).bits for move in ordered]
    # The day is laid out twice, so that a window can run past midnight. A move on the second day meets one on the
    # first if it is made a date later, so its dates go back by one.
    ordered += ordered
    clock += [time + DAY_SECONDS for time in clock]
    date_bits += [bits >> 1 for bits in date_bits]
    for index in range(count):
        first = ordered[index]
        window_closes = clock[index] + first.window
        later = index + 1
        while later < index + count and clock[later] < window_closes:
            second = ordered[later]
            if (
                (first.train.subject or second.train.subject)
                and date_bits[index] & date_bits[later]
                and (related is None or related(first, second))
            ):
                gap = clock[later] - clock[index]
                if dates := dates_in_common(first, second, gap):
                    yield Meeting(first, second, gap, dates)
            later += 1


def dates_in_common(first: Move[T], second: Move[T], gap: int) -> Dates | None:
    """The dates on which the second train starts and then meets the first.

    Dates on which it is there to join, divide from or form the first are left out.
    """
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
    """Whether they are Y paths of one train, of which only one can run.

    Such paths share a headcode. The open data hides those of freight trains, so a time at one place also counts.
    """
    if not all("Y" in train.schedule.detail("characteristics") for train in (one, other)):
        return False
    if one.headcode == other.headcode:
        return True
    times = {(point.location, point.left) for point in one.schedule.points}
    return any((point.location, point.left) in times for point in other.schedule.points)
