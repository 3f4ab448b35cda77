"""Where a train changes direction, and the trains that it forms, joins or divides from."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from planning.checks.findings import Train
from planning.checks.one_train.visits import Visit, direction_of
from planning.rules import Rules
from planning.rules.trains import Answer, selects
from planning.trains.schedule import DAY_SECONDS, TimingPoint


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
    before, after, rules = arrival.before, departure.after, arrival.rules
    if not (before and after):
        return None
    if before.location == after.location:
        return True
    here = arrival.point.location
    for route in rules.geography.routes_joining(before.location, after.location):
        ways = direction_of(rules, route, before.location, here), direction_of(rules, route, here, after.location)
        if all(ways) and ways[0] == ways[1]:
            return False
        if all(ways) and _on_the_line(arrival, before) and _on_the_line(departure, after):
            return True
    return None


def _on_the_line(visit: Visit, point: TimingPoint) -> bool:
    """A siding or depot has no true place in a route's order, so it cannot show a change of direction."""
    return not point.stops or bool(selects("in service", visit.train.schedule, point))


def workings(trains: list[Train], rules: Rules, kind: str) -> Iterator[Working]:
    """Once for each pair, whichever of them states it. For "next", the first is the one that arrives."""
    by_uid: dict[str, list[Train]] = {}
    for train in trains:
        by_uid.setdefault(train.schedule.uid, []).append(train)
    seen: set[tuple[int, int, str, int]] = set()
    for train in trains:
        for link in train.schedule.associations:
            if link.kind != kind and (link.kind, kind) != ("previous", "next"):
                continue
            for other in by_uid.get(link.other_uid, ()):
                dates = train.dates & link.dates & other.dates.shifted(-link.days_later)
                if not dates or not (train.subject or other.subject):
                    continue
                if (id(other), id(train), link.location, dates.shifted(link.days_later).bits) in seen:
                    continue
                seen.add((id(train), id(other), link.location, dates.bits))
                here = _visit(replace(train, dates=dates), link.location, rules, last=link.kind != "previous")
                theirs = replace(other, dates=dates.shifted(link.days_later))
                if here and (there := _visit(theirs, link.location, rules, last=link.kind != "next")):
                    working = Working(here, there, link.days_later * DAY_SECONDS)
                    yield working.swapped() if link.kind == "previous" else working


def _visit(train: Train, tiploc: str, rules: Rules, last: bool) -> Visit | None:
    found = [index for index, point in enumerate(train.schedule.points) if point.location == tiploc and point.stops]
    return Visit.of(train, found[-last], rules) if found else None
