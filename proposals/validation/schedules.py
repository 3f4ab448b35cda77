"""Checks schedules against the rules and a network's working timetable, and never against another request."""

from itertools import count

from participants.models import Network
from planning.checks.findings import Report
from planning.checks.schedules import CHECKS, check_schedules
from planning.rules import Rules
from planning.schedule import Schedule
from proposals.validation.runs import Progress
from rulebook import timetables


def check_on_network(schedules: list[Schedule], network: Network, rules: Rules, progress: Progress) -> Report:
    first, last = min(train.runs_from for train in schedules), max(train.runs_to for train in schedules)
    slots, started = timetables.slots_around(network, first, last), count(1)
    report = check_schedules(
        schedules, rules, slots, progress=lambda activity: progress(activity, next(started) / (len(CHECKS) + 1))
    )
    if not slots:
        report.skip("timetable", f"{network} has no working timetable for these dates to compare the trains with.")
    return report
