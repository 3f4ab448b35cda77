"""The order of the timing points along each line of route."""

from collections.abc import Iterable
from functools import lru_cache

from planning.rules.rule import Rule


class Geography:
    def __init__(self, timing_points: Iterable[Rule], spurs: Iterable[Rule] = ()) -> None:
        # By route and TIPLOC, the name of the spur that a place is on.
        self.spurs = {(spur.route, spur.at): spur["name"] for spur in spurs}
        # By route and then TIPLOC, each place's position in the down direction.
        self.order: dict[str, dict[str, int]] = {}
        self.routes_at: dict[str, list[str]] = {}
        self.routes_joining = lru_cache(maxsize=16384)(self._routes_joining)
        for point in sorted(timing_points, key=lambda point: int(point["order"])):
            self.order.setdefault(point.route, {})[point.at] = int(point["order"])
            self.routes_at.setdefault(point.at, []).append(point.route)

    def between(self, route: str, one: str, other: str) -> tuple[str, ...]:
        """From one end to the other in the down direction. Off the geography, just the ends as they were given."""
        order = self.order.get(route, {})
        if one not in order or other not in order:
            return one, other
        first, last = sorted((order[one], order[other]))
        # A place on a spur is on the way only if an end is on that spur. None stands for the through line.
        spurs_used = {None, self.spurs.get((route, one)), self.spurs.get((route, other))}
        return tuple(
            place
            for place, position in order.items()
            if first <= position <= last and self.spurs.get((route, place)) in spurs_used
        )

    def _routes_joining(self, one: str, other: str) -> tuple[str, ...]:
        return tuple(route for route in self.routes_at.get(one, ()) if other in self.order[route])

    def routes_of(self, legs: Iterable[tuple[str, str]]) -> set[str]:
        return {route for leg in legs for route in self.routes_joining(*leg)}
