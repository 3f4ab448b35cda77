"""Two or more trains, and what the checks between trains make of them."""

from dataclasses import replace

from planning.checks import two_trains
from planning.checks.findings import Train
from planning.drafting.timing_a_train import shifted
from tests.journeys import run_checks

NOON = 12 * 3600


def run(rules, *schedules):
    return run_checks(two_trains.CHECKS, rules, [Train(schedule, schedule.dates) for schedule in schedules])


def at(seconds, train, headcode=None):
    """The train, whose times count from zero, that long after noon."""
    train = replace(train, train=headcode, uid=headcode) if headcode else train
    return shifted(train, NOON + seconds)


def found(rules, first, second, gap, rule=None, place=None):
    """The severity and the required seconds of each finding, with the second train's times `gap` later."""
    findings = run(rules, at(0, first), at(gap, second, f"{second.train[:2]}99")).findings
    return [
        (finding.severity, finding.required_seconds)
        for finding in findings
        if rule in (None, finding.rule) and place in (None, finding.location)
    ]


def holds(seconds, rules, first, second, rule, place=None, severity="error", offset=0):
    """Under, at and over a value. `offset` is what must be added to the gap between the trains to give it."""
    results = [found(rules, first, second, seconds + offset + step, rule, place) for step in (-30, 0, 30)]
    assert results == [[(severity, seconds)], [], []]
