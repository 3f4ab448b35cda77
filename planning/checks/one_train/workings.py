"""Where a train changes direction, and the trains that it forms, joins or divides from."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from planning.checks.findings import Train
from planning.checks.one_train.visits import Visit, direction_of
from planning.dates.running_dates import Dates
from planning.rules import Rules
from planning.rules.trains import Answer, selects
from planning.trains.schedule import DAY_SECONDS, Association, TimingPoint


class Working(NamedTuple):
    """Two associated trains at one place. Add `offset` to the second's times to put them on the first's clock.

    Each train has only the dates on which they meet.
    """

    first: Visit
    second: Visit
    offset: int

    def swapped(self) -> "Working":
        return Working(self.second, self.first, -self.offset)


def reverses(visit: Visit) -> bool:
    if visit.dwell is None or not (visit.before and visit.after):
        return False
    if {"RM", "RR"}.intersection(visit.activities) or visit.before.location == visit.after.location:
        return True
    # CIF marks its reversals, which is surer than the order of a route that has a triangle or loop in it.
    return visit.train.schedule.detail("format") != "cif" and bool(turns_back(visit, visit))


def turns_back(arrival: Visit, departure: Visit) -> Answer:
    """Whether the departure goes back the way that the arrival came."""
    before = arrival.before
    after = departure.after
    if not (before and after):
        return None
    if before.location == after.location:
        return True
    rules = arrival.rules
    here = arrival.point.location
    for route in rules.geography.routes_joining(before.location, after.location):
        direction_in = direction_of(rules, route, before.location, here)
        direction_out = direction_of(rules, route, here, after.location)
        if not (direction_in and direction_out):
            continue
        if direction_in == direction_out:
            return False
        if _on_the_line(arrival, before) and _on_the_line(departure, after):
            return True
    return None


def _on_the_line(visit: Visit, point: TimingPoint) -> bool:
    """A siding or depot has no true place in a route's order, so it cannot show a change of direction."""
    return not point.stops or bool(selects("in service", visit.train.schedule, point))


def workings(trains: list[Train], rules: Rules, kind: str) -> Iterator[Working]:
    """Once for each pair, whichever of them states it. For "next", the first is the one that arrives."""
    kinds = ("next", "previous") if kind == "next" else (kind,)
    by_uid: dict[str, list[Train]] = {}
    for train in trains:
        by_uid.setdefault(train.schedule.uid, []).append(train)
    seen: set[tuple[Train, Train, str, Dates]] = set()
    for train in trains:
        for link in train.schedule.associations:
            if link.kind not in kinds:
                continue
            for other in by_uid.get(link.other_uid, ()):
                dates = train.dates & link.dates & other.dates.shifted(-link.days_later)
                if not dates or not (train.subject or other.subject):
                    continue
                other_dates = dates.shifted(link.days_later)
                if (other, train, link.location, other_dates) in seen:
                    continue
                seen.add((train, other, link.location, dates))
                if working := _working(replace(train, dates=dates), replace(other, dates=other_dates), link, rules):
                    yield working


def _working(train: Train, other: Train, link: Association, rules: Rules) -> Working | None:
    """None unless both stop at the place of the link, which `train` states."""
    own = _stop_at(train, link.location, rules, is_starting=link.kind == "previous")
    theirs = _stop_at(other, link.location, rules, is_starting=link.kind == "next")
    if not (own and theirs):
        return None
    working = Working(own, theirs, link.days_later * DAY_SECONDS)
    return working.swapped() if link.kind == "previous" else working


def _stop_at(train: Train, tiploc: str, rules: Rules, is_starting: bool) -> Visit | None:
    """Of several stops at one place, the first for a train that is formed there, and otherwise the last."""
    indexes = [index for index, point in enumerate(train.schedule.points) if point.location == tiploc and point.stops]
    if not indexes:
        return None
    return Visit.of(train, indexes[0] if is_starting else indexes[-1], rules)


class DatesWithWorking:
    """For each stop of each schedule, the dates on which the train that it works with there is known."""

    def __init__(self) -> None:
        self._dates: dict[tuple[int, int], Dates] = {}

    def add(self, visit: Visit) -> None:
        key = id(visit.train.schedule), visit.index
        self._dates[key] = visit.train.dates | self._dates.get(key, Dates())

    def other_dates(self, visit: Visit) -> Dates:
        """The train's dates on which no such train is known."""
        return visit.train.dates - self._dates.get((id(visit.train.schedule), visit.index), Dates())
