"""A schedule's links, line codes and platforms against BPLAN's NWK and PLT tables (National Appendix H)."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from planning.checks.findings import Finding, Report, Severity, Train
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.rules import Rules
from planning.rules.catalogue import BUS, Catalogue, Table, Track
from planning.trains.schedule import TimingPoint, show_time

CLAUSE = "BPLAN; National Appendix H"
_AS_WITHOUT = "Those places are checked against the Rules' own geography, as they are with no BPLAN."


def check_against_bplan(trains: list[Train], rules: Rules, report: Report) -> None:
    if (catalogue := rules.catalogue) is None:
        return
    subjects = [train for train in trains if train.subject]
    for name, rule, check in (("NWK", "network_link", _links), ("PLT", "bplan_platform", _platforms)):
        if name in catalogue.tables and not catalogue.tables[name].whole:
            report.skip(rule, f"What is not in BPLAN's {name} table, as only part of it is loaded.", excuse=_AS_WITHOUT)
        elif name in catalogue.tables:
            for train in subjects:
                for finding in check(train, rules, catalogue, report):
                    report.add(finding)


def _links(train: Train, rules: Rules, catalogue: Catalogue, report: Report) -> Iterator[Finding]:
    for start, end in pairwise(train.schedule.points):
        onward = catalogue.network_from(start.location)
        lines = [line for line in onward.get(end.location, ()) if line.code != BUS]
        # A blank code is on any line: in CIF it may be carried, and in BPLAN it is a link's only or usual line.
        usable = [line for line in lines if not start.line or line.code in ("", start.line)]
        # The rules may time a link that is newer than the extract.
        if not (dates := _without(usable, train.dates)) or rules.own_links(start.location, end.location):
            continue
        if not (onward and catalogue.network_from(end.location)):
            report.skip("network_link", "Links at places that are not in BPLAN's NWK table.", train, excuse=_AS_WITHOUT)
            continue
        name = f"{rules.label(start.location)} to {rules.label(end.location)}"
        if usable:
            fault = "BPLAN ends that link before these dates"
        elif lines:
            codes = ", ".join(sorted({line.code for line in lines}))
            fault = f"BPLAN has no line {start.line} there, only {codes}"
        else:
            fault = "BPLAN has no such link. A timing point between them may be left out"
        rule = "network_line" if lines and not usable else "network_link"
        yield from _found(rule, train, start, end.location, name, fault, dates, catalogue.tables["NWK"], report)


def _platforms(train: Train, rules: Rules, catalogue: Catalogue, report: Report) -> Iterator[Finding]:
    for point in train.schedule.points:
        listed = catalogue.platforms(point.location) if point.platform else ()
        if listed and (dates := _without([k for k in listed if k.code == point.platform], train.dates)):
            name, fault = rules.label(point.location), f"BPLAN has no platform {point.platform} there"
            yield from _found("bplan_platform", train, point, None, name, fault, dates, catalogue.tables["PLT"], report)


def _without(tracks: Sequence[Track], dates: Dates) -> Dates:
    """The dates after all of them have ended. Start dates are not held against a train: an edit renews them."""
    if any(track.ends is None for track in tracks):
        return Dates()
    last = max((track.ends for track in tracks if track.ends), default=None)
    return dates - dates.before(last) - Dates.of([last]) if last and last.year >= 1999 else dates


def _found(
    rule: str,
    train: Train,
    point: TimingPoint,
    to: str | None,
    name: str,
    fault: str,
    dates: Dates,
    table: Table,
    report: Report,
) -> Iterator[Finding]:
    if earlier := dates.before(table.as_at):
        reason = "Links, lines and platforms that BPLAN lacks, on dates before it was extracted."
        risk = train.risk(f"{train}, {name}: {fault}, but the extract is for a later timetable.", point.location, to)
        report.skip("network_link", reason, train, risk=risk)
    if dates := dates - earlier:
        # An extract is of one timetable, and the railway may have changed since. No real PLT row has been seen.
        severity: Severity = "error" if to and dates == dates.before(table.stale_from) else "warning"
        message = f"{train} at {show_time(point.left)}, {name}: {fault}."
        where = point.location, to, train.headcode, train.uid
        yield Finding(rule, severity, f"{name}: {fault}", message, CLAUSE, *where, dates=dates)


CHECKS = (
    Check(
        "links and platforms in BPLAN",
        check_against_bplan,
        {
            "network_link": ("With BPLAN loaded, a leg that is not one of its network links", "National Appendix H"),
            "network_line": ("A line code that BPLAN does not have for the link", "National Appendix H"),
            "bplan_platform": ("A platform that BPLAN does not list there. A warning", "National Appendix H"),
        },
    ),
)
