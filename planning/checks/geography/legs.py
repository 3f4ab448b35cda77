"""What the planning geography asks of a train from one timing point to the next."""

from collections.abc import Iterator
from typing import NamedTuple

from planning.checks.findings import Finding, Report, Severity, Train
from planning.rules import Rule, Rules
from planning.trains.schedule import TimingPoint, show_time
from planning.values import value_object

NO_CODE = "-"


class Way(NamedTuple):
    """A leg along one line of route, with the `timing_point` rules of its ends.

    `passed` are those of the places between at which this train, or some trains, may have to be timed.
    """

    direction: str
    start: Rule
    end: Rule
    passed: tuple[Rule, ...]


@value_object
class LegWays:
    """A train may have taken any of `ways`.

    `lines` are the codes for leaving, or none if the rules do not show, and `usual` are those that mean the usual line.
    `passes_any` says that every way passes a place at which a train may have to be timed.
    """

    ways: tuple[Way, ...] = ()
    lines: tuple[str, ...] = ()
    usual: frozenset[str] = frozenset()
    passes_any: bool = False


class Legs(dict[tuple[str, str], LegWays]):
    """By origin and destination. Get it with `rules.derived(Legs)`."""

    def __init__(self, rules: Rules) -> None:
        self.geography = rules.geography
        self.usual = rules.of_kind("usual_line")
        self.points = {(point.route, point.at): point for point in rules.of_kind("timing_point")}

    def __missing__(self, ends: tuple[str, str]) -> LegWays:
        ways = tuple(self._ways(*ends))
        codes_by_way = [way.start[f"{way.direction}_lines"].split() for way in ways]
        lines = [code for codes in codes_by_way for code in codes] if all(codes_by_way) else []
        usual = [rule for rule in self.usual if any(way.start.route.startswith(rule.route) for way in ways)]
        self[ends] = LegWays(
            ways=ways,
            lines=tuple(dict.fromkeys(lines)),
            usual=frozenset(code for rule in usual for code in rule.line.split()),
            passes_any=bool(ways) and all(way.passed for way in ways),
        )
        return self[ends]

    def _ways(self, origin: str, destination: str) -> Iterator[Way]:
        for route in self.geography.routes_joining(origin, destination):
            order = self.geography.order[route]
            start = order[origin]
            end = order[destination]
            if start == end:
                continue
            # The TIPLOCs of one place share a position, and the first stands for them all.
            by_position: dict[int, Rule] = {}
            for place in self.geography.between(route, origin, destination):
                by_position.setdefault(order[place], self.points[route, place])
            positions = sorted(by_position.keys() - {start, end}, reverse=start > end)
            inside = (by_position[position] for position in positions)
            yield Way(
                direction="down" if start < end else "up",
                start=self.points[route, origin],
                end=self.points[route, destination],
                passed=tuple(point for point in inside if point["status"] != "optional"),
            )


def add_finding(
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
            rule=name,
            severity=severity,
            problem=problem,
            message=message,
            clause=rule.clause,
            location=place or point.location,
            train=train.headcode,
            uid=train.uid,
            dates=train.dates,
            case=rule.case or None,
            excuse=excuse,
        )
    )
