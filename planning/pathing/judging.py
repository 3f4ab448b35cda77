"""Puts a trial path to the checks: first against the few trains beside it, and only then against them all."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from planning.checks.findings import Finding
from planning.checks.schedules import check_schedules
from planning.durations import HALF_MINUTE
from planning.rules import Rules
from planning.schedule import DAY_SECONDS, Schedule

# These affect speed alone, since a path that they let through still has the full check.
_BESIDE, _BUCKET = 5 * 60, 10 * 60


@dataclass(frozen=True)
class Clash:
    """An error at the timing point with this index. The train must move at least this far each way to clear it."""

    finding: Finding
    index: int
    earlier: int = HALF_MINUTE
    later: int = HALF_MINUTE

    def to_clear(self, way: int) -> int:
        return self.later if way > 0 else self.earlier


class Neighbourhood:
    """The trains that a path must fit among, by place and time of day."""

    def __init__(self, trains: Sequence[Schedule], places: set[str]) -> None:
        self.trains = trains
        self.named: dict[str, list[Schedule]] = defaultdict(list)
        self._visits: dict[tuple[str, int], list[tuple[int, int, int]]] = defaultdict(list)
        for number, train in enumerate(trains):
            self.named[train.uid or train.train].append(train)
            for point in train.points:
                if point.location in places:
                    for bucket in _buckets(point.reached - _BESIDE, point.left + _BESIDE):
                        self._visits[point.location, bucket].append((number, point.reached, point.left))

    def beside(self, train: Schedule) -> list[Schedule]:
        numbers = {
            number
            for point in train.points
            for bucket in _buckets(point.reached, point.left)
            for number, reached, left in self._visits.get((point.location, bucket), ())
            if (point.left + _BESIDE - reached) % DAY_SECONDS
            <= point.left - point.reached + left - reached + 2 * _BESIDE
        }
        dates = train.dates | train.dates.shifted(1) | train.dates.shifted(-1)
        return [self.trains[number] for number in sorted(numbers) if self.trains[number].dates & dates]


class Judge:
    """`others` are the request's other trains, and `offered` the paths that they have been offered."""

    def __init__(
        self, rules: Rules, timetable: Neighbourhood, others: Sequence[Schedule], offered: Sequence[Schedule]
    ) -> None:
        self.rules, self.timetable, self.offered = rules, timetable, offered
        self.others = Neighbourhood(others, {point.location for train in others for point in train.points})
        # Trains that the full check found in the way although they are not close, as on a long single line.
        self._distant: dict[int, Schedule] = {}
        self._full: dict[Schedule, list[Finding]] = {}

    def clashes(self, train: Schedule) -> list[Clash]:
        """Some of its errors. With none, it has passed the full check."""
        for findings in self._checks(train):
            if errors := errors_in(findings):
                return [self._clash(train, finding) for finding in errors]
        return []

    def in_full(self, train: Schedule) -> list[Finding]:
        if train not in self._full:
            self._full[train] = self._against(train, [*self.timetable.trains, *self.others.trains])
        return self._full[train]

    def _checks(self, train: Schedule) -> Iterator[list[Finding]]:
        near = (*self.timetable.beside(train), *self.others.beside(train), *self._distant.values())
        linked = [other for association in train.associations for other in self._named(association.other_uid)]
        yield self._against(train, list({id(other): other for other in (*near, *linked)}.values()))
        if self.offered:  # apart from the rest, because several of them are one train
            yield [finding for finding in self._against(train, self.offered) if finding.other_train is not None]
        findings = self.in_full(train)
        self._distant |= {id(k): k for error in errors_in(findings) for k in self._named(other_of(error))}
        yield findings

    def _against(self, train: Schedule, trains: Sequence[Schedule]) -> list[Finding]:
        return check_schedules([train], self.rules, trains).findings

    def _named(self, name: str) -> list[Schedule]:
        return [*self.timetable.named.get(name, ()), *self.others.named.get(name, ())]

    def _clash(self, train: Schedule, finding: Finding) -> Clash:
        """A finding does not say which train is in front, so a jump is made only where their times bear out its gap."""
        visits = [index for index, point in enumerate(train.points) if point.location == finding.location]
        required, actual = finding.required_seconds or 0, finding.actual_seconds or 0
        gaps = {
            (index, (own - theirs + DAY_SECONDS // 2) % DAY_SECONDS - DAY_SECONDS // 2)
            for index in visits
            for own in (train.points[index].reached, train.points[index].left)
            for other in self._named(other_of(finding))
            for point in other.points
            if point.location == finding.location
            for theirs in (point.reached, point.left)
        }
        index = min(gaps, key=lambda gap: abs(gap[1]))[0] if gaps else visits[0] if visits else 0
        sides = {gap > 0 for _, gap in gaps if abs(gap) == actual}
        if len(sides) != 1 or not 0 < actual < required:
            return Clash(finding, index)
        away, towards = (max(seconds // HALF_MINUTE, 1) * HALF_MINUTE for seconds in (required - actual, actual))
        return Clash(finding, index, towards, away) if sides.pop() else Clash(finding, index, away, towards)


def errors_in(findings: Sequence[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


def other_of(finding: Finding) -> str:
    return finding.other_uid or finding.other_train or ""


def _buckets(start: int, end: int) -> set[int]:
    return {bucket % (DAY_SECONDS // _BUCKET) for bucket in range(start // _BUCKET, end // _BUCKET + 1)}
