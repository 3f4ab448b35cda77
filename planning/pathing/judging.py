"""Puts a trial path to the checks: first against the few trains beside it, and only then against them all."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from planning.checks import two_trains
from planning.checks.deeming import excuse_for
from planning.checks.findings import NEAR_SECONDS, Finding, Report
from planning.checks.inherited import set_apart
from planning.checks.schedules import CHECKS, check_schedules
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.durations import HALF_MINUTE
from planning.pathing.extent import ANY_AMOUNT, Extent
from planning.pathing.inference import extent_of
from planning.pathing.obstacles import OF_TRACKS, Standing, conflicts_in, is_between_trains, obstacles_in
from planning.pathing.restricted import clashes_with, unplaced_restrictions
from planning.possessions import Possession
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint, places_of

# The quick check takes the trains within `_BESIDE` of a path, from an index of the day in parts of `_BUCKET`.
# These affect speed alone, since a path that they let through still has the full check.
_BESIDE = 5 * 60
_BUCKET = 10 * 60


@dataclass(frozen=True)
class Clash:
    """An obstacle at the timing point with this index. The train must move at least this far each way to clear it."""

    finding: Finding
    index: int
    earlier: int = HALF_MINUTE
    later: int = HALF_MINUTE
    extent: Extent = field(default_factory=Extent)
    # The restriction of use that it is with, in words.
    restriction: str = ""

    def to_clear(self, way: int) -> int:
        return self.later if way > 0 else self.earlier


class _Presence(NamedTuple):
    """A train at a place, from a little before it arrives until a little after it leaves."""

    train_number: int
    start: int
    length: int
    next_place: str


class Neighbourhood:
    """The trains that a path must fit among, by place and time of day."""

    def __init__(self, trains: Sequence[Schedule], places: set[str]) -> None:
        self.trains = [(train, train.dates) for train in trains]
        self.named: dict[str, list[Schedule]] = defaultdict(list)
        self._presences: dict[tuple[str, int], list[_Presence]] = defaultdict(list)
        for number, train in enumerate(trains):
            self.named[train.uid or train.train].append(train)
            for point, next_place in _onward(train):
                if point.location in places:
                    start = point.reached - _BESIDE
                    end = point.left + _BESIDE
                    presence = _Presence(number, start, end - start, next_place)
                    for bucket in _buckets(start, end):
                        self._presences[point.location, bucket].append(presence)

    def around(self, train: Schedule) -> list[Schedule]:
        """All but those that cannot be running on its dates."""
        dates = Dates.union(train.dates.shifted(days) for days in range(-2, 3))
        return [other for other, on in self.trains if on & dates]

    def beside(self, train: Schedule, same_way: bool) -> list[Schedule]:
        """Those at one of its places within a few minutes of it, or just those that then go where it does."""
        found: dict[int, Schedule] = {}
        dates = train.dates
        for point, next_place in _onward(train):
            reached = point.reached
            left = point.left
            for bucket in _buckets(reached, left):
                for presence in self._presences.get((point.location, bucket), ()):
                    other, other_dates = self.trains[presence.train_number]
                    days_later, since_start = divmod(left - presence.start, DAY_SECONDS)
                    overlaps = since_start <= presence.length + left - reached
                    is_wanted = presence.next_place == next_place or not same_way
                    if overlaps and is_wanted and other_dates & dates.shifted(days_later):
                        found[presence.train_number] = other
        return [found[number] for number in sorted(found)]


class Judge:
    """`others` are the request's other trains, and `offered` the paths that they have been offered.

    `asked` is the train before the search changes it, and `held` what the checks find in the slots that it amends.
    """

    def __init__(
        self,
        rules: Rules,
        timetable: Neighbourhood,
        others: Sequence[Schedule],
        offered: Sequence[Schedule],
        asked: Schedule | None = None,
        held: Report | None = None,
        near_seconds: int = NEAR_SECONDS,
        possessions: Sequence[Possession] = (),
    ) -> None:
        self.rules = rules
        self.timetable = timetable
        self.offered = offered
        self.others = Neighbourhood(others, places_of(others))
        self.held = held
        self.near_seconds = near_seconds
        self.possessions = possessions
        self._every_check = (*CHECKS, Standing(asked).check) if asked else CHECKS
        self._faults_as_asked = {_fault(found) for found in self.alone(asked)} if asked else set()
        self._met_by_the_slot = {other_of(found) for found in conflicts_in(held)} if held else set()
        # Trains found in the way by the full check, which the quick one then takes in.
        self._found_by_full_check: set[str] = set()
        self._full_reports: dict[Schedule, Report] = {}

    def clashes(self, train: Schedule) -> list[Clash]:
        """Some of its conflicts, found quickly. With none, it has still to pass `clashes_in_full`."""
        if restricted := self._restricted(train):
            return restricted
        beside = [*self.timetable.beside(train, same_way=False), *self.others.beside(train, same_way=False)]
        distant = [other for name in sorted(self._found_by_full_check) for other in self._named(name)]
        near = {id(other): other for other in (*beside, *distant)}
        report = self._report(train, list(near.values()), two_trains.CHECKS)
        # Whether a train stands in a one-train section cannot be told without the train that leaves it.
        one_train = self.rules.derived(_one_train_places)
        found = [
            finding
            for finding in conflicts_in(report)
            if finding.rule != "single_line" or finding.location not in one_train
        ]
        # The paths offered to other trains are checked apart, because they are alternatives and will not all run.
        if self.offered and not found:
            report = self._report(train, self.offered, two_trains.CHECKS)
            found = [finding for finding in conflicts_in(report) if finding.other_train is not None]
        return [self._clash(train, finding) for finding in found]

    def clashes_in_full(self, train: Schedule) -> list[Clash]:
        report = self._in_full(train)
        doubtful = [
            warning for warning in self.new_warnings(train) if warning.rule in OF_TRACKS and not excuse_for(warning)
        ]
        found = [*obstacles_in(report), *doubtful]
        self._found_by_full_check.update(other_of(finding) for finding in found if finding.other_train is not None)
        return [*self._restricted(train), *(self._clash(train, finding) for finding in found)]

    def in_full(self, train: Schedule) -> list[Finding]:
        return self._in_full(train).findings

    def new_warnings(self, train: Schedule) -> list[Finding]:
        """Those about the train itself that it did not have as it was asked for."""
        return [
            finding
            for finding in self.in_full(train)
            if finding.severity == "warning"
            and not (is_between_trains(finding) or finding.existing or _fault(finding) in self._faults_as_asked)
        ]

    def not_checked(self, train: Schedule) -> list[Finding]:
        """The restrictions that it cannot be taken round, because their places are not known."""
        return list(unplaced_restrictions(train, self.possessions, self.rules))

    def alone(self, train: Schedule) -> list[Finding]:
        """What is found with no other train about."""
        return [finding for finding in self._report(train, (), CHECKS).findings if not finding.existing]

    def _restricted(self, train: Schedule) -> list[Clash]:
        return [
            replace(
                _clash_within(extent, train, finding),
                restriction=f"the restriction of use {possession.name}, from {possession.times},",
            )
            for possession in self.possessions
            for finding, extent in clashes_with(possession, train, self.rules)
        ]

    def _in_full(self, train: Schedule) -> Report:
        if train not in self._full_reports:
            around = [*self.timetable.around(train), *self.others.around(train)]
            self._full_reports[train] = self._report(train, around, self._every_check)
        return self._full_reports[train]

    def _report(self, train: Schedule, against: Sequence[Schedule], checks: Sequence[Check]) -> Report:
        report = check_schedules([train], self.rules, against, checks=checks, near_seconds=self.near_seconds)
        if self.held:
            set_apart(report, self.held)
        return report

    def _named(self, name: str) -> list[Schedule]:
        return [*self.timetable.named.get(name, ()), *self.others.named.get(name, ())]

    def _clash(self, train: Schedule, finding: Finding) -> Clash:
        name = other_of(finding)
        offered = [other for other in self.offered if (other.uid or other.train) == name]
        extent = extent_of(finding, train, [*self._named(name), *offered], self.rules)
        # A clash that is no worse than the slot's own is allowed, so this one says nothing of other times.
        if name in self._met_by_the_slot:
            extent = extent.without_slack()
        return _clash_within(extent, train, finding)


def _clash_within(extent: Extent, train: Schedule, finding: Finding) -> Clash:
    places = [point.location for point in train.points]
    return Clash(
        finding=finding,
        index=places.index(finding.location) if finding.location in places else 0,
        earlier=_past(slack.earlier for slack in extent.slack.values()),
        later=_past(slack.later for slack in extent.slack.values()),
        extent=extent,
    )


def errors_in(findings: Sequence[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


def other_of(finding: Finding) -> str:
    return finding.other_uid or finding.other_train or ""


def _past(slacks: Iterable[int]) -> int:
    """The first half minute beyond the least of these."""
    return (min(slacks, default=ANY_AMOUNT) // HALF_MINUTE + 1) * HALF_MINUTE


def _fault(finding: Finding) -> tuple[str, str, str | None]:
    return finding.rule, finding.location, finding.to


def _one_train_places(rules: Rules) -> set[str]:
    sections = (rule for rule in rules.of_kind("single_line") if rule["working"])
    return {place for rule in sections for place in rules.geography.between(rule.route, rule.at, rule.to)}


def _buckets(start: int, end: int) -> set[int]:
    return {bucket % (DAY_SECONDS // _BUCKET) for bucket in range(start // _BUCKET, end // _BUCKET + 1)}


def _onward(train: Schedule) -> Iterator[tuple[TimingPoint, str]]:
    """Each point with the next place, which is empty for the last."""
    return zip(train.points, (*(point.location for point in train.points[1:]), ""), strict=True)
