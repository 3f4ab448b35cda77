"""Departures that follow too closely (National 1.5.5 and 1.5.6; CCOS 5.2)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from planning.checks.findings import Finding, Report, Severity, Train
from planning.checks.meetings import Meeting, line_used, meetings, share_a_line
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import ON_TRACK_MACHINE, Direction, Headway, Junction, Rules, Section
from planning.schedule import TimingPoint, show_time


@dataclass(frozen=True, slots=True)
class Departure:
    """A train leaving or passing a timing point. Where it runs out of the rules, `section` is the one behind it."""

    train: Train
    point: TimingPoint
    time: int
    window: int
    section: Section
    direction: Direction
    line: str
    came_by: Section | None

    @property
    def is_machine(self) -> bool:
        return self.point.timing_load == ON_TRACK_MACHINE or self.train.headcode.startswith("6")


def check_headways(trains: list[Train], rules: Rules, report: Report) -> None:
    by_place: dict[tuple[str, Direction], list[Departure]] = defaultdict(list)
    for train in trains:
        for departure in _departures(train, rules, report):
            by_place[departure.point.location, departure.direction].append(departure)
    for departures in by_place.values():
        for meeting in meetings(departures):
            if finding := _judge(meeting, rules):
                report.add(finding)


def _departures(train: Train, rules: Rules, report: Report) -> Iterator[Departure]:
    points = train.schedule.points
    legs = [rules.section_between(start.location, end.location) for start, end in pairwise(points)]
    for index, point in enumerate(points):
        behind = legs[index - 1] if index else None
        ahead = legs[index] if index < len(legs) else None
        if not ahead and index < len(legs):
            leg = f"{rules.label(point.location)} to {rules.label(points[index + 1].location)}"
            report.skip("headway", f"No headway is loaded for {leg}.", train)
        found = ahead or behind
        if not found or found[0].single_line or (point.depart is None and point.passing is None):
            continue
        section, direction = found
        line = line_used(point.line if ahead else points[index - 1].line, section, direction)
        if line != direction:
            code = point.line if ahead else points[index - 1].line
            where = f"line {code} at {rules.label(point.location)}"
            report.skip("headway", f"Opposing moves are not checked for {where}, which is not the usual line.", train)
        values = [section.headways[direction], section.behind_machine or Headway(0)]
        junction = _junction(rules, point.location)
        window = max(junction.margin if junction else 0, *(max(value.seconds, value.possibly) for value in values))
        came_by = behind[0] if behind and behind[1] == direction else None
        yield Departure(train, point, point.left, window, section, direction, line, came_by)


def _judge(meeting: Meeting[Departure], rules: Rules) -> Finding | None:
    first, second = meeting.first, meeting.second
    same_line = share_a_line(first.line, second.line)
    if same_line is False:
        return None
    rule, value, what, clause = _requirement(first, second, rules)
    severity: Severity = "warning"
    if meeting.gap < value.seconds and same_line:
        severity, required, doubt = "error", value.seconds, ""
    elif meeting.gap < value.seconds:
        required, doubt = (
            value.seconds,
            " It applies only if they use the same line, which their line codes do not show.",
        )
    elif meeting.gap < value.possibly:
        required, doubt = value.possibly, f" This may not be a breach: {value.doubt}."
    else:
        return None
    location, requirement = second.point.location, f"{what} of {show_duration(required)}"
    return meeting.finding(
        rule,
        severity,
        f"{second.train} follows {first.train} {'perhaps ' if doubt else ''}inside the {requirement}",
        f"{second.train} {'leaves' if second.point.stops else 'passes'} {rules.label(location)} at "
        f"{show_time(second.time)}, {show_duration(meeting.gap)} behind {first.train}. "
        f"The Rules give a {requirement}.{doubt}",
        clause,
        (location, None),
        required,
    )


def _requirement(first: Departure, second: Departure, rules: Rules) -> tuple[str, Headway, str, str]:
    """The rule that holds between two trains, its value, its name in words and its clause."""
    section = second.section
    diverge = first.section is not section
    converge = None not in (first.came_by, second.came_by) and first.came_by is not second.came_by
    junction = _junction(rules, second.point.location)
    if junction and (diverge or converge):
        margin = Headway(junction.margin)
        if junction.by_platform and not (first.point.platform and first.point.platform == second.point.platform):
            margin = Headway(0, junction.margin, "their platform codes do not show that they share a line here")
        return "junction_margin", margin, "junction margin", f"{junction.clause}; National 1.5.6"
    ordinary = section.headways[second.direction]
    longer = section.behind_machine
    if longer and first.is_machine and not second.is_machine and longer.seconds >= ordinary.seconds:
        return "headway", longer, "headway, behind an on-track machine,", section.clause
    return "headway", ordinary, "headway", section.clause


def _junction(rules: Rules, tiploc: str) -> Junction | None:
    stated = rules.at("junction_margin", tiploc)
    return Junction(stated[0].value or 0, stated[0].clause, bool(stated[0]["by_platform"])) if stated else None


CHECKS = (
    Check(
        "headways",
        check_headways,
        {
            "headway": ("Two trains on one line are closer than the headway", "National 1.5.5"),
            "junction_margin": ("The same where they converge or diverge", "National 1.5.6"),
        },
        between_trains=True,
    ),
)
