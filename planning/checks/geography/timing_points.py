"""Whether a schedule has the timing points that it must have, and no more than can be published."""

from itertools import pairwise

from planning.checks.findings import Report, Severity, Train
from planning.checks.geography.legs import NO_CODE, Legs, LegWays, Way, add
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.trains.schedule import TimingPoint

MOST_POINTS = 150
TRUST_LIMIT = Rule("timing_point", clause="National glossary, Superlinks")
NO_STATUS = "A train passes a place without a time, and the loaded rules do not show whether it is mandatory."
NO_LINE = "A train passes a place that is mandatory on some lines, without a time there or a line code before it."


def check_mandatory_points(trains: list[Train], rules: Rules, report: Report) -> None:
    legs = rules.derived(Legs)
    for train in (train for train in trains if train.subject):
        missed: list[tuple[TimingPoint, TimingPoint, Rule]] = []
        line = ""
        for here, there in pairwise(train.schedule.points):
            leg = legs[here.location, there.location]
            line = here.line or _kept(here.path or line, leg)
            if leg.passes_any:
                places, gaps = min((_missed(way, line) for way in leg.ways), key=lambda k: len(k[0]))
                missed += [(here, there, place) for place in places]
                for reason, place in gaps:
                    message = f"{train} has no time at {rules.label(place.at)}, which may be mandatory."
                    risk = train.risk(message, place.at, mend="Give it a time there.")
                    report.skip("timing_point", reason, train, risk=risk)
        no_room = len(train.schedule.points) + len(missed) > MOST_POINTS
        for here, there, place in missed:
            _report(train, here, there, place, no_room, rules, report)


def _kept(line: str, leg: LegWays) -> str:
    """A train that shows no code keeps its line, if that line goes on."""
    if leg.ways and (line in leg.lines or not leg.lines):
        return line
    return NO_CODE if NO_CODE in leg.lines else ""


def _missed(way: Way, line: str) -> tuple[list[Rule], list[tuple[str, Rule]]]:
    """The places at which the train should have been timed, and those at which it may have to be, with the reason."""
    places, gaps = [], []
    for place in way.passed:
        directions, lines = _mandatory_for(place)
        if place["status"] == "mandatory" or place["likely"]:
            places.append(place)
        elif not place["status"]:
            gaps.append((NO_STATUS, place))
        elif way.direction in directions or (lines and not directions):
            if not lines or line in lines:
                places.append(place)
            elif not line:
                gaps.append((NO_LINE, place))
    return places, gaps


def _mandatory_for(place: Rule) -> tuple[list[str], list[str]]:
    """The directions and the lines."""
    words = place["mandatory_for"].split()
    return [word for word in words if word.islower()], [word for word in words if not word.islower()]


def _report(
    train: Train, here: TimingPoint, there: TimingPoint, place: Rule, no_room: bool, rules: Rules, report: Report
) -> None:
    name = rules.label(place.at)
    severity: Severity = "warning" if no_room or not place["status"] else "error"
    status = "mandatory" if place["status"] else "probably mandatory"
    directions, lines = _mandatory_for(place)
    if directions or lines:
        status += " ".join([" for", *directions, "trains"]) + (f" on {' or '.join(lines)}" if lines else "")
    detail = f"runs from {rules.label(here.location)} to {rules.label(there.location)} with no time at {name}."
    detail += f" That place is {status}."
    if no_room:
        detail += f" It may have been left out to keep the schedule to {MOST_POINTS} timing points."
    problem = f"{name} is {status}, and has no time"
    add(report, train, here, "timing_point", severity, place, problem, detail, place.at)


def check_schedule_length(trains: list[Train], rules: Rules, report: Report) -> None:
    for train in trains:
        points = train.schedule.points
        if train.subject and len(points) > MOST_POINTS:
            problem = f"The schedule has over {MOST_POINTS} timing points"
            detail = f"has {len(points)} timing points, and TRUST takes {MOST_POINTS}. Split it, or leave some out."
            add(report, train, points[0], "too_many_points", "error", TRUST_LIMIT, problem, detail)


CHECKS = (
    Check(
        "mandatory timing points",
        check_mandatory_points,
        {"timing_point": ("No time at a mandatory place. A warning if it is only probably so", "Each route's 2.1")},
    ),
    Check(
        "the number of timing points",
        check_schedule_length,
        {"too_many_points": (f"A schedule has over {MOST_POINTS} timing points", TRUST_LIMIT.clause)},
    ),
)
