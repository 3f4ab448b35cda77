"""Puts a trial path to the checks: first against the few trains beside it, and only then against them all."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

from planning.checks.findings import Finding
from planning.checks.schedules import check_schedules
from planning.durations import HALF_MINUTE
from planning.rules import Rules
from planning.schedule import DAY_SECONDS, Schedule, TimingPoint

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
        self.trains = [(train, train.dates) for train in trains]
        self.named: dict[str, list[Schedule]] = defaultdict(list)
        self._visits: dict[tuple[str, int], list[tuple[int, int, int, str]]] = defaultdict(list)
        for number, train in enumerate(trains):
            self.named[train.uid or train.train].append(train)
            for point, onward in _onward(train):
                if point.location in places:
                    start, end = point.reached - _BESIDE, point.left + _BESIDE
                    for bucket in _buckets(start, end):
                        self._visits[point.location, bucket].append((number, start, end - start, onward))

    def around(self, train: Schedule) -> list[Schedule]:
        """All but those that cannot be running on its dates."""
        dates = reduce(or_, (train.dates.shifted(days) for days in range(-2, 3)))
        return [other for other, on in self.trains if on & dates]

    def beside(self, train: Schedule, same_way: bool) -> list[Schedule]:
        """Those at one of its places within a few minutes of it, or just those that then go where it does."""
        numbers, dates = set(), train.dates
        for point, ahead in _onward(train):
            reached, left = point.reached, point.left
            for bucket in _buckets(reached, left):
                for number, start, length, onward in self._visits.get((point.location, bucket), ()):
                    days, since = divmod(left - start, DAY_SECONDS)
                    is_close = since <= length + left - reached and (onward == ahead or not same_way)
                    if is_close and self.trains[number][1] & dates.shifted(days):
                        numbers.add(number)
        return [self.trains[number][0] for number in sorted(numbers)]


class Judge:
    """`others` are the request's other trains, and `offered` the paths that they have been offered."""

    def __init__(
        self, rules: Rules, timetable: Neighbourhood, others: Sequence[Schedule], offered: Sequence[Schedule]
    ) -> None:
        self.rules, self.timetable, self.offered = rules, timetable, offered
        self.others = Neighbourhood(others, {point.location for train in others for point in train.points})
        # Trains found in the way by a wider check, which the narrower ones then take in.
        self._crossing: set[str] = set()
        self._distant: set[str] = set()
        self._full: dict[Schedule, list[Finding]] = {}

    def clashes(self, train: Schedule) -> list[Clash]:
        """Some of its errors, found quickly. With none, it has still to pass `clashes_in_full`."""
        for findings in self._quick_checks(train):
            if errors := errors_in(findings):
                return [self._clash(train, finding) for finding in errors]
        return []

    def clashes_in_full(self, train: Schedule) -> list[Clash]:
        errors = errors_in(self.in_full(train))
        self._distant.update(map(other_of, errors))
        return [self._clash(train, finding) for finding in errors]

    def in_full(self, train: Schedule) -> list[Finding]:
        if train not in self._full:
            self._full[train] = self._against(train, [*self.timetable.around(train), *self.others.around(train)])
        return self._full[train]

    def _quick_checks(self, train: Schedule) -> Iterator[list[Finding]]:
        def beside(same_way: bool) -> dict[int, Schedule]:
            return {id(k): k for trains in (self.timetable, self.others) for k in trains.beside(train, same_way)}

        names, near = self._distant | {association.other_uid for association in train.associations}, beside(False)
        first = beside(True) | {id(other): other for name in sorted(names) for other in self._named(name)}
        first |= {key: other for key, other in near.items() if (other.uid or other.train) in self._crossing}
        yield self._against(train, list(first.values()))
        if near.keys() - first.keys():
            findings = self._against(train, list((first | near).values()))
            self._crossing.update(map(other_of, errors_in(findings)))
            yield findings
        if self.offered:  # apart from the rest, because several of them are one train
            yield [finding for finding in self._against(train, self.offered) if finding.other_train is not None]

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


def _onward(train: Schedule) -> Iterator[tuple[TimingPoint, str]]:
    return zip(train.points, (*(point.location for point in train.points[1:]), ""), strict=True)
