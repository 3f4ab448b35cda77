"""Before a search, gives a train the running times and dwells that it must have wherever it is put."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil

from planning.checks.findings import Finding
from planning.drafting.timing_a_train import retimed, stretched
from planning.durations import HALF_MINUTE
from planning.pathing.paths import DWELL, Hold, Path, flexed
from planning.rules import Rules
from planning.trains.schedule import Schedule


def mended(train: Schedule, findings: Sequence[Finding], rules: Rules) -> Path:
    """`findings` are those of the train alone. The result is a path that leaves as asked."""
    errors = [finding for finding in findings if finding.severity == "error"]
    at_srts = stretched(train, rules) if any(error.rule == "srt" for error in errors) else train
    at_booked = _slowed(at_srts, [finding for finding in findings if finding.rule == "booked_time"])
    holds = _longer_dwells(train, [error for error in errors if error.rule in ("dwell", "reversal")])
    return Path(
        schedule=flexed(at_booked, 0, holds) if holds else at_booked,
        shift=0,
        holds=holds,
        lengthened=at_booked.points[-1].reached - train.points[-1].reached,
        to_booked_times=at_booked.points[-1].reached - at_srts.points[-1].reached,
    )


def _slowed(train: Schedule, too_quick: Sequence[Finding]) -> Schedule:
    least = {(finding.location, finding.to): finding.required_seconds or 0 for finding in too_quick}
    points = [train.points[0]]
    delay = 0
    for start, end in pairwise(train.points):
        if (start.location, end.location) in least:
            running = end.reached - start.left - start.allowances
            delay += _up_to_half_minutes(least[start.location, end.location] - running)
        points.append(retimed(end, delay))
    return replace(train, points=tuple(points)) if delay else train


def _longer_dwells(train: Schedule, too_short: Sequence[Finding]) -> tuple[Hold, ...]:
    holds = []
    for index, point in enumerate(train.points[1:-1], 1):
        dwell = point.left - point.reached
        least = [
            finding.required_seconds or 0
            for finding in too_short
            if point.stops and (finding.location, finding.actual_seconds) == (point.location, dwell)
        ]
        if more := _up_to_half_minutes(max(least, default=0) - dwell):
            holds.append(Hold(index, DWELL, more))
    return tuple(holds)


def _up_to_half_minutes(seconds: int) -> int:
    """Rounded up, and never below nothing."""
    return max(ceil(seconds / HALF_MINUTE), 0) * HALF_MINUTE
