"""What the timetable's trains over the same places show: the way, and the usual lines, platforms and dwells."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from planning.checks.geography.legs import NO_CODE, Legs
from planning.drafting.points import Points
from planning.drafting.surroundings import Surroundings
from planning.rules import Rules
from planning.rules.leg_srts import legs_of
from planning.rules.loads import Traction
from planning.trains.booked_times import like_tractions
from planning.trains.schedule import Schedule, TimingPoint

_PASSENGER_CALLS = frozenset(("T", "U", "D", "R"))


class _Unlikeness(NamedTuple):
    """How far a train is from the one being drafted. It sorts the most alike first, by each field in turn."""

    sections_not_run: int
    different_stops: int
    has_another_load: bool
    has_another_operator: bool
    trains_on_other_tracks: int


class LikeTrains:
    """The trains that are like `like`, of which only the heading and first point are needed.

    `ranked` has the most alike first. A section is the journey from one of the `calls` to the next.
    """

    def __init__(self, like: Schedule, calls: Sequence[str], surroundings: Surroundings) -> None:
        self.rules = surroundings.rules
        self.calls = calls
        self.like = like
        groups = tuple(frozenset([call]) for call in calls)
        found = surroundings.trains_through(groups, like.runs_from, like.points[0].left)
        self.ranked = self._ranked([with_lines_stated(train, self.rules) for train in found])

    def ways(self, origin: str, destination: str) -> Iterator[Points]:
        """The points by which each of them runs between these two."""
        return (way for train in self.ranked if (way := between(train, origin, destination)))

    def one_for_each_set_of_lines(self) -> list[Schedule]:
        """The first to use each set of lines, among those that serve as many of the calls as any does."""
        by_lines: dict[tuple[str, ...], Schedule] = {}
        for train in self.ranked:
            if self._sections_run(train) == self._sections_run(self.ranked[0]):
                lines = (point.line for point in self._points_in_common(train) if point.line.isalpha())
                by_lines.setdefault(tuple(dict.fromkeys(lines)), train)
        return list(by_lines.values())

    def platforms(self, points: Points, index: int) -> list[str]:
        """Those used there by trains that come and go as this one does, the commonest first."""
        moves = _moves(points, index)
        runs_through = 0 < index < len(points) - 1
        used: Counter[str] = Counter()
        for other, other_index in self._visits(points[index].location):
            point = other.points[other_index]
            if not point.platform or (runs_through and is_an_end(point)):  # a train that ends may be in a bay
                continue
            pairs = zip(moves, _moves(other.points, other_index), strict=True)
            comparisons = [own == theirs for own, theirs in pairs if own and theirs]
            if comparisons and all(comparisons):
                used[point.platform] += 1
        return [platform for platform, _ in used.most_common()]

    def dwell(self, place: str) -> int | None:
        """The commonest at a passenger call, by trains of this timing load if any call there."""
        of_any_load: Counter[int] = Counter()
        of_this_load: Counter[int] = Counter()
        for other, index in self._visits(place):
            point = other.points[index]
            dwell = point.left - point.reached
            is_a_call = not point.activities or not _PASSENGER_CALLS.isdisjoint(point.activities.split())
            if is_a_call and dwell > 0 and 0 < index < len(other.points) - 1:
                of_any_load[dwell] += 1
                if has_load_of(other, self.like):
                    of_this_load[dwell] += 1
        dwells = of_this_load or of_any_load
        return min(dwells, key=lambda seconds: (-dwells[seconds], seconds), default=None)

    def _visits(self, place: str) -> Iterator[tuple[Schedule, int]]:
        for train in self.ranked:
            yield from ((train, number) for number, point in enumerate(train.points) if point.location == place)

    def _ranked(self, trains: list[Schedule]) -> list[Schedule]:
        tracks = [tuple((point.location, point.line) for point in self._points_in_common(train)) for train in trains]
        trains_on = Counter(tracks)

        def unlikeness(number: int) -> _Unlikeness:
            train = trains[number]
            stops = {point.location for point in self._points_in_common(train) if point.stops}
            return _Unlikeness(
                sections_not_run=len(self.calls) - 1 - self._sections_run(train),
                different_stops=len(stops.symmetric_difference(self.calls)),
                has_another_load=not has_load_of(train, self.like),
                has_another_operator=train.operator != self.like.operator,
                trains_on_other_tracks=len(trains) - trains_on[tracks[number]],
            )

        return [trains[number] for number in sorted(range(len(trains)), key=unlikeness) if tracks[number]]

    def _sections_run(self, train: Schedule) -> int:
        return sum(bool(between(train, *section)) for section in pairwise(self.calls))

    def _points_in_common(self, train: Schedule) -> list[TimingPoint]:
        return [point for section in pairwise(self.calls) for point in between(train, *section)]


def between(train: Schedule, origin: str, destination: str) -> Points:
    """Its points from one place to the other, or none if it does not run that way."""
    start = None
    for index, point in enumerate(train.points):
        if point.location == destination and start is not None:
            return train.points[start : index + 1]
        if point.location == origin:
            start = index
    return ()


def is_an_end(point: TimingPoint) -> bool:
    return point.stops and None in (point.arrive, point.depart)


def traction_of(train: Schedule) -> Traction:
    """At its origin."""
    first = train.points[0]
    # It may have no second point yet, so the first stands for both ends of a leg.
    _, _, leg = next(legs_of(replace(train, points=(first, first))))
    return leg.traction


def has_load_of(train: Schedule, other: Schedule) -> bool:
    return bool(like_tractions(traction_of(other), [traction_of(train)]))


def with_lines_stated(train: Schedule, rules: Rules) -> Schedule:
    """Fills in each blank line code that means "as before", so that a part of the journey can stand alone."""
    return replace(train, points=tuple(_lines_stated(train.points, rules.derived(Legs))))


def _lines_stated(points: Points, legs: Legs) -> Iterable[TimingPoint]:
    carried = ""
    for point, following in pairwise(points):
        listed = legs[point.location, following.location].lines
        carried = point.line or point.path or carried
        if not point.line and carried in listed and NO_CODE not in listed:
            point = replace(point, line=carried)
        yield point
    yield points[-1]


def _moves(points: Points, index: int) -> tuple[str, str]:
    """The line by which it comes to the place, and that by which it leaves. Failing a line, the place that way."""
    point = points[index]
    comes = goes = ""
    if index > 0:
        comes = point.path or points[index - 1].line or points[index - 1].location
    if index + 1 < len(points):
        goes = point.line or points[index + 1].location
    return comes, goes
