"""The order of the timing points along each line of route."""

from collections.abc import Iterable
from functools import lru_cache

from planning.rules.rule import Rule


class Geography:
    def __init__(self, timing_points: Iterable[Rule], spurs: Iterable[Rule] = ()) -> None:
        self.spurs = {(spur.route, spur.at): spur["name"] for spur in spurs}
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
        used = {None, self.spurs.get((route, one)), self.spurs.get((route, other))}
        return tuple(k for k, at in order.items() if first <= at <= last and self.spurs.get((route, k)) in used)

    def _routes_joining(self, one: str, other: str) -> tuple[str, ...]:
        return tuple(route for route in self.routes_at.get(one, ()) if other in self.order[route])

    def routes_of(self, legs: Iterable[tuple[str, str]]) -> set[str]:
        return {route for leg in legs for route in self.routes_joining(*leg)}
