"""Whether a train keeps to the places in the planning geography, and leaves it where it can be left."""

from collections.abc import Sequence
from difflib import get_close_matches
from itertools import pairwise

from planning.checks.findings import Report, Severity, Train
from planning.checks.geography.legs import Legs, add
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
    known, enclosures = rules.geography.routes_at, rules.derived(_enclosures)
    for train in (train for train in trains if train.subject):
        points = train.schedule.points
        strays = {k for k in range(1, len(points) - 1) if points[k].location not in known}
        told = {k for k in sorted(strays) if _is_stray(train, points[k - 1 : k + 2], rules, report)}
        if not enclosures.keys().isdisjoint(point.location for point in points):
            for index, ends in enumerate(pairwise(points)):
                if told.isdisjoint((index, index + 1)):
                    _check_boundary(train, ends, rules, report)


def _is_stray(train: Train, points: Sequence[TimingPoint], rules: Rules, report: Report) -> bool:
    """Whether the middle one of three, which is on no loaded route, stands between two places of one route."""
    before, stray, after = (point.location for point in points)
    if before not in rules.geography.routes_at or not (ways := rules.derived(Legs)[before, after].ways):
        return False
    route, name = ways[0].start.route, rules.label(stray)
    # Elsewhere a train can have left the route and come back by a line that is not loaded.
    enclosed = all(_is_inside(place, rules) for place in (before, after))
    severity: Severity = "error" if enclosed else "warning"
    detail = f"is timed at {name}, between {rules.label(before)} and {rules.label(after)}, but {route} has no such"
    detail += f" timing point.{_hint(stray, rules.geography.between(route, before, after), rules)}"
    problem = f"{name} is not a timing point of {route}"
    add(report, train, points[1], "unknown_place", severity, ways[0].start, problem, detail)
    return True


def _is_inside(place: str, rules: Rules) -> bool:
    boundaries = rules.derived(_enclosures).get(place, ())
    return bool(boundaries) and all(boundary.at != place for boundary in boundaries)


def _check_boundary(train: Train, ends: tuple[TimingPoint, TimingPoint], rules: Rules, report: Report) -> None:
    enclosures = rules.derived(_enclosures)
    for inner, outer in (ends, ends[::-1]):
        boundaries = enclosures.get(inner.location, [])
        if boundaries and enclosures.get(outer.location) != boundaries and _is_inside(inner.location, rules):
            inside, outside = rules.label(inner.location), rules.label(outer.location)
            ways_out = " or ".join(rules.label(boundary.at) for boundary in boundaries)
            detail = f"runs between {inside} and {outside}, but the only way on or off those lines is by {ways_out}."
            if outer.location not in rules.geography.routes_at:
                detail += _hint(outer.location, list(enclosures), rules)
            problem = f"There is no time at the boundary between {inside} and {outside}"
            add(report, train, inner, "boundary", "error", boundaries[0], problem, detail)


def _hint(typed: str, places: Sequence[str], rules: Rules) -> str:
    close = get_close_matches(typed, places, n=1, cutoff=0.8)
    return f" Did you mean {rules.label(close[0])}?" if close else ""


CHECKS = (
    Check(
        "places",
        check_places,
        {
            "unknown_place": ("A place between two timing points of a route is not on it", "Each route's 2.1"),
            "boundary": ("A train enters or leaves a network with no time at the boundary", "CCOS 6.1.3, 6.1.4"),
        },
    ),
)
