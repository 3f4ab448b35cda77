"""Which headways and single lines hold on the leg from one timing point to the next."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from planning.rules.book import Rules
from planning.rules.reach import longest_value
from planning.rules.rule import Direction, Rule
from planning.values import entity, value_object

OPPOSITE: dict[str, Direction] = {"down": "up", "up": "down"}


class Side(NamedTuple):
    """One way out of a place. `branch` is empty on the through line, and otherwise tells one branch from another."""

    route: str
    direction: str
    branch: str


@value_object
class Stretch:
    """A rule that holds between two places. `low` and `high` are their positions on its route."""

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
    """The headways at one end of a leg, which is at `place`.

    `along` are those of the leg itself. `beyond` are those that end at this place, coming from its other side.
    """

    along: Sequence[Stretch] = ()
    beyond: Sequence[Stretch] = ()
    place: str = ""
    _by_line: dict[str, list[LineHeadways]] = field(default_factory=dict)

    @cached_property
    def longest(self) -> int:
        return longest_value(stretch.rule for stretch in (*self.along, *self.beyond))

    @cached_property
    def lines(self) -> list[str]:
        return sorted({line for stretch in self.along for line in stretch.rule.line.split()})

    def on(self, line: str) -> list[LineHeadways]:
        """One for a known line, none if it has no headway, and one for each that it may be if `line` is empty."""
        if line not in self._by_line:
            possible_lines = [line] if line else (self.lines or [""])
            found = (self._of(code) for code in possible_lines)
            self._by_line[line] = [values for values in found if values.ordinary or values.particular]
        return self._by_line[line]

    def _of(self, line: str) -> LineHeadways:
        along = _for_line(self.along, line)
        beyond = _for_line(self.beyond, line)
        # A block section is excluded from a place only in how its transit is timed.
        here = [stretch for stretch in along if stretch.rule["block"] or not _excludes(stretch, self.place)]
        if along and not here:
            # The leg's own headways all exclude this place, so it comes under those of its other side.
            applying = beyond
        else:
            nested = [stretch for stretch in beyond if any(_lies_within(stretch, wider) for wider in here)]
            applying = [*here, *nested]
        # For the same trains, a later one takes the place of an earlier.
        by_trains: dict[tuple[str, str], Stretch] = {}
        for stretch in sorted(applying, key=_most_particular_last):
            by_trains[stretch.rule["following"], stretch.rule["trains"]] = stretch
        ordinary = by_trains.pop(("", ""), None)
        return LineHeadways(ordinary, tuple(stretch.rule for stretch in by_trains.values()))


def _for_line(stretches: Sequence[Stretch], line: str) -> list[Stretch]:
    # UML and DML are both the main line.
    names = {line, line[1:]} if line[:1] in ("U", "D") else {line}
    return [
        stretch for stretch in stretches if not stretch.rule.line or not names.isdisjoint(stretch.rule.line.split())
    ]


def _excludes(stretch: Stretch, place: str) -> bool:
    return place in stretch.rule["excludes"].split()


def _lies_within(stretch: Stretch, wider: Stretch) -> bool:
    return wider.low <= stretch.low and stretch.high <= wider.high


def _most_particular_last(stretch: Stretch) -> tuple[int, bool, bool]:
    """The shortest, then one that a case decided, then one that names its lines."""
    length = stretch.high - stretch.low
    return -length, bool(stretch.rule.case), bool(stretch.rule.line)


@entity
class RouteLeg:
    """The way from one timing point to the next. `route` is empty where the rules do not join the two.

    `side_out` and `leaving` are at its start, and `side_in` and `reaching` at its end. `codes` are the line codes that
    the geography lists for leaving.
    """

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
        self._rules = rules
        self._order = rules.geography.order
        self._spurs = rules.geography.spurs
        self._points = {(point.route, point.at): point for point in rules.of_kind("timing_point")}
        self._legs: dict[tuple[str, str], RouteLeg] = {}
        self._on_route: dict[str, list[Stretch]] = {}
        # By their two ends, the stretches that the geography cannot place, such as a branch with no timing points.
        self._off_route: dict[frozenset[str], list[Stretch]] = {}
        self.places = set(rules.geography.routes_at)
        for rule in (*rules.of_kind("headway"), *rules.of_kind("single_line")):
            ends = frozenset((rule.at, rule.to))
            self.places |= ends
            order = self._order.get(rule.route, {})
            if not ends <= order.keys() or order[rule.at] == order[rule.to]:
                self._off_route.setdefault(ends, []).append(Stretch(rule, low=0, high=1, places=ends))
            else:
                low, high = sorted((order[rule.at], order[rule.to]))
                places = frozenset(rules.geography.between(rule.route, rule.at, rule.to))
                self._on_route.setdefault(rule.route, []).append(Stretch(rule, low, high, places))

    def leg(self, origin: str, destination: str) -> RouteLeg:
        if origin not in self.places and destination not in self.places:
            return _BEYOND_THE_RULES
        if (leg := self._legs.get((origin, destination))) is None:
            leg = self._legs[origin, destination] = self._leg(origin, destination)
        return leg

    def is_dead_end(self, stretch: Stretch, place: str) -> bool:
        """As the rule says, or else where its route stops and no other goes on."""
        rule = stretch.rule
        if _excludes(stretch, place) or place not in (rule.at, rule.to):
            return False
        if rule["dead_end"]:
            return place == rule["dead_end"]
        order = self._order.get(rule.route, {})
        ends_the_route = order.get(place) == max(order.values(), default=0)
        return ends_the_route and len(self._rules.geography.routes_at.get(place, ())) == 1

    def _leg(self, origin: str, destination: str) -> RouteLeg:
        if off_route := self._off_route.get(frozenset((origin, destination))):
            return self._branch_leg(origin, destination, off_route)
        routes = [
            route
            for route in self._rules.geography.routes_joining(origin, destination)
            if self._order[route][origin] != self._order[route][destination]
        ]
        if not routes:
            return _leg_on_no_route(origin, destination)
        if len(routes) > 1:
            routes.sort(key=lambda route: self._unlikeliness(route, origin, destination))
        return self._route_leg(routes[0], origin, destination)

    def _route_leg(self, route: str, origin: str, destination: str) -> RouteLeg:
        start = self._order[route][origin]
        end = self._order[route][destination]
        direction: Direction = "down" if start < end else "up"
        low, high = sorted((start, end))
        touching = [
            stretch
            for stretch in self._on_route.get(route, ())
            if stretch.low <= high and low <= stretch.high and self._takes_in(stretch, origin, destination)
        ]
        overlapping = [stretch for stretch in touching if stretch.low < high and low < stretch.high]
        headways = _headways_going(direction, touching)
        return self._completed(
            route=route,
            direction=direction,
            side_out=Side(route, direction, self._spurs.get((route, destination), "")),
            side_in=Side(route, OPPOSITE[direction], self._spurs.get((route, origin), "")),
            leaving=_headways_at(origin, headways, position=start, towards=end),
            reaching=_headways_at(destination, headways, position=end, towards=start),
            single_lines=_single_lines(overlapping),
        )

    def _takes_in(self, stretch: Stretch, *ends: str) -> bool:
        """A spur and the through line each keep to their own sections."""
        rule = stretch.rule
        on_spur = any((rule.route, place) in self._spurs for place in (rule.at, rule.to, *ends))
        return not on_spur or stretch.places.issuperset(ends)

    def _branch_leg(self, origin: str, destination: str, stretches: list[Stretch]) -> RouteLeg:
        rule = stretches[0].rule
        order = self._order.get(rule.route, {})
        if origin in order and destination in order and order[origin] != order[destination]:
            is_down = order[origin] < order[destination]
        else:
            is_down = origin == rule.at
        direction: Direction = "down" if is_down else "up"
        headways = _headways_going(direction, stretches)
        return self._completed(
            route=rule.route,
            direction=direction,
            side_out=Side(rule.route, direction, branch=destination),
            side_in=Side(rule.route, OPPOSITE[direction], branch=origin),
            leaving=Headways(along=headways, place=origin),
            reaching=Headways(along=headways, place=destination),
            single_lines=_single_lines(stretches),
        )

    def _completed(
        self,
        *,
        route: str,
        direction: Direction,
        side_out: Side,
        side_in: Side,
        leaving: Headways,
        reaching: Headways,
        single_lines: tuple[Stretch, ...],
    ) -> RouteLeg:
        """The leg, with what the geography says of its line codes and its ends."""
        point = self._points.get((route, leaving.place))
        usual: list[tuple[str, Direction]] = [
            (code, "down" if rule.direction == "down" else "up")
            for rule in self._rules.of_kind("usual_line")
            if route.startswith(rule.route)
            for code in rule.line.split()
        ]
        return RouteLeg(
            route=route,
            direction=direction,
            side_out=side_out,
            side_in=side_in,
            leaving=leaving,
            reaching=reaching,
            single_lines=single_lines,
            has_block=any(stretch.rule["block"] for stretch in (*leaving.along, *reaching.along)),
            codes=frozenset(point[f"{direction}_lines"].split() if point else ()),
            usual=tuple(usual),
            optional=(self._is_optional(route, leaving.place), self._is_optional(route, reaching.place)),
        )

    def _is_optional(self, route: str, place: str) -> bool:
        point = self._points.get((route, place))
        return point is not None and point["status"] in ("optional", "conditional")

    def _unlikeliness(self, route: str, origin: str, destination: str) -> tuple[int, bool, int]:
        """Of two routes through both places, a train is on the one where it misses no timing point."""
        between = self._rules.geography.between(route, origin, destination)
        missed = sum(self._points[route, place]["status"] in ("mandatory", "") for place in between[1:-1])
        optional_ends = sum(self._points[route, place]["status"] == "optional" for place in (origin, destination))
        has_no_values = route not in self._on_route
        return missed, has_no_values, optional_ends


def _headways_going(direction: Direction, stretches: list[Stretch]) -> list[Stretch]:
    return [stretch for stretch in stretches if stretch.rule.kind == "headway" and stretch.rule.direction == direction]


def _single_lines(stretches: list[Stretch]) -> tuple[Stretch, ...]:
    return tuple(stretch for stretch in stretches if stretch.rule.kind == "single_line")


def _headways_at(place: str, stretches: list[Stretch], position: int, towards: int) -> Headways:
    """`position` is that of this end of the leg, and `towards` that of the other."""
    if towards > position:
        along = [stretch for stretch in stretches if stretch.low <= position < stretch.high]
        ending_here = [stretch for stretch in stretches if stretch.high == position]
    else:
        along = [stretch for stretch in stretches if stretch.low < position <= stretch.high]
        ending_here = [stretch for stretch in stretches if stretch.low == position]
    beyond = [stretch for stretch in ending_here if not (stretch.rule["block"] or _excludes(stretch, place))]
    return Headways(along, beyond, place)


def _leg_on_no_route(origin: str, destination: str) -> RouteLeg:
    return RouteLeg(
        route="",
        direction="down",
        side_out=Side(route="", direction="", branch=destination),
        side_in=Side(route="", direction="", branch=origin),
        leaving=_NO_HEADWAYS,
        reaching=_NO_HEADWAYS,
    )


_NO_HEADWAYS = Headways()
# Stands for every leg that has neither end in the loaded rules.
_BEYOND_THE_RULES = _leg_on_no_route("", "")
