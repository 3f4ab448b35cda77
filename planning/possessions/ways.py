"""The ways from one place to another along the lines of route, and the section that a list of places stands for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from planning.rules import Rules


class Step(NamedTuple):
    """The railway between two neighbouring places of one route, in either direction."""

    route: str
    ends: frozenset[str]


@dataclass(frozen=True)
class Way:
    """`places` and `steps` are both in the order of travel."""

    places: tuple[str, ...]
    steps: tuple[Step, ...]

    @property
    def routes(self) -> frozenset[str]:
        return frozenset(step.route for step in self.steps)

    def then(self, onward: "Way") -> "Way":
        return Way((*self.places, *onward.places[1:]), (*self.steps, *onward.steps))


@dataclass(frozen=True)
class Section:
    """Where a restriction is. One place has no `steps`."""

    places: frozenset[str]
    ends: frozenset[str]
    steps: frozenset[Step]
    routes: frozenset[str]
    # Every place of its routes. A train can cross it without being timed in it, but is timed at one of these.
    near: frozenset[str]


class Ways:
    """Get it with `rules.derived(Ways)`."""

    def __init__(self, rules: Rules) -> None:
        self._geography = rules.geography
        self._named = rules.gazetteer.places
        self._optional = {
            (point.route, point.at) for point in rules.of_kind("timing_point") if point["status"] == "optional"
        }
        self.along = lru_cache(maxsize=8192)(self._along)
        self.between = lru_cache(maxsize=8192)(self._between)
        self.section = lru_cache(maxsize=2048)(self._section)

    def is_known(self, tiploc: str) -> bool:
        return tiploc in self._named or tiploc in self._geography.routes_at

    def _along(self, route: str, origin: str, destination: str) -> Way:
        order = self._geography.order[route]
        places = self._geography.between(route, origin, destination)
        if order[origin] > order[destination]:
            places = places[::-1]
        return Way(
            places=(origin, *(place for place in places if place not in (origin, destination)), destination),
            steps=tuple(Step(route, frozenset(ends)) for ends in pairwise(places)),
        )

    def _between(self, origin: str, destination: str) -> tuple[Way, ...]:
        """Those on one route or, with none, on two. Ways that no train's timing points tell apart count as one."""
        ways = [self.along(route, origin, destination) for route in self._geography.routes_joining(origin, destination)]
        distinct: dict[tuple[str, ...], Way] = {}
        for way in sorted(ways or self._with_one_change(origin, destination), key=lambda way: len(way.places)):
            distinct.setdefault(self._timed_on(way), way)
        return tuple(distinct.values())

    def _with_one_change(self, origin: str, destination: str) -> Iterator[Way]:
        """The change is where one of the two routes starts or ends."""
        routes_at = self._geography.routes_at
        for first, second in product(routes_at.get(origin, ()), routes_at.get(destination, ())):
            for junction in sorted(self._ends_of(first) | self._ends_of(second)):
                if {first, second} <= set(routes_at[junction]):
                    way = self.along(first, origin, junction).then(self.along(second, junction, destination))
                    if len(set(way.places)) == len(way.places):
                        yield way

    def _ends_of(self, route: str) -> set[str]:
        places = list(self._geography.order[route])
        return {places[0], places[-1]}

    def _timed_on(self, way: Way) -> tuple[str, ...]:
        return tuple(
            place for place in way.places[1:-1] if not any((route, place) in self._optional for route in way.routes)
        )

    def _section(self, tiplocs: tuple[str, ...]) -> Section | None:
        """None if these rules do not join the places."""
        if not tiplocs or not all(map(self.is_known, tiplocs)):
            return None
        ways: list[Way] = []
        rest = tiplocs
        while len(rest) > 1:
            length, routes = self._longest_run(rest)
            if not routes:
                return None
            found = [self.along(route, rest[0], rest[length - 1]) for route in routes]
            ways += [way for way in found if set(way.places) == set(rest[:length])] or found
            rest = rest[length - 1 :]
        steps = frozenset(step for way in ways for step in way.steps)
        routes_used = [step.route for step in steps] or self._geography.routes_at.get(tiplocs[0], [])
        places = frozenset(tiplocs).union(*(way.places for way in ways))
        return Section(
            places=places,
            ends=frozenset((tiplocs[0], tiplocs[-1])),
            steps=steps,
            routes=frozenset(routes_used),
            near=places.union(*(self._geography.order[route] for route in set(routes_used))),
        )

    def _longest_run(self, tiplocs: Sequence[str]) -> tuple[int, list[str]]:
        """How many of these, from the first, lie in order along one route, and the routes on which they do."""
        for length in range(len(tiplocs), 1, -1):
            first = tiplocs[0]
            last = tiplocs[length - 1]
            routes = [
                route
                for route in self._geography.routes_joining(first, last)
                if set(tiplocs[:length]) <= set(self.along(route, first, last).places)
            ]
            if routes:
                return length, routes
        return 0, []
