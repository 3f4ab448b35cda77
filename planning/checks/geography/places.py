"""Whether a train keeps to the places in the planning geography, and leaves it where it can be left."""

from collections.abc import Sequence
from difflib import get_close_matches
from itertools import pairwise

from planning.checks.findings import Report, Train
from planning.checks.geography.legs import Legs, add_finding
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.trains.schedule import TimingPoint


def _enclosures(rules: Rules) -> dict[str, list[Rule]]:
    """For each place on routes that have boundaries, those boundaries."""
    index: dict[str, list[Rule]] = {}
    for boundary in rules.of_kind("boundary"):
        routes = (order for route, order in rules.geography.order.items() if route.startswith(boundary.route))
        for place in set().union(*routes):
            index.setdefault(place, []).append(boundary)
    return index


def check_places(trains: list[Train], rules: Rules, report: Report) -> None:
    on_a_route = rules.geography.routes_at
    enclosures = rules.derived(_enclosures)
    for train in trains:
        if not train.subject:
            continue
        points = train.schedule.points
        strays = set()
        for index in range(1, len(points) - 1):
            if points[index].location not in on_a_route and _report_if_stray(train, index, rules, report):
                strays.add(index)
        if not enclosures.keys().isdisjoint(point.location for point in points):
            for index, ends in enumerate(pairwise(points)):
                # A stray place has been reported already, and is no crossing of a boundary.
                if strays.isdisjoint((index, index + 1)):
                    _check_boundary(train, ends, rules, report)


def _report_if_stray(train: Train, index: int, rules: Rules, report: Report) -> bool:
    """Reports a place on no loaded route if it stands between two places of one route. Returns whether it did."""
    points = train.schedule.points
    before, stray, after = (point.location for point in points[index - 1 : index + 2])
    if before not in rules.geography.routes_at or not (ways := rules.derived(Legs)[before, after].ways):
        return False
    rule = ways[0].start
    name = rules.label(stray)
    # Elsewhere a train can have left the route and come back by a line that is not loaded.
    is_enclosed = _is_inside(before, rules) and _is_inside(after, rules)
    hint = _hint(stray, rules.geography.between(rule.route, before, after), rules)
    add_finding(
        report=report,
        train=train,
        point=points[index],
        name="unknown_place",
        severity="error" if is_enclosed else "warning",
        rule=rule,
        problem=f"{name} is not a timing point of {rule.route}",
        detail=(
            f"is timed at {name}, between {rules.label(before)} and {rules.label(after)}, "
            f"but {rule.route} has no such timing point.{hint}"
        ),
    )
    return True


def _is_inside(place: str, rules: Rules) -> bool:
    """Whether the place is on routes that have boundaries, and is not itself one of them."""
    boundaries = rules.derived(_enclosures).get(place, ())
    return bool(boundaries) and all(boundary.at != place for boundary in boundaries)


def _check_boundary(train: Train, ends: tuple[TimingPoint, TimingPoint], rules: Rules, report: Report) -> None:
    enclosures = rules.derived(_enclosures)
    for inner, outer in (ends, ends[::-1]):
        boundaries = enclosures.get(inner.location, [])
        if boundaries and enclosures.get(outer.location) != boundaries and _is_inside(inner.location, rules):
            inside = rules.label(inner.location)
            outside = rules.label(outer.location)
            ways_out = " or ".join(rules.label(boundary.at) for boundary in boundaries)
            detail = f"runs between {inside} and {outside}, but the only way on or off those lines is by {ways_out}."
            if outer.location not in rules.geography.routes_at:
                detail += _hint(outer.location, list(enclosures), rules)
            problem = f"There is no time at the boundary between {inside} and {outside}"
            add_finding(
                report=report,
                train=train,
                point=inner,
                name="boundary",
                severity="error",
                rule=boundaries[0],
                problem=problem,
                detail=detail,
            )


def _hint(typed: str, places: Sequence[str], rules: Rules) -> str:
    close = get_close_matches(typed, places, n=1, cutoff=0.8)
    return f" Did you mean {rules.label(close[0])}?" if close else ""


CHECKS = (
    Check(
        subject="places",
        run=check_places,
        finds={
            "unknown_place": (
                "A train is timed, between two timing points of a route, at a place that is not on that route",
                "Each route's 2.1",
            ),
            "boundary": ("A train enters or leaves a network with no time at the boundary", "CCOS 6.1.3, 6.1.4"),
        },
    ),
)
