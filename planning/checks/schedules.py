"""Runs every check on a set of schedules. The command line and the workers both come here."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from planning.checks import geography, network_links, notes, one_train, running_times, two_trains
from planning.checks.findings import (
    MAX_FINDINGS,
    MOST_NEAR_SECONDS,
    NEAR_SECONDS,
    Finding,
    Report,
    TooManyFindings,
    Train,
)
from planning.checks.possessions import CHECK as POSSESSIONS
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.possessions import Possession
from planning.rules import Rules
from planning.rules.columns import MINUTES
from planning.rules.kinds import headways, margins, stations
from planning.second_core import start_on_second_core
from planning.trains.schedule import Schedule, places_of

CHECKS = (
    *two_trains.CHECKS,
    *running_times.CHECKS,
    *network_links.CHECKS,
    *geography.CHECKS,
    *one_train.CHECKS,
    POSSESSIONS,
    *notes.CHECKS,
)
_FEWEST_SCHEDULES_FOR_TWO_CORES = 100
SCOPE = (
    "Schedules are checked against the rules for one train and between two. Without a track layout, a conflict at a "
    "junction or a platform end is found only where the rules list the moves or the line codes show it."
)


def checks_of(kinds: Iterable[str]) -> list[Check]:
    """The checks whose findings can change with a value of one of these kinds."""
    checks_by_kind = {
        "srt": (*running_times.CHECKS, *one_train.allowances.CHECKS, *one_train.pathing.CHECKS),
        **{kind.name: two_trains.CHECKS for kind in (*headways.KINDS, *margins.KINDS)},
        "headway": tuple(check for check in two_trains.CHECKS if check is not two_trains.margins.CHECK),
        **{kind.name: one_train.CHECKS for kind in stations.KINDS if kind.unit == MINUTES},
    }
    wanted = [check for kind in set(kinds) for check in checks_by_kind.get(kind, CHECKS)]
    return [check for check in CHECKS if check in wanted]


def check_schedules(
    schedules: list[Schedule],
    rules: Rules,
    against: Iterable[Schedule] = (),
    day: date | None = None,
    progress: Callable[[str], None] = lambda _: None,
    checks: Sequence[Check] = CHECKS,
    focus: frozenset[str] | None = None,
    near_seconds: int = NEAR_SECONDS,
    possessions: Sequence[Possession] = (),
) -> Report:
    """Checks `schedules`, or those that start on `day`, against the rules, each other and the timetable `against`."""
    trains = [
        train for train in (*_requested(schedules, day), *_timetabled(against, schedules)) if train.schedule.by_rail
    ]
    if focus is not None:
        trains = [replace(train, focus=focus) for train in trains]
    subjects = [train for train in trains if train.subject]
    report = Report(
        schedules=len(schedules),
        trains=len(subjects) if day else None,
        legs=sum(len(train.schedule.points) - 1 for train in subjects),
        near_seconds=min(near_seconds, MOST_NEAR_SECONDS),
        possessions=possessions,
    )
    if not subjects:
        report.skip("all", f"There is no train to check{' on that day' if day else ''}.")
    subject_dates = Dates.union(train.dates for train in subjects)
    periods = list(rules.periods(subject_dates, places_of(train.schedule for train in subjects)))
    try:
        for check in checks:
            progress(f"Checking {check.subject}")
            for dates, in_force in periods:
                check.run(trains if len(periods) == 1 else list(_within(trains, dates)), in_force, report)
    except TooManyFindings:
        report.skip("all", f"Checking stopped at the limit of {MAX_FINDINGS:,} findings. Check fewer trains at once.")
    if len(periods) > 1:
        report.findings = _merged(report.findings)
    return report


def check_on_two_cores(
    schedules: list[Schedule],
    rules: Rules,
    against: list[Schedule],
    day: date | None,
    possessions: Sequence[Possession] = (),
) -> Report:
    """The same report as `check_schedules` gives. For a command only, as it copies the process."""
    check = partial(check_schedules, schedules, rules, against=against, day=day, possessions=possessions)
    if len(schedules) < _FEWEST_SCHEDULES_FOR_TWO_CORES:
        return check()
    # The checks between two trains come first, and take about half of the time.
    wait_for_the_rest = start_on_second_core(partial(check, checks=CHECKS[len(two_trains.CHECKS) :]))
    report = check(checks=two_trains.CHECKS)
    report.extend(wait_for_the_rest())
    was_cut_short = any(item["rule"] == "all" for item in report.not_checked)
    if was_cut_short or len(report.findings) >= MAX_FINDINGS:
        # The limit on findings is for the whole report, so only a single run stops in the right place.
        return check()
    return report


def _within(trains: list[Train], dates: Dates) -> Iterator[Train]:
    """A train is judged by the rules of the day on which it starts. On its other days it is only there to be met."""
    for train in trains:
        if not train.subject:
            yield train
            continue
        if inside := train.dates & dates:
            yield replace(train, dates=inside)
        if outside := train.dates - dates:
            yield replace(train, dates=outside, subject=False)


def _merged(findings: list[Finding]) -> list[Finding]:
    """What is found under the rules of several periods is one finding, with all its dates."""
    dates: dict[Finding, Dates] = {}
    for finding in findings:
        undated = replace(finding, dates=Dates())
        dates[undated] = finding.dates | dates.get(undated, Dates())
    return [replace(finding, dates=found) for finding, found in dates.items()]


def _requested(schedules: list[Schedule], day: date | None) -> Iterator[Train]:
    chosen = Dates.of([day]) if day else None
    for schedule in schedules:
        checked = schedule.dates if chosen is None else schedule.dates & chosen
        if checked:
            yield Train(schedule, checked)
        if other_days := schedule.dates - checked:  # last night's trains are still running after midnight
            yield Train(schedule, other_days, subject=False)


def _timetabled(timetable: Iterable[Schedule], schedules: list[Schedule]) -> Iterator[Train]:
    """The timetable's slots, on the dates for which no schedule with the same uid takes their place."""
    amended: dict[str, Dates] = {}
    for schedule in schedules:
        if schedule.uid:
            amended[schedule.uid] = schedule.dates | amended.get(schedule.uid, Dates())
    for slot in timetable:
        if dates := slot.dates - amended.get(slot.uid, Dates()):
            yield Train(slot, dates, subject=False, in_timetable=True)
