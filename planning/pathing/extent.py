"""How far a clash extends: the other times and tracks at which the checks would find it too.

This is what lets a search pass over most paths unchecked, so it must never claim too much. A finding of a kind that
is not known here extends to nothing but the very path that had it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from planning.checks.findings import Finding
from planning.checks.two_trains.margins import NO_LAYOUT
from planning.pathing.obstacles import OF_A_PLATFORM, OF_TRACKS, PASSED_AT_A_STOP, STOCK_IN_THE_PLATFORM
from planning.rules import Rules
from planning.rules.sections import Sections
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint, nearest

REACHED = "reached"
LEFT = "left"
LINE_IN = "line_in"
PLATFORM = "platform"
LINE_OUT = "line_out"
ANY_AMOUNT = DAY_SECONDS

_EVERY_TRACK = (LINE_IN, PLATFORM, LINE_OUT)
_MARGINS = ("junction_margin", "platform_end")
_OF_ONE_STAND = ("dwell", "maximum_dwell", "reversal", "turnround", "maximum_turnround", "attachment", "detachment")
# With one of these, a long enough stop shows that the train is out of the way.
_PUT_BY = frozenset(("A", "OP", "RM", "RR"))


@dataclass
class Extent:
    """The clash stays while all these times are within their slack, and these tracks are the same."""

    # By index and event: how many seconds earlier, and later, it can be.
    slack: dict[tuple[int, str], tuple[int, int]] = field(default_factory=dict)
    tracks: set[tuple[int, str]] = field(default_factory=set)

    def time(self, index: int, event: str, earlier: int = 0, later: int = 0) -> None:
        known_earlier, known_later = self.slack.get((index, event), (ANY_AMOUNT, ANY_AMOUNT))
        self.slack[index, event] = min(max(earlier, 0), known_earlier), min(max(later, 0), known_later)

    def place(self, index: int) -> None:
        self.tracks.update((index, track) for track in _EVERY_TRACK)

    def legs(self, first: int, last: int) -> None:
        for index in range(first, last):
            self.tracks.update(((index, LINE_OUT), (index + 1, LINE_IN)))

    def without_slack(self) -> "Extent":
        return Extent(dict.fromkeys(self.slack, (0, 0)), self.tracks)

    def exactly(self, index: int) -> None:
        self.time(index, REACHED)
        self.time(index, LEFT)
        self.place(index)


def extent_of(finding: Finding, train: Schedule, others: Sequence[Schedule], rules: Rules) -> Extent:
    """`others` are the schedules that the finding's other train may be.

    A finding does not say which of the two is in front, or at which of their times. Every reading that their times
    bear out is taken, and the clash is held to extend only as far as they all do.
    """
    reading = _Reading(finding, train.points, others, rules)
    reading.method()()
    extent = reading.extent
    if not (extent.slack or extent.tracks):
        for index in range(len(train.points)):
            extent.exactly(index)
    watched = rules.derived(_watched_crossings).get(finding.location, ())
    for index, point in enumerate(train.points if watched else ()):
        if point.location in watched:
            extent.place(index)
    return extent


class _Reading:
    def __init__(
        self, finding: Finding, points: Sequence[TimingPoint], others: Sequence[Schedule], rules: Rules
    ) -> None:
        self.finding = finding
        self.points = points
        self.others = others
        self.rules = rules
        self.actual = finding.actual_seconds or 0
        # The most that the gap can grow and still be too small.
        self.short = (finding.required_seconds or 0) - self.actual - 1
        self.extent = Extent()

    def method(self) -> Callable[[], None]:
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
        return methods.get(rule, lambda: None)

    def own(self, place: str | None) -> list[int]:
        return [index for index, point in enumerate(self.points) if point.location == place]

    def theirs(self, place: str | None) -> Iterator[TimingPoint]:
        return (point for other in self.others for point in other.points if point.location == place)

    def margin(self) -> None:
        """One time of each train is too close to one of the other's."""
        here = self.finding.location
        paired = self.rules.derived(_paired_places).get(here, ()) if self.finding.rule in _MARGINS else ()
        for own_place, their_place in {
            (here, here),
            *((here, far) for far in paired),
            *((far, here) for far in paired),
        }:
            times = {time for point in self.theirs(their_place) for time in (point.reached, point.left)}
            for index in self.own(own_place):
                for event in (REACHED, LEFT):
                    for gap in (_after(getattr(self.points[index], event), time) for time in times):
                        if abs(gap) == self.actual:
                            self._inside(index, event, gap)
                            self.extent.place(index)

    def _inside(self, index: int, event: str, gap: int) -> None:
        """It stays on the same side of the other train's time, since the rule for the other order may differ."""
        if gap > 0:
            self.extent.time(index, event, earlier=gap - 1, later=self.short)
        elif gap < 0:
            self.extent.time(index, event, earlier=self.short, later=-gap - 1)
        else:
            self.extent.time(index, event)

    def untimed(self) -> None:
        """One train changes line at a place that the other runs through untimed, at about the same time."""
        place = self.finding.location
        slack = min(self.short, (self.finding.required_seconds or 0) - 1)
        for index in self.own(place):
            self.extent.time(index, REACHED, earlier=ANY_AMOUNT, later=slack)
            self.extent.time(index, LEFT, earlier=slack, later=ANY_AMOUNT)
            self.extent.tracks.update(((index, LINE_IN), (index, LINE_OUT)))
        sections = self.rules.derived(Sections)
        for index, (start, end) in enumerate(pairwise(self.points)):
            ends = start.location, end.location
            if place not in ends and place in self.rules.geography.between(sections.leg(*ends).route, *ends):
                self.extent.time(index, LEFT, earlier=ANY_AMOUNT, later=slack)
                self.extent.time(index + 1, REACHED, earlier=slack, later=ANY_AMOUNT)
                self.extent.tracks.add((index, LINE_OUT))

    def reoccupation(self) -> None:
        extent = self.extent
        for index in self.own(self.finding.location):
            own = self.points[index]
            for other in self.theirs(self.finding.location):
                behind = _after(own.reached, other.reached)
                # With no platforms shown, a train that outstays another is taken to be in a loop.
                same_platform = bool(own.platform and other.platform)
                if behind >= 0 and _after(own.reached, other.left) == self.actual:
                    extent.time(index, REACHED, (behind if self.actual < 0 else self.actual) - 1, self.short)
                    if self.actual < 0 and not same_platform:
                        extent.time(index, LEFT, earlier=0, later=ANY_AMOUNT)
                    extent.place(index)
                if behind <= 0 and _after(other.reached, own.left) == self.actual:
                    if self.actual < 0:
                        extent.time(index, REACHED, earlier=ANY_AMOUNT, later=-behind - 1)
                        extent.time(index, LEFT, earlier=self.short, later=ANY_AMOUNT if same_platform else 0)
                    else:
                        extent.time(index, LEFT, earlier=self.short, later=self.actual - 1)
                    extent.place(index)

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
            self.extent.exactly(index)
            self.extent.exactly(index + 1)
        if not one_train:
            self.section()

    def section(self) -> None:
        """One train enters a section while the other has it. The finding's places are those of the second."""
        for index in self.own(self.finding.location):
            left = self.points[index].left
            if any(_after(left, point.left) == self.actual for other in self.others for point in other.points):
                self._inside(index, LEFT, self.actual)
                self._through(index, next((end for end in self.own(self.finding.to) if end > index), index))
        entries = {point.left for point in self.theirs(self.finding.location)}
        for index, point in enumerate(self.points[:-1]):
            if any(_after(entry, point.left) == self.actual for entry in entries):
                self._holding(index)

    def _holding(self, entry: int) -> None:
        """It is first in. It is too late out at one of the times that fall within what the other must wait."""
        clear = self.points[entry].left + (self.finding.required_seconds or 0)
        exits = [
            (index, event)
            for index in range(entry + 1, len(self.points))
            for event in (REACHED, LEFT)
            if self._may_be_exit(getattr(self.points[index], event), event, clear)
        ]
        for index, event in exits:
            self.extent.time(index, event, earlier=self.short, later=ANY_AMOUNT)
        if exits:
            self.extent.time(entry, LEFT, earlier=ANY_AMOUNT, later=self.actual - 1)
            self._through(entry, max(index for index, _ in exits))

    def _may_be_exit(self, time: int, event: str, clear: int) -> bool:
        if self.finding.rule == "headway":  # absolute block adds an allowance, which the finding does not give
            return time <= clear
        return event == REACHED and time == clear

    def _through(self, first: int, last: int) -> None:
        self.extent.legs(first, last)
        if self.finding.rule == "headway":
            for index in range(first, last + 1):
                self.extent.place(index)

    def overtaking(self) -> None:
        lead = -self.actual
        for start in self.own(self.finding.location):
            end = next((index for index in self.own(self.finding.to) if index > start), None)
            if end is None:
                continue
            leads = {_after(point.reached, self.points[end].reached) for point in self.theirs(self.finding.to)}
            for behind in {_after(self.points[start].left, point.left) for point in self.theirs(self.finding.location)}:
                if behind > 0 and lead in leads:
                    self.extent.time(start, LEFT, earlier=behind - 1, later=ANY_AMOUNT)
                    self.extent.time(end, REACHED, earlier=ANY_AMOUNT, later=lead - 1)
                    self.extent.legs(start, end)
                if behind < 0 and -lead in leads:
                    self._overtaken(start, end, ahead=-behind, lead=lead)

    def _overtaken(self, start: int, end: int, ahead: int, lead: int) -> None:
        self.extent.time(start, LEFT, earlier=ANY_AMOUNT, later=ahead - 1)
        self.extent.time(end, REACHED, earlier=lead - 1, later=ANY_AMOUNT)
        self.extent.legs(start, end)
        for index in range(start + 1, end):
            reverses = self.points[index - 1].location == self.points[index + 1].location
            if reverses or _PUT_BY.intersection(self.points[index].activities.split()):
                self.extent.exactly(index)

    def passed(self) -> None:
        for index in self.own(self.finding.location):
            self.extent.time(index, REACHED, earlier=ANY_AMOUNT, later=self.actual - 1)
            self.extent.time(index, LEFT, earlier=self.short, later=ANY_AMOUNT)
            self.extent.place(index)

    def stock(self) -> None:
        for index in self.own(self.finding.location):
            self.extent.time(index, REACHED, earlier=self.actual - 1, later=self.short)
            self.extent.tracks.add((index, PLATFORM))

    def departure(self) -> None:
        for index in self.own(self.finding.location):
            self.extent.time(index, LEFT)

    def times(self) -> None:
        for index in self.own(self.finding.location):
            self.extent.time(index, REACHED)
            self.extent.time(index, LEFT)

    def midnight(self) -> None:
        for index in self.own(self.finding.location):
            for event in (REACHED, LEFT):
                if getattr(self.points[index], event) % DAY_SECONDS == 0:
                    self.extent.time(index, event)

    def stand(self) -> None:
        for index in self.own(self.finding.location):
            self.extent.exactly(index)

    def tracks(self) -> None:
        """A fault in a platform or line holds at any time, unless a rule there has hours or days."""
        beside = 0 if self.finding.rule in OF_A_PLATFORM else 1
        for index in self.own(self.finding.location):
            for near in range(max(index - beside, 0), min(index + beside + 1, len(self.points))):
                self.extent.place(near)
        if {self.finding.location, ""} & self.rules.derived(_timed_places).get(self.finding.rule, set()):
            self.times()


def _after(time: int, other: int) -> int:
    """How long after the other it is, on the nearest day."""
    return nearest(time, other) - other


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
