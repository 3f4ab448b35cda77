"""Whether a schedule has the timing points that it must have, and no more than can be published."""

from itertools import pairwise
from typing import NamedTuple

from planning.checks.findings import Report, Severity, Train
from planning.checks.geography.legs import NO_CODE, Legs, LegWays, Way, add_finding
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.trains.schedule import TimingPoint

MOST_POINTS = 150
TRUST_LIMIT = Rule("timing_point", clause="National glossary, Superlinks")
NO_STATUS = "A train passes a place without a time, and the loaded rules do not show whether it is mandatory."
NO_LINE = "A train passes a place that is mandatory on some lines, without a time there or a line code before it."


class _Untimed(NamedTuple):
    """The places along one way at which a train has no time, and that are mandatory for it or may be."""

    mandatory: list[Rule]
    # Each comes after the reason that it is not known.
    unsure: list[tuple[str, Rule]]


class _Miss(NamedTuple):
    """A mandatory place that a train leaves out between `here` and `there`."""

    here: TimingPoint
    there: TimingPoint
    place: Rule


def check_mandatory_points(trains: list[Train], rules: Rules, report: Report) -> None:
    legs = rules.derived(Legs)
    for train in trains:
        if not train.subject:
            continue
        misses: list[_Miss] = []
        line = ""
        for here, there in pairwise(train.schedule.points):
            leg = legs[here.location, there.location]
            line = here.line or _line_kept(here.path or line, leg)
            if not leg.passes_any:
                continue
            # The train is taken to go by the way on which it misses least.
            untimed = min((_untimed_on(way, line) for way in leg.ways), key=lambda untimed: len(untimed.mandatory))
            misses += [_Miss(here, there, place) for place in untimed.mandatory]
            for reason, place in untimed.unsure:
                message = f"{train} has no time at {rules.label(place.at)}, which may be mandatory."
                risk = train.risk(message, place.at, mend="Give it a time there.")
                report.skip("timing_point", reason, train, risk=risk)
        has_no_room = len(train.schedule.points) + len(misses) > MOST_POINTS
        for miss in misses:
            _report(train, miss, rules, report, has_no_room=has_no_room)


def _line_kept(line: str, leg: LegWays) -> str:
    """A train that shows no code keeps its line, if that line goes on."""
    if leg.ways and (line in leg.lines or not leg.lines):
        return line
    return NO_CODE if NO_CODE in leg.lines else ""


def _untimed_on(way: Way, line: str) -> _Untimed:
    untimed = _Untimed(mandatory=[], unsure=[])
    for place in way.passed:
        directions, lines = _mandatory_for(place)
        if place["status"] == "mandatory" or place["likely"]:
            untimed.mandatory.append(place)
        elif not place["status"]:
            untimed.unsure.append((NO_STATUS, place))
        elif way.direction in directions or (lines and not directions):
            if not lines or line in lines:
                untimed.mandatory.append(place)
            elif not line:
                untimed.unsure.append((NO_LINE, place))
    return untimed


def _mandatory_for(place: Rule) -> tuple[list[str], list[str]]:
    """The directions, which are in small letters, and the line codes, which are in capitals."""
    words = place["mandatory_for"].split()
    return [word for word in words if word.islower()], [word for word in words if not word.islower()]


def _report(train: Train, miss: _Miss, rules: Rules, report: Report, *, has_no_room: bool) -> None:
    here, there, place = miss
    name = rules.label(place.at)
    severity: Severity = "warning" if has_no_room or not place["status"] else "error"
    status = "mandatory" if place["status"] else "probably mandatory"
    directions, lines = _mandatory_for(place)
    if directions or lines:
        status = " ".join([status, "for", *directions, "trains"])
    if lines:
        status += f" on {' or '.join(lines)}"
    detail = f"runs from {rules.label(here.location)} to {rules.label(there.location)} with no time at {name}."
    detail += f" That place is {status}."
    if has_no_room:
        detail += f" It may have been left out to keep the schedule to {MOST_POINTS} timing points."
    problem = f"{name} is {status}, and has no time"
    add_finding(
        report=report,
        train=train,
        point=here,
        name="timing_point",
        severity=severity,
        rule=place,
        problem=problem,
        detail=detail,
        place=place.at,
    )


def check_schedule_length(trains: list[Train], rules: Rules, report: Report) -> None:
    for train in trains:
        points = train.schedule.points
        if train.subject and len(points) > MOST_POINTS:
            problem = f"The schedule has over {MOST_POINTS} timing points"
            detail = f"has {len(points)} timing points, and TRUST takes {MOST_POINTS}. Split it, or leave some out."
            add_finding(
                report=report,
                train=train,
                point=points[0],
                name="too_many_points",
                severity="error",
                rule=TRUST_LIMIT,
                problem=problem,
                detail=detail,
            )


CHECKS = (
    Check(
        subject="mandatory timing points",
        run=check_mandatory_points,
        finds={
            "timing_point": ("No time at a mandatory place. A warning if it is only probably so", "Each route's 2.1")
        },
    ),
    Check(
        subject="the number of timing points",
        run=check_schedule_length,
        finds={"too_many_points": (f"A schedule has over {MOST_POINTS} timing points", TRUST_LIMIT.clause)},
    ),
)
