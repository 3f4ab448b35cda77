"""Runs every check on a set of schedules. The command line and the workers both come here."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

from planning.checks import headways, occupation, running_times
from planning.checks.findings import MAX_FINDINGS, Report, TooManyFindings, Train
from planning.rules import Rules
from planning.running_dates import Dates
from planning.schedule import Schedule

CHECKS = (
    *headways.CHECKS,
    *occupation.CHECKS,
    *running_times.CHECKS,
)
SCOPE = (
    "Schedules are checked for running times, headways, margins between converging or diverging trains, overtaking "
    "and single lines. Dwells, platforms, crossing moves, allowances and the other rules are not checked."
)


def check_schedules(
    schedules: list[Schedule],
    rules: Rules,
    against: Iterable[Schedule] = (),
    day: date | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Report:
    """Checks `schedules`, or those that start on `day`, against the rules, each other and the timetable `against`."""
    trains = [*_requested(schedules, day), *_timetabled(against, schedules)]
    subjects = [train for train in trains if train.subject]
    report = Report(
        schedules=len(schedules),
        trains=len(subjects) if day else None,
        legs=sum(len(train.schedule.points) - 1 for train in subjects),
    )
    if not subjects:
        report.skip("all", "No train in the file starts on that day.")
    try:
        for check in CHECKS:
            progress(f"Checking {check.subject}")
            check.run(trains, rules, report)
    except TooManyFindings:
        report.skip("all", f"Checking stopped at the limit of {MAX_FINDINGS:,} findings. Check fewer trains at once.")
    return report


def _requested(schedules: list[Schedule], day: date | None) -> Iterator[Train]:
    chosen = Dates.of([day]) if day else None
    for schedule in schedules:
        checked = schedule.dates if chosen is None else schedule.dates & chosen
        if checked:
            yield Train(schedule, checked)
        if other_days := schedule.dates - checked:  # last night's trains are still running after midnight
            yield Train(schedule, other_days, subject=False)


def _timetabled(timetable: Iterable[Schedule], schedules: list[Schedule]) -> Iterator[Train]:
    amended: dict[str, Dates] = {}
    for schedule in schedules:
        if schedule.uid:
            amended[schedule.uid] = schedule.dates | amended.get(schedule.uid, Dates())
    for slot in timetable:
        if dates := slot.dates - amended.get(slot.uid, Dates()):
            yield Train(slot, dates, subject=False, in_timetable=True)
