"""Builds a whole train from its calls and its departure time."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from planning.checks.findings import Finding
from planning.checks.geography.codes import takes_a_platform
from planning.drafting import defaults
from planning.drafting.leg_times import Source
from planning.drafting.like_trains import LikeTrains
from planning.drafting.mending import Mender
from planning.drafting.points import as_destination, as_origin, as_stop, leg_times, with_legs_timed, with_more_dwell
from planning.drafting.routing import route
from planning.drafting.surroundings import Surroundings
from planning.drafting.timing_a_train import retimed
from planning.errors import InputError
from planning.phrases import counted
from planning.rules import Rules
from planning.trains.schedule import Schedule, TimingPoint

_MOST_LINES_TRIED = 3


@dataclass(frozen=True)
class Outline:
    """What the planner gives. `heading` is the train with its origin alone, and may have no headcode.

    `platforms` is empty, or has one for each call. A platform that is blank is left to the defaults, and so is every
    dwell if `dwell` is None.
    """

    heading: Schedule
    calls: Sequence[str]
    dwell: int | None = None
    platforms: Sequence[str] = ()
    headcodes_taken: Set[str] = frozenset()


class _Faults(NamedTuple):
    """How many of each a drafted train has, with the kind that matters most first."""

    estimated_legs: int
    errors: int
    findings: int

    @classmethod
    def of(cls, train: Schedule, findings: Sequence[Finding], rules: Rules) -> "_Faults":
        return cls(
            estimated_legs=sum(time is None or time.source == Source.ESTIMATE for time in leg_times(train, rules)),
            errors=sum(finding.severity == "error" for finding in findings),
            findings=len(findings),
        )


class _Option(NamedTuple):
    train: Schedule
    faults: _Faults


def build_train(outline: Outline, surroundings: Surroundings) -> Schedule:
    """Of the lines and platforms that like trains use, it takes those on which the checks find least."""
    for earlier, call in pairwise(outline.calls):
        if call == earlier:
            raise InputError(f"{surroundings.rules.label(call)} is given twice in a row.")
    heading = outline.heading
    class_digit = defaults.train_class(heading, calls=len(outline.calls))
    heading = replace(heading, train=heading.train or f"{class_digit}Z00")
    alike = LikeTrains(heading, outline.calls, surroundings)
    heading = defaults.with_usual_details(heading, alike)
    mender = Mender(
        alike,
        given_dwells=frozenset(outline.calls if outline.dwell else ()),
        given_platforms={call for call, platform in zip(outline.calls, outline.platforms, strict=False) if platform},
    )
    examples: Sequence[Schedule | None] = alike.one_for_each_set_of_lines()[:_MOST_LINES_TRIED]
    options = []
    for example in examples or [None]:
        train = timed(replace(heading, points=route(heading, outline.calls, alike, example)), outline, alike)
        if not outline.heading.train:
            taken = surroundings.headcodes_on(heading.runs_from) | outline.headcodes_taken
            train = replace(train, train=defaults.free_headcode(train, class_digit, alike.rules, taken))
        train, findings = mender.mended(train)
        if neighbours := surroundings.neighbours(train):
            train, findings = mender.mended(train, neighbours)
        faults = _Faults.of(train, findings, alike.rules)
        if not any(faults):
            return train
        options.append(_Option(train, faults))
    return min(options, key=lambda option: option.faults).train


def timed(routed: Schedule, outline: Outline, alike: LikeTrains) -> Schedule:
    """Gives the points of `route` their platforms, activities, dwells and times."""
    given_platforms = iter(outline.platforms)
    departs = outline.heading.points[0].left
    points = []
    for index, point in enumerate(routed.points):
        given = next(given_platforms, "") if point.stops else ""
        platform = (
            given
            or defaults.usual_platform(routed.points, index, alike)
            or _platform_throughout(point, outline, alike.rules)
        )
        point = retimed(replace(point, platform=platform), departs)
        points.append(as_stop(point, defaults.usual_activity(routed)) if point.stops else point)
    train = replace(routed, points=(as_origin(points[0]), *points[1:-1], as_destination(points[-1])))
    train = with_legs_timed(train, alike.rules, range(len(points)))
    for index, point in enumerate(points[1:-1], 1):
        if point.stops:
            train = with_more_dwell(train, index, outline.dwell or defaults.usual_dwell(train, index, alike))
    return train


def _platform_throughout(point: TimingPoint, outline: Outline, rules: Rules) -> str:
    """A train that is in one platform at every call, as in a two-track tunnel, passes through that one too."""
    if len(set(outline.platforms)) != 1 or not takes_a_platform(point, rules):
        return ""
    platform = outline.platforms[0]
    listed = defaults.listed_platforms(point.location, rules)
    return platform if platform in listed and len(listed) <= 2 else ""


def how_timed(train: Schedule, rules: Rules) -> str:
    """For the record of a train that was timed for the planner. Empty if every leg has an SRT."""
    sources = [time.source for time in leg_times(train, rules) if time]
    sentences = []
    if booked := sources.count(Source.BOOKED):
        sentences.append(f"With no SRT loaded, the timetable's usual booked time is used for {counted(booked, 'leg')}.")
    if estimates := sources.count(Source.ESTIMATE):
        sentences.append(
            f"The time of {counted(estimates, 'leg')} is only an estimate, from another timing load or stopping "
            "pattern. Check it."
        )
    return " ".join(sentences)
