"""What the timetable's trains over the same places show: the way, and the usual lines, platforms and dwells."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from planning.checks.geography.legs import NO_CODE, Legs
from planning.drafting.points import Points
from planning.drafting.surroundings import Surroundings
from planning.rules import Rules
from planning.rules.leg_srts import legs_of
from planning.rules.loads import Traction
from planning.trains.booked_times import like_tractions
from planning.trains.schedule import Schedule, TimingPoint

_PASSENGER_CALLS = frozenset(("T", "U", "D", "R"))


class LikeTrains:
    """For the train `like`, of which only the heading and first point are needed. `ranked` has the most alike first."""

    def __init__(self, like: Schedule, calls: Sequence[str], surroundings: Surroundings) -> None:
        self.rules = surroundings.rules
        self.calls = calls
        self.like = like
        groups = tuple(frozenset([call]) for call in calls)
        found = surroundings.trains_through(groups, like.runs_from, like.points[0].left)
        self.ranked = self._ranked([with_lines_stated(train, self.rules) for train in found])

    def ways(self, origin: str, destination: str) -> Iterator[Points]:
        return (way for train in self.ranked if (way := between(train, origin, destination)))

    def leaders(self) -> list[Schedule]:
        """The first to use each set of lines, among those that serve as many of the calls as any does."""
        by_lines: dict[tuple[str, ...], Schedule] = {}
        for train in self.ranked:
            if self._sections_run(train) == self._sections_run(self.ranked[0]):
                lines = (point.line for point in self._shared(train) if point.line.isalpha())
                by_lines.setdefault(tuple(dict.fromkeys(lines)), train)
        return list(by_lines.values())

    def platforms(self, points: Points, index: int) -> list[str]:
        """Those used there by trains that come and go as this one does, the commonest first."""
        moves = _moves(points, index)
        used: Counter[str] = Counter()
        for other, number in self._visits(points[index].location):
            theirs = _moves(other.points, number)
            if is_an_end(other.points[number]) and 0 < index < len(points) - 1:  # it may be a bay
                continue
            agreeing = [own == their for own, their in zip(moves, theirs, strict=True) if own and their]
            if other.points[number].platform and agreeing and all(agreeing):
                used[other.points[number].platform] += 1
        return [platform for platform, _ in used.most_common()]

    def dwell(self, place: str) -> int | None:
        """The commonest at a passenger call, by trains of this timing load if any call there."""
        calls = [
            (has_load_of(other, self.like), point.left - point.reached)
            for other, number in self._visits(place)
            if 0 < number < len(other.points) - 1
            if not _PASSENGER_CALLS.isdisjoint((point := other.points[number]).activities.split() or ["T"])
            if point.left > point.reached
        ]
        same_load = Counter(seconds for is_same, seconds in calls if is_same)
        dwells = same_load or Counter(seconds for _, seconds in calls)
        return min(dwells, key=lambda seconds: (-dwells[seconds], seconds), default=None)

    def _visits(self, place: str) -> Iterator[tuple[Schedule, int]]:
        for train in self.ranked:
            yield from ((train, number) for number, point in enumerate(train.points) if point.location == place)

    def _ranked(self, trains: list[Schedule]) -> list[Schedule]:
        tracks = [tuple((point.location, point.line) for point in self._shared(train)) for train in trains]
        trains_on = Counter(tracks)

        def unlikeness(number: int) -> tuple[int, int, bool, bool, int]:
            train = trains[number]
            stops = {point.location for point in self._shared(train) if point.stops}
            return (
                -self._sections_run(train),
                len(stops.symmetric_difference(self.calls)),
                not has_load_of(train, self.like),
                train.operator != self.like.operator,
                -trains_on[tracks[number]],
            )

        return [trains[number] for number in sorted(range(len(trains)), key=unlikeness) if tracks[number]]

    def _sections_run(self, train: Schedule) -> int:
        return sum(bool(between(train, *section)) for section in pairwise(self.calls))

    def _shared(self, train: Schedule) -> list[TimingPoint]:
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
    return next(legs_of(replace(train, points=(first, first))))[2].traction


def has_load_of(train: Schedule, other: Schedule) -> bool:
    return bool(like_tractions(traction_of(other), [traction_of(train)]))


def with_lines_stated(train: Schedule, rules: Rules) -> Schedule:
    """A blank code means that the train keeps its line. A part of its journey can stand alone once that is shown."""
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
    comes = point.path or points[index - 1].line or points[index - 1].location if index else ""
    goes = point.line or points[index + 1].location if index + 1 < len(points) else ""
    return comes, goes
