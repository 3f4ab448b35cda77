"""Findings as numbered marks on a graph."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from planning.checks.findings import Finding
from planning.dates.running_dates import Dates
from planning.graph.axis import Axis
from planning.graph.traces import days_around
from planning.trains.schedule import DAY_SECONDS, Schedule

# Further apart than this, two trains are marked at one time and not joined by a bar.
_LONGEST_BAR = 20 * 60


@dataclass(frozen=True)
class Conflict:
    """Findings that share a cause. Its number is the same whichever part of the day is shown."""

    number: int
    findings: tuple[Finding, ...]

    @property
    def first(self) -> Finding:
        return self.findings[0]


@dataclass(frozen=True)
class Mark:
    """`other_time` is when the other train is at the same place."""

    conflict: Conflict
    finding: Finding
    row: int
    time: int
    other_time: int
    train: Schedule


def conflicts_of(findings: Iterable[Finding]) -> list[Conflict]:
    """Errors first. A warning about one train alone is left out, as a graph has nothing to show of it."""
    groups: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.train is not None and finding.dates and (finding.other_train or finding.severity == "error"):
            pair = (finding.uid, finding.other_uid) if finding.other_train is not None else ()
            groups[finding.severity, finding.problem, *pair].append(finding)
    ordered = sorted(groups.values(), key=_least_urgent_last)
    return [Conflict(number, tuple(group)) for number, group in enumerate(ordered, 1)]


def _least_urgent_last(findings: Sequence[Finding]) -> tuple[bool, bool]:
    first = findings[0]
    return first.severity != "error", not first.other_train


class Finder:
    """Finds the schedules that findings name."""

    def __init__(self, trains: Iterable[Schedule]) -> None:
        self._named: dict[str | None, list[Schedule]] = defaultdict(list)
        for train in trains:
            self._named[train.uid or train.train].append(train)

    def train(self, finding: Finding, on: Dates) -> Schedule | None:
        named = self._named.get(finding.uid or finding.train, ())
        return next((train for train in named if train.dates & on and _times(train, finding)), None)

    def others(self, finding: Finding) -> Sequence[Schedule]:
        return self._named.get(finding.other_uid or finding.other_train, ())

    def times(self, finding: Finding, train: Schedule, on: Dates) -> tuple[int, int]:
        """When its train, and the other, are at its place. Of several times, the two whose gap is the finding's."""
        own = _times(train, finding)
        theirs = [
            time + later * DAY_SECONDS
            for other in self.others(finding)
            for later in (-1, 0, 1)
            if other is not train and other.dates & on.shifted(later)
            for time in _times(other, finding)
        ]
        pairs = [(time, other) for time in own for other in theirs if abs(time - other) <= _LONGEST_BAR]

        def misfit(pair: tuple[int, int]) -> int:
            time, other_time = pair
            return abs(abs(time - other_time) - abs(finding.actual_seconds or 0))

        return min(pairs, key=misfit, default=(own[0], own[0]))


def marks_of(conflicts: Iterable[Conflict], finder: Finder, axis: Axis, day: date) -> Iterator[Mark]:
    days = days_around(day)
    for conflict in conflicts:
        for finding in conflict.findings:
            if finding.location not in axis.row_of:
                continue
            for days_later, on in days.items():
                if finding.dates & on and (train := finder.train(finding, on)):
                    time, other_time = finder.times(finding, train, on)
                    offset = days_later * DAY_SECONDS
                    yield Mark(
                        conflict=conflict,
                        finding=finding,
                        row=axis.row_of[finding.location],
                        time=time + offset,
                        other_time=other_time + offset,
                        train=train,
                    )


def _times(train: Schedule, finding: Finding) -> list[int]:
    return [
        time for point in train.points if point.location == finding.location for time in (point.left, point.reached)
    ]
