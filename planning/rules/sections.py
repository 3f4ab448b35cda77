"""Which headways and single lines hold on the leg from one timing point to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from planning.rules.book import Rules
from planning.rules.rule import Direction, Rule
from planning.values import entity, value_object

OPPOSITE: dict[str, Direction] = {"down": "up", "up": "down"}
# One way out of a place: a route, the direction in which it leads, and the spur or branch if it is one.
Side = tuple[str, str, str]


@value_object
class Stretch:
    """A rule with its ends as positions on its route."""

    rule: Rule
    low: int
    high: int
    places: frozenset[str]


@value_object
class LineHeadways:
    """The ordinary headway of one line, and the values for particular trains."""

    ordinary: Stretch | None
    particular: tuple[Rule, ...]


@dataclass(eq=False)
class Headways:
    """The headways at one end of a leg. `beyond` stop at this place, coming from its other side."""

    along: Sequence[Stretch] = ()
    beyond: Sequence[Stretch] = ()
    place: str = ""
    _by_line: dict[str, list[LineHeadways]] = field(default_factory=dict)

    @cached_property
    def longest(self) -> int:
        return max((max(k.rule.value or 0, k.rule.seconds("possibly")) for k in (*self.along, *self.beyond)), default=0)

    @cached_property
    def lines(self) -> list[str]:
        return sorted({line for stretch in self.along for line in stretch.rule.line.split()})

    def on(self, line: str) -> list[LineHeadways]:
        """One for a known line, none if it has no headway, and one for each that it may be if `line` is empty."""
        if line not in self._by_line:
            found = (self._of(code) for code in ([line] if line else self.lines or [""]))
            self._by_line[line] = [values for values in found if values.ordinary or values.particular]
        return self._by_line[line]

    def _of(self, line: str) -> LineHeadways:
        # UML and DML are both the main line.
        names = {line, line[1:]} if line[:1] in ("U", "D") else {line}
        along, beyond = (
            [k for k in group if not k.rule.line or not names.isdisjoint(k.rule.line.split())]
            for group in (self.along, self.beyond)
        )
        # A block section is excluded from a place only in how its transit is timed.
        here = [k for k in along if k.rule["block"] or self.place not in k.rule["excludes"].split()]
        nested = [k for k in beyond if any(wider.low <= k.low and k.high <= wider.high for wider in here)]
        chosen: dict[tuple[str, str], Stretch] = {}
        for stretch in sorted([*here, *nested] if here or not along else beyond, key=_shortest_last):
            chosen[stretch.rule["following"], stretch.rule["trains"]] = stretch
        ordinary = chosen.pop(("", ""), None)
        return LineHeadways(ordinary, tuple(stretch.rule for stretch in chosen.values()))


def _shortest_last(stretch: Stretch) -> tuple[int, bool, bool]:
    return stretch.low - stretch.high, bool(stretch.rule.case), bool(stretch.rule.line)


@entity
class RouteLeg:
    """`route` is empty where the rules do not join its ends. `codes` are the line codes listed for leaving."""

    route: str
    direction: Direction
    side_out: Side
    side_in: Side
    leaving: Headways
    reaching: Headways
    single_lines: tuple[Stretch, ...] = ()
    has_block: bool = False
    codes: frozenset[str] = frozenset()
    # Each code that means a direction's usual line, with that direction.
    usual: tuple[tuple[str, Direction], ...] = ()
    # For each end, whether some trains on this route are not timed there.
    optional: tuple[bool, bool] = (False, False)


class Sections:
    """Get it with `rules.derived(Sections)`."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self._order, self._spurs = rules, rules.geography.order, rules.geography.spurs
        self._legs: dict[tuple[str, str], RouteLeg] = {}
        self._on_route: dict[str, list[Stretch]] = {}
        self._direct: dict[frozenset[str], list[Stretch]] = {}
        self._points = {(point.route, point.at): point for point in rules.of_kind("timing_point")}
        self.places = set(rules.geography.routes_at)
        for rule in (*rules.of_kind("headway"), *rules.of_kind("single_line")):
            self.places |= {rule.at, rule.to}
            order, ends = self._order.get(rule.route, {}), frozenset((rule.at, rule.to))
            if not ends <= order.keys() or order[rule.at] == order[rule.to]:
                self._direct.setdefault(ends, []).append(Stretch(rule, 0, 1, ends))
            else:
                low, high = sorted((order[rule.at], order[rule.to]))
                places = frozenset(rules.geography.between(rule.route, rule.at, rule.to))
                self._on_route.setdefault(rule.route, []).append(Stretch(rule, low, high, places))

    def leg(self, origin: str, destination: str) -> RouteLeg:
        if origin not in self.places and destination not in self.places:
            return _BEYOND
        if (leg := self._legs.get((origin, destination))) is None:
            leg = self._legs[origin, destination] = self._leg(origin, destination)
        return leg

    def is_dead_end(self, stretch: Stretch, place: str) -> bool:
        """As the rule says, or else where its route stops and no other goes on."""
        rule, order = stretch.rule, self._order.get(stretch.rule.route, {})
        if place in rule["excludes"].split() or place not in (rule.at, rule.to):
            return False
        if rule["dead_end"]:
            return place == rule["dead_end"]
        return len(self._rules.geography.routes_at.get(place, ())) == 1 and order.get(place) == max(
            order.values(), default=0
        )

    def _leg(self, origin: str, destination: str) -> RouteLeg:
        if direct := self._direct.get(frozenset((origin, destination))):
            return self._branch(origin, destination, direct)
        routes = [
            route
            for route in self._rules.geography.routes_joining(origin, destination)
            if self._order[route][origin] != self._order[route][destination]
        ]
        if not routes:
            return RouteLeg("", "down", ("", "", destination), ("", "", origin), _NONE, _NONE)
        route = min(routes, key=lambda k: self._unlikeliness(k, origin, destination)) if routes[1:] else routes[0]
        start, end = self._order[route][origin], self._order[route][destination]
        from_spur, to_spur = (self._spurs.get((route, place), "") for place in (origin, destination))
        direction: Direction = "down" if start < end else "up"
        low, high = sorted((start, end))
        touching = (k for k in self._on_route.get(route, ()) if k.low <= high and low <= k.high)
        stretches = [k for k in touching if self._takes_in(k, origin, destination)]
        headways = [k for k in stretches if k.rule.kind == "headway" and k.rule.direction == direction]
        singles = tuple(k for k in stretches if k.rule.kind == "single_line" and k.low < high and low < k.high)
        sides = (route, direction, to_spur), (route, OPPOSITE[direction], from_spur)
        ends = _at(headways, origin, start, end), _at(headways, destination, end, start)
        return self._made(route, direction, sides, ends, singles)

    def _takes_in(self, stretch: Stretch, *ends: str) -> bool:
        """A spur and the through line each keep to their own sections."""
        rule = stretch.rule
        on_spur = any((rule.route, place) in self._spurs for place in (rule.at, rule.to, *ends))
        return not on_spur or stretch.places.issuperset(ends)

    def _branch(self, origin: str, destination: str, stretches: list[Stretch]) -> RouteLeg:
        first = stretches[0].rule
        order = self._order.get(first.route, {})
        start, end = (order.get(origin), order.get(destination))
        down = origin == first.at if start is None or end is None or start == end else start < end
        direction: Direction = "down" if down else "up"
        headways = [k for k in stretches if k.rule.kind == "headway" and k.rule.direction == direction]
        sides = (first.route, direction, destination), (first.route, OPPOSITE[direction], origin)
        ends = Headways(headways, (), origin), Headways(headways, (), destination)
        singles = tuple(k for k in stretches if k.rule.kind == "single_line")
        return self._made(first.route, direction, sides, ends, singles)

    def _made(
        self,
        route: str,
        direction: Direction,
        sides: tuple[Side, Side],
        ends: tuple[Headways, Headways],
        singles: tuple[Stretch, ...],
    ) -> RouteLeg:
        point = self._points.get((route, ends[0].place))
        codes = frozenset(point[f"{direction}_lines"].split() if point else ())
        usual = tuple(
            (code, OPPOSITE[OPPOSITE[rule.direction]])
            for rule in self._rules.of_kind("usual_line")
            if route.startswith(rule.route)
            for code in rule.line.split()
        )
        block = any(stretch.rule["block"] for end in ends for stretch in end.along)
        start, end = (self._is_optional(route, end.place) for end in ends)
        return RouteLeg(route, direction, *sides, *ends, singles, block, codes, usual, (start, end))

    def _is_optional(self, route: str, place: str) -> bool:
        point = self._points.get((route, place))
        return point is not None and point["status"] in ("optional", "conditional")

    def _unlikeliness(self, route: str, origin: str, destination: str) -> tuple[int, bool, int]:
        """Of two routes through both places, a train is on the one where it misses no timing point."""
        between = self._rules.geography.between(route, origin, destination)
        missed = sum(self._points[route, place]["status"] in ("mandatory", "") for place in between[1:-1])
        asides = sum(self._points[route, place]["status"] == "optional" for place in (origin, destination))
        return missed, route not in self._on_route, asides


def _at(stretches: list[Stretch], place: str, position: int, towards: int) -> Headways:
    step = position + (0.5 if towards > position else -0.5)
    along = [k for k in stretches if k.low < step < k.high]
    beyond = [
        k
        for k in stretches
        if position == (k.high if towards > position else k.low)
        and not (k.rule["block"] or place in k.rule["excludes"].split())
    ]
    return Headways(along, beyond, place)


_NONE = Headways()
_BEYOND = RouteLeg("", "down", ("", "", ""), ("", "", ""), _NONE, _NONE)
