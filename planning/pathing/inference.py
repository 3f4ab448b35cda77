"""Works out how far a clash extends, from its finding and the two trains' times.

This is what lets a search pass over most paths unchecked, so it must never claim too much. A finding of a kind that
is not known here extends to nothing but the very path that had it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product

from planning.checks.findings import Finding
from planning.checks.two_trains.stated import Stated
from planning.checks.two_trains.unknown_margins import NO_LAYOUT, NOT_LOADED
from planning.pathing.extent import ANY_AMOUNT, LEFT, LINE_IN, LINE_OUT, PLATFORM, REACHED, Extent
from planning.pathing.obstacles import OF_A_PLATFORM, OF_TRACKS, PASSED_AT_A_STOP, STOCK_IN_THE_PLATFORM
from planning.rules import Rules
from planning.rules.sections import Sections
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint, nearest

_MARGINS = ("junction_margin", "platform_end")
_OF_ONE_STAND = ("dwell", "maximum_dwell", "reversal", "turnround", "maximum_turnround", "attachment", "detachment")
# At a long enough stop with one of these activities, the checks take a train to be out of the way of others.
_PUT_BY = frozenset(("A", "OP", "RM", "RR"))


def extent_of(finding: Finding, train: Schedule, others: Sequence[Schedule], rules: Rules) -> Extent:
    """`others` are the schedules that the finding's other train may be.

    A finding does not say which of the two is in front, or at which of their times. Every reading that their times
    bear out is taken, and the clash is held to extend only as far as they all do.
    """
    extent = _Reading(finding, train.points, others, rules).read()
    if not (extent.slack or extent.tracks):
        for index in range(len(train.points)):
            extent.needs_everything_at(index)
    watched = rules.derived(_watched_crossings).get(finding.location, ())
    for index, point in enumerate(train.points):
        if point.location in watched:
            extent.needs_tracks_at(index)
    return extent


class _Reading:
    """Works out one finding's extent. Each kind of finding has a method, which says what that clash needs."""

    def __init__(
        self, finding: Finding, points: Sequence[TimingPoint], others: Sequence[Schedule], rules: Rules
    ) -> None:
        self.finding = finding
        self.points = points
        self.others = others
        self.rules = rules
        self.actual = finding.actual_seconds or 0
        # The most that the gap can grow and still be too small.
        self.room_to_grow = _least_that_may_clear(finding, rules) - self.actual - 1
        self.extent = Extent()

    def read(self) -> Extent:
        if method := self._method():
            method()
        return self.extent

    def _method(self) -> Callable[[], None] | None:
        rule = self.finding.rule
        if rule in OF_TRACKS:
            return self.tracks
        if rule in _OF_ONE_STAND:
            return self.stand
        if self.finding.problem == NO_LAYOUT:
            return self.untimed
        if rule == "headway":
            return self.section if self.finding.to else self.margin
        methods = {
            **dict.fromkeys(_MARGINS, self.margin),
            "reoccupation": self.reoccupation,
            "single_line": self.single_line,
            "opposing_move": self.section,
            "overtaking": self.overtaking,
            "capacity": self.departure,
            "working_order": self.times,
            "midnight": self.midnight,
            PASSED_AT_A_STOP: self.passed,
            STOCK_IN_THE_PLATFORM: self.stock,
        }
        return methods.get(rule)

    def own_indexes(self, place: str | None) -> list[int]:
        return [index for index, point in enumerate(self.points) if point.location == place]

    def their_points(self, place: str | None) -> Iterator[TimingPoint]:
        return (point for other in self.others for point in other.points if point.location == place)

    def margin(self) -> None:
        """One time of each train is too close to one of the other's."""
        here = self.finding.location
        self._too_close(own_place=here, their_place=here)
        if self.finding.rule in _MARGINS:
            for far in self.rules.derived(_paired_places).get(here, ()):
                self._too_close(own_place=here, their_place=far)
                self._too_close(own_place=far, their_place=here)

    def _too_close(self, own_place: str, their_place: str) -> None:
        their_times = {time for point in self.their_points(their_place) for time in (point.reached, point.left)}
        for index, event, their_time in product(self.own_indexes(own_place), (REACHED, LEFT), their_times):
            gap = _after(getattr(self.points[index], event), their_time)
            if abs(gap) == self.actual:
                self._keep_order_and_gap(index, event, gap)
                self.extent.needs_tracks_at(index)

    def _keep_order_and_gap(self, index: int, event: str, gap: int) -> None:
        """It stays on the same side of the other train's time, since the rule for the other order may differ."""
        if gap > 0:
            self.extent.needs_time(index, event, earlier=gap - 1, later=self.room_to_grow)
        elif gap < 0:
            self.extent.needs_time(index, event, earlier=self.room_to_grow, later=-gap - 1)
        else:
            self.extent.needs_time(index, event)

    def untimed(self) -> None:
        """One train changes line at a place that the other runs through untimed, at about the same time."""
        place = self.finding.location
        slack = min(self.room_to_grow, (self.finding.required_seconds or 0) - 1)
        for index in self.own_indexes(place):
            self.extent.needs_time(index, REACHED, earlier=ANY_AMOUNT, later=slack)
            self.extent.needs_time(index, LEFT, earlier=slack, later=ANY_AMOUNT)
            self.extent.tracks.update(((index, LINE_IN), (index, LINE_OUT)))
        sections = self.rules.derived(Sections)
        for index, (start, end) in enumerate(pairwise(self.points)):
            ends = start.location, end.location
            if place not in ends and place in self.rules.geography.between(sections.leg(*ends).route, *ends):
                self.extent.needs_time(index, LEFT, earlier=ANY_AMOUNT, later=slack)
                self.extent.needs_time(index + 1, REACHED, earlier=slack, later=ANY_AMOUNT)
                self.extent.tracks.add((index, LINE_OUT))

    def reoccupation(self) -> None:
        """One train comes into a platform too soon after the other leaves it, or before it does."""
        for index in self.own_indexes(self.finding.location):
            own = self.points[index]
            for other in self.their_points(self.finding.location):
                behind = _after(own.reached, other.reached)
                # With no platforms shown, a train that outstays another is taken to be in a loop.
                both_have_platforms = bool(own.platform and other.platform)
                if behind >= 0 and _after(own.reached, other.left) == self.actual:
                    self._second_in_platform(index, behind, both_have_platforms)
                if behind <= 0 and _after(other.reached, own.left) == self.actual:
                    self._first_in_platform(index, -behind, both_have_platforms)

    def _second_in_platform(self, index: int, behind: int, both_have_platforms: bool) -> None:
        overlaps = self.actual < 0
        after_the_other = behind if overlaps else self.actual
        self.extent.needs_time(index, REACHED, earlier=after_the_other - 1, later=self.room_to_grow)
        if overlaps and not both_have_platforms:
            self.extent.needs_time(index, LEFT, earlier=0, later=ANY_AMOUNT)
        self.extent.needs_tracks_at(index)

    def _first_in_platform(self, index: int, ahead: int, both_have_platforms: bool) -> None:
        overlaps = self.actual < 0
        if overlaps:
            self.extent.needs_time(index, REACHED, earlier=ANY_AMOUNT, later=ahead - 1)
            later = ANY_AMOUNT if both_have_platforms else 0
        else:
            later = self.actual - 1
        self.extent.needs_time(index, LEFT, earlier=self.room_to_grow, later=later)
        self.extent.needs_tracks_at(index)

    def single_line(self) -> None:
        """What stands at the end of a one-train section depends on third trains, so there nothing is inferred."""
        sections = self.rules.derived(Sections)
        one_train = [
            index
            for index, (start, end) in enumerate(pairwise(self.points))
            for stretch in sections.leg(start.location, end.location).single_lines
            if stretch.rule["working"] and self.finding.location in stretch.places
        ]
        for index in one_train:
            self.extent.needs_everything_at(index)
            self.extent.needs_everything_at(index + 1)
        if not one_train:
            self.section()

    def section(self) -> None:
        """One train enters a section while the other has it. The finding's places are those of the second."""
        for index in self.own_indexes(self.finding.location):
            left = self.points[index].left
            if any(_after(left, point.left) == self.actual for other in self.others for point in other.points):
                self._keep_order_and_gap(index, LEFT, self.actual)
                self._through(index, next((end for end in self.own_indexes(self.finding.to) if end > index), index))
        entries = {point.left for point in self.their_points(self.finding.location)}
        for index, point in enumerate(self.points[:-1]):
            if any(_after(entry, point.left) == self.actual for entry in entries):
                self._entering_first(index)

    def _entering_first(self, entry: int) -> None:
        """It enters first, and is too late out. Each time that the other may be waiting for is taken as its exit."""
        clear = self.points[entry].left + (self.finding.required_seconds or 0)
        exits = [
            (index, event)
            for index in range(entry + 1, len(self.points))
            for event in (REACHED, LEFT)
            if self._may_be_exit(getattr(self.points[index], event), event, clear)
        ]
        for index, event in exits:
            self.extent.needs_time(index, event, earlier=self.room_to_grow, later=ANY_AMOUNT)
        if exits:
            self.extent.needs_time(entry, LEFT, earlier=ANY_AMOUNT, later=self.actual - 1)
            self._through(entry, max(index for index, _ in exits))

    def _may_be_exit(self, time: int, event: str, clear: int) -> bool:
        if self.finding.rule == "headway":  # absolute block adds an allowance, which the finding does not give
            return time <= clear
        return event == REACHED and time == clear

    def _through(self, first: int, last: int) -> None:
        self.extent.needs_lines_between(first, last)
        if self.finding.rule == "headway":
            for index in range(first, last + 1):
                self.extent.needs_tracks_at(index)

    def overtaking(self) -> None:
        """The two leave one place in one order, and reach the next in the other."""
        lead = -self.actual
        for start in self.own_indexes(self.finding.location):
            end = next((index for index in self.own_indexes(self.finding.to) if index > start), None)
            if end is None:
                continue
            leads = {_after(point.reached, self.points[end].reached) for point in self.their_points(self.finding.to)}
            for behind in {
                _after(self.points[start].left, point.left) for point in self.their_points(self.finding.location)
            }:
                if behind > 0 and lead in leads:
                    self.extent.needs_time(start, LEFT, earlier=behind - 1, later=ANY_AMOUNT)
                    self.extent.needs_time(end, REACHED, earlier=ANY_AMOUNT, later=lead - 1)
                    self.extent.needs_lines_between(start, end)
                if behind < 0 and -lead in leads:
                    self._overtaken(start, end, ahead=-behind, lead=lead)

    def _overtaken(self, start: int, end: int, ahead: int, lead: int) -> None:
        self.extent.needs_time(start, LEFT, earlier=ANY_AMOUNT, later=ahead - 1)
        self.extent.needs_time(end, REACHED, earlier=lead - 1, later=ANY_AMOUNT)
        self.extent.needs_lines_between(start, end)
        for index in range(start + 1, end):
            reverses = self.points[index - 1].location == self.points[index + 1].location
            if reverses or _PUT_BY.intersection(self.points[index].activities.split()):
                self.extent.needs_everything_at(index)

    def passed(self) -> None:
        """Another train comes by while it stands."""
        for index in self.own_indexes(self.finding.location):
            self.extent.needs_time(index, REACHED, earlier=ANY_AMOUNT, later=self.actual - 1)
            self.extent.needs_time(index, LEFT, earlier=self.room_to_grow, later=ANY_AMOUNT)
            self.extent.needs_tracks_at(index)

    def stock(self) -> None:
        """It comes into a platform in which another train has ended."""
        for index in self.own_indexes(self.finding.location):
            self.extent.needs_time(index, REACHED, earlier=self.actual - 1, later=self.room_to_grow)
            self.extent.tracks.add((index, PLATFORM))

    def departure(self) -> None:
        for index in self.own_indexes(self.finding.location):
            self.extent.needs_time(index, LEFT)

    def times(self) -> None:
        for index in self.own_indexes(self.finding.location):
            self.extent.needs_time(index, REACHED)
            self.extent.needs_time(index, LEFT)

    def midnight(self) -> None:
        for index in self.own_indexes(self.finding.location):
            for event in (REACHED, LEFT):
                if getattr(self.points[index], event) % DAY_SECONDS == 0:
                    self.extent.needs_time(index, event)

    def stand(self) -> None:
        """A fault in one of its own stops."""
        for index in self.own_indexes(self.finding.location):
            self.extent.needs_everything_at(index)

    def tracks(self) -> None:
        """A fault in a platform or line holds at any time, unless a rule there has hours or days."""
        beside = 0 if self.finding.rule in OF_A_PLATFORM else 1
        for index in self.own_indexes(self.finding.location):
            for near in range(max(index - beside, 0), min(index + beside + 1, len(self.points))):
                self.extent.needs_tracks_at(near)
        if {self.finding.location, ""} & self.rules.derived(_timed_places).get(self.finding.rule, set()):
            self.times()


