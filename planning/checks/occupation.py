"""Two trains on one stretch of line at once: overtaking, and sharing a one-train section."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from planning.checks.findings import Finding, Report, Train
from planning.checks.meetings import Meeting, line_used, meetings, share_a_line
from planning.checks.units import Check
from planning.rules import Rules, Section
from planning.schedule import show_time


@dataclass(frozen=True, slots=True)
class Transit:
    """A train between two timing points: it enters at `time` and takes `window` seconds."""

    train: Train
    origin: str
    destination: str
    time: int
    window: int
    section: Section
    line: str


def check_occupation(trains: list[Train], rules: Rules, report: Report) -> None:
    by_stretch: dict[tuple[str, ...], list[Transit]] = defaultdict(list)
    conditional = {point.at for point in rules.of_kind("timing_point") if point["status"] == "optional"}
    for train in trains:
        # Leaving out conditional points makes trains comparable whether or not they are timed there.
        points = [point for point in train.schedule.points if point.location not in conditional]
        for start, end in pairwise(points):
            if found := rules.section_between(start.location, end.location):
                section, ends = found[0], (start.location, end.location)
                transit = Transit(
                    train, *ends, start.left, end.reached - start.left, section, line_used(start.line, *found)
                )
                by_stretch[section.points if section.single_line else ends].append(transit)
    for transits in by_stretch.values():
        for meeting in meetings(transits):
            judge = _single_line if meeting.first.section.single_line else _overtaking
            if finding := judge(meeting, rules):
                report.add(finding)


def _single_line(meeting: Meeting[Transit], rules: Rules) -> Finding:
    first, second = meeting.first, meeting.second
    stretch = f"{rules.label(second.origin)} to {rules.label(second.destination)}"
    return meeting.finding(
        "single_line",
        "error",
        f"{second.train} and {first.train} are in a one-train section together",
        f"{second.train} enters the single line from {stretch} at {show_time(second.time)}, but {first.train} "
        f"is in it until {show_time(first.time + first.window)}.",
        second.section.clause,
        (second.origin, second.destination),
        first.window,
    )


def _overtaking(meeting: Meeting[Transit], rules: Rules) -> Finding | None:
    first, second = meeting.first, meeting.second
    same_line = share_a_line(first.line, second.line)
    if same_line is False or meeting.gap == 0 or meeting.gap + second.window >= first.window:
        return None
    return meeting.finding(
        "overtaking",
        "error" if same_line else "warning",
        f"{second.train} overtakes {first.train} on {'' if same_line else 'what may be '}the same line",
        f"{second.train} leaves {rules.label(second.origin)} at {show_time(second.time)}, behind {first.train}, "
        f"and reaches {rules.label(second.destination)} ahead of it.",
        second.section.clause,
        (second.origin, second.destination),
        None,
    )


CHECKS = (
    Check(
        "overtaking and single lines",
        check_occupation,
        {
            "overtaking": ("One train passes another between timing points on one line", "National 1.5"),
            "single_line": ("Two trains are in a one-train section together", "CCOS Table 5-3"),
        },
        between_trains=True,
    ),
)
