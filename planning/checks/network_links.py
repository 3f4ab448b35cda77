"""A schedule's links, line codes and platforms against BPLAN's NWK and PLT tables (National Appendix H)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from planning.checks.findings import Finding, Report, Train
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.rules import Rules
from planning.rules.catalogue import BUS, Catalogue, Table, Track
from planning.trains.schedule import TimingPoint, show_time

CLAUSE = "BPLAN; National Appendix H"
_CHECKED_BY_THE_RULES = "Those places are checked against the Rules' own geography, as they are with no BPLAN."


class _Fault(NamedTuple):
    """Something that a train uses on `dates`, and BPLAN lacks: a link from `point` to `to`, or else a platform."""

    rule: str
    point: TimingPoint
    to: str | None
    problem: str
    dates: Dates


def check_against_bplan(trains: list[Train], rules: Rules, report: Report) -> None:
    if (catalogue := rules.catalogue) is None:
        return
    for name, rule, faults_of in (("NWK", "network_link", _link_faults), ("PLT", "bplan_platform", _platform_faults)):
        table = catalogue.tables.get(name)
        if table is None:
            continue
        if not table.whole:
            reason = f"What is not in BPLAN's {name} table, as only part of it is loaded."
            report.skip(rule, reason, excuse=_CHECKED_BY_THE_RULES)
            continue
        for train in trains:
            if train.subject:
                for fault in faults_of(train, rules, catalogue, report):
                    _report(fault, train, table, report)


def _link_faults(train: Train, rules: Rules, catalogue: Catalogue, report: Report) -> Iterator[_Fault]:
    for start, end in pairwise(train.schedule.points):
        onward = catalogue.network_from(start.location)
        lines = [line for line in onward.get(end.location, ()) if line.code != BUS]
        # A blank code is on any line: in CIF it may be carried, and in BPLAN it is a link's only or usual line.
        usable = [line for line in lines if not start.line or line.code in ("", start.line)]
        dates = _dates_without(usable, train.dates)
        # The rules may time a link that is newer than the extract.
        if not dates or rules.own_links(start.location, end.location):
            continue
        if not (onward and catalogue.network_from(end.location)):
            reason = "Links at places that are not in BPLAN's NWK table."
            report.skip("network_link", reason, train, excuse=_CHECKED_BY_THE_RULES)
            continue
        rule = "network_link"
        if usable:
            lack = "BPLAN ends that link before these dates"
        elif lines:
            rule = "network_line"
            codes = ", ".join(sorted({line.code for line in lines}))
            lack = f"BPLAN has no line {start.line} there, only {codes}"
        else:
            lack = "BPLAN has no such link. A timing point between them may be left out"
        problem = f"{rules.label(start.location)} to {rules.label(end.location)}: {lack}"
        yield _Fault(
            rule=rule,
            point=start,
            to=end.location,
            problem=problem,
            dates=dates,
        )


def _platform_faults(train: Train, rules: Rules, catalogue: Catalogue, report: Report) -> Iterator[_Fault]:
    for point in train.schedule.points:
        listed = catalogue.platforms(point.location) if point.platform else ()
        if not listed:
            continue
        matching = [platform for platform in listed if platform.code == point.platform]
        if dates := _dates_without(matching, train.dates):
            problem = f"{rules.label(point.location)}: BPLAN has no platform {point.platform} there"
            yield _Fault(
                rule="bplan_platform",
                point=point,
                to=None,
                problem=problem,
                dates=dates,
            )


def _dates_without(tracks: Sequence[Track], dates: Dates) -> Dates:
    """Those of the dates that come after all these tracks have ended.

    A track's start date is not held against a train, as BPLAN sets it again whenever the row is edited.
    """
    if any(track.ends is None for track in tracks):
        return Dates()
    last_day = max((track.ends for track in tracks if track.ends), default=None)
    if last_day is None:
        return dates
    return dates - dates.before(last_day) - Dates.of([last_day])


def _report(fault: _Fault, train: Train, table: Table, report: Report) -> None:
    if earlier := fault.dates.before(table.as_at):
        reason = "Links, lines and platforms that BPLAN lacks, on dates before it was extracted."
        message = f"{train}, {fault.problem}, but the extract is for a later timetable."
        report.skip("network_link", reason, train, risk=train.risk(message, fault.point.location, fault.to))
    if dates := fault.dates - earlier:
        # An extract is of one timetable, and the railway may have changed since. A platform is only ever a warning,
        # as the reader has not been tried on a real PLT table.
        is_certain = fault.to and dates == dates.before(table.stale_from)
        finding = Finding(
            rule=fault.rule,
            severity="error" if is_certain else "warning",
            problem=fault.problem,
            message=f"{train} at {show_time(fault.point.left)}, {fault.problem}.",
            clause=CLAUSE,
            location=fault.point.location,
            to=fault.to,
            train=train.headcode,
            uid=train.uid,
            dates=dates,
        )
        report.add(finding)


CHECKS = (
    Check(
        subject="links and platforms in BPLAN",
        run=check_against_bplan,
        finds={
            "network_link": ("With BPLAN loaded, a leg that is not one of its network links", "National Appendix H"),
            "network_line": ("A line code that BPLAN does not have for the link", "National Appendix H"),
            "bplan_platform": ("A platform that BPLAN does not list there. A warning", "National Appendix H"),
        },
    ),
)