def _after(time: int, other: int) -> int:
    """How long after the other it is, on the nearest day."""
    return nearest(time, other) - other


def _least_that_may_clear(finding: Finding, rules: Rules) -> int:
    """Where a place's moves are not loaded, a margin of its own may clear a pair sooner than the finding says."""
    required = finding.required_seconds or 0
    if finding.problem != NOT_LOADED:
        return required
    margins = (rule.value or 0 for rule in rules.derived(Stated).at(finding.location).margins if rule.at)
    return min([required, *(margin for margin in margins if margin > (finding.actual_seconds or 0))])


def _paired_places(rules: Rules) -> dict[str, set[str]]:
    """Where a margin's first move is timed, by where its second is."""
    paired: dict[str, set[str]] = {}
    for rule in (rule for kind in _MARGINS for rule in rules.of_kind(kind) if rule.to):
        paired.setdefault(rule.to, set()).add(rule.at)
    return paired


def _timed_places(rules: Rules) -> dict[str, set[str]]:
    """By kind of rule, the places where one holds only at some hours or on some days."""
    timed: dict[str, set[str]] = {}
    for rule in rules.values:
        if rule.terms.get("hours") or rule.terms.get("days"):
            timed.setdefault(rule.kind, set()).add(rule.at)
    return timed


def _watched_crossings(rules: Rules) -> dict[str, set[str]]:
    """By the place of a rule, the other places where it asks whether a train changes line."""
    watched: dict[str, set[str]] = {}
    for rule in rules.values:
        selectors = f"{rule.terms.get('trains', '')} {rule.terms.get('following', '')}"
        for places in re.findall(r"crossing \S+ to \S+ at (\S+)", selectors):
            for place in (rule.at, rule.to):
                watched.setdefault(place, set()).update(places.split("/"))
    return watched
