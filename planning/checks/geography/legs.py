"""What the planning geography asks of a train from one timing point to the next."""

from collections.abc import Iterator
from typing import NamedTuple

from planning.checks.findings import Finding, Report, Severity, Train
from planning.rules import Rule, Rules
from planning.trains.schedule import TimingPoint, show_time
from planning.values import value_object

NO_CODE = "-"


class Way(NamedTuple):
    """A leg along one line of route: the rules of its ends, and of the places between that some trains are timed at."""

    direction: str
    start: Rule
    end: Rule
    passed: tuple[Rule, ...]


@value_object
class LegWays:
    """A train may have taken any of `ways`. `lines` are the codes for leaving, or none if the rules do not show."""

    ways: tuple[Way, ...] = ()
    lines: tuple[str, ...] = ()
    usual: frozenset[str] = frozenset()
    passes_any: bool = False


class Legs(dict[tuple[str, str], LegWays]):
    """By origin and destination. Get it with `rules.derived(Legs)`."""

    def __init__(self, rules: Rules) -> None:
        self.geography, self.usual = rules.geography, rules.of_kind("usual_line")
        self.points = {(point.route, point.at): point for point in rules.of_kind("timing_point")}

    def __missing__(self, ends: tuple[str, str]) -> LegWays:
        ways = tuple(self._ways(*ends))
        listed = [way.start[f"{way.direction}_lines"] for way in ways]
        lines = tuple(dict.fromkeys(" ".join(listed).split())) if all(listed) else ()
        usual = (k.line for k in self.usual for way in ways if way.start.route.startswith(k.route))
        passes_any = bool(ways) and all(way.passed for way in ways)
        leg = self[ends] = LegWays(ways, lines, frozenset(" ".join(usual).split()), passes_any)
        return leg

    def _ways(self, origin: str, destination: str) -> Iterator[Way]:
        for route in self.geography.routes_joining(origin, destination):
            order = self.geography.order[route]
            first, last = order[origin], order[destination]
            if first != last:
                # The TIPLOCs of one place share a position, and the first stands for them all.
                places = {order[place]: place for place in self.geography.between(route, origin, destination)[::-1]}
                inside = (self.points[route, places[k]] for k in sorted(places.keys() - {first, last}))
                passed = tuple(point for point in inside if point["status"] != "optional")
                yield Way(
                    "down" if first < last else "up",
                    self.points[route, origin],
                    self.points[route, destination],
                    passed if first < last else passed[::-1],
                )


def add(
    report: Report,
    train: Train,
    point: TimingPoint,
    name: str,
    severity: Severity,
    rule: Rule,
    problem: str,
    detail: str,
    place: str = "",
    excuse: str = "",
) -> None:
    """`detail` follows the train's name and its time at `point`. `place` is where the fault is, if not there."""
    message = f"{train} at {show_time(point.left)} {detail}"
    report.add(
        Finding(
            name,
            severity,
            problem,
            message,
            rule.clause,
            place or point.location,
            train=train.headcode,
            uid=train.uid,
            dates=train.dates,
            case=rule.case or None,
            excuse=excuse,
        )
    )
