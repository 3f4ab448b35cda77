"""Where and when a train is, or may be, within a restriction of use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

from planning.checks.possessions.clock import Span, dates_caught
from planning.checks.possessions.tracks import Blocked, any_holds
from planning.checks.two_trains.visits import Visit, visits_of
from planning.dates.running_dates import Dates
from planning.possessions import Possession
from planning.possessions.matching import without_platforms
from planning.possessions.places import readings_of
from planning.possessions.ways import Section, Step, Way, Ways
from planning.rules import Rules
from planning.rules.sections import Sections
from planning.rules.trains import Answer
from planning.trains.schedule import Schedule


class Doubt(Enum):
    """Why a train may not be on a blocked line after all. Of several, the first here is the one to report."""

    NONE = ""
    LINE = "Its line or platform there is not stated, or may be one that is blocked."
    LINES = "The restriction does not show which lines it blocks."
    TIME = "Its timing points do not show just when it is on the blocked line."
    CLOCKS = "The clocks change that night, so its times can be read in two ways."
    WAY = "Its timing points do not show whether it goes that way."
    BESIDE = "It does not run along the section, and may be clear of it there."
    END = "That is an end of the section, which may be left open."
    PLACE = "The restriction's place is not matched to the loaded rules."


@dataclass(frozen=True)
class Encounter:
    """From the timing point with the index `first` to that with `last`. They are equal for one place."""

    first: int
    last: int
    span: Span
    doubt: Doubt
    dates: Dates


class _Use(NamedTuple):
    """A part of a journey. The train is surely there in `sure`, and is not there outside `span`."""

    first: int
    last: int
    span: Span
    sure: Span
    doubt: Doubt


def encounters(train: Schedule, dates: Dates, possession: Possession, rules: Rules) -> list[Encounter]:
    """Those on any of `dates`, in the order of its journey."""
    if not (possession.blocks and train.points):
        return []
    section = rules.derived(Ways).section(possession.tiplocs)
    if section and not any(point.location in section.near for point in train.points):
        return []
    departs = train.points[0].left
    journey = Span(train.points[0].reached, train.points[-1].left + 1)
    dates = dates_caught(journey, departs, dates, possession).possibly
    if not dates:
        return []
    found = []
    for use in _uses(train, possession, rules):
        possibly = dates_caught(use.span, departs, dates, possession).possibly
        whole = Encounter(first=use.first, last=use.last, span=use.span, doubt=use.doubt, dates=possibly)
        if use.doubt is not Doubt.NONE:
            found.append(whole)
        elif possibly:
            caught = dates_caught(use.sure, departs, possibly, possession)
            found.append(replace(whole, dates=caught.surely))
            found.append(replace(whole, doubt=Doubt.CLOCKS, dates=caught.possibly - caught.surely))
            found.append(replace(whole, doubt=Doubt.TIME, dates=possibly - caught.possibly))
    return [encounter for encounter in found if encounter.dates]


def _uses(train: Schedule, possession: Possession, rules: Rules) -> Iterator[_Use]:
    ways = rules.derived(Ways)
    visits = visits_of(train, rules.derived(Sections))
    if section := ways.section(possession.tiplocs):
        yield from _Journey(visits, possession, section, rules).uses()
        return
    place, _ = without_platforms(possession.place)
    meant = [ways.section(way.places) for way in readings_of(place, rules, possession.routes)]
    for section in filter(None, meant):
        for use in _Journey(visits, possession, section, rules).uses():
            yield use._replace(doubt=Doubt.PLACE)
    if not meant:
        yield from _on_the_network(visits, possession.routes, rules)


def _on_the_network(visits: Sequence[Visit], routes: Sequence[str], rules: Rules) -> Iterator[_Use]:
    """A place that is not known at all can be anywhere but on another manager's routes."""
    for index, start in enumerate(visits):
        if end := start.after:
            joining = rules.geography.routes_joining(start.place, end.place)
            if not (routes and joining) or set(joining) & set(routes):
                span = Span(start.reached, end.left + 1)
                yield _Use(first=index, last=index + 1, span=span, sure=span, doubt=Doubt.PLACE)


class _Journey:
    """One train's way, set against one section."""

    def __init__(self, visits: Sequence[Visit], possession: Possession, section: Section, rules: Rules) -> None:
        self.visits = visits
        self.section = section
        self.rules = rules
        self.blocked = Blocked(possession, section, rules)
        self.line_doubt = Doubt.LINE if possession.has_known_lines else Doubt.LINES

    def uses(self) -> Iterator[_Use]:
        for index, visit in enumerate(self.visits):
            if visit.place in self.section.places and (use := self._at(index, visit)):
                yield use
            if visit.after and (use := self._onward(index, visit, visit.after)):
                yield use
        yield from self._round_unknown_places()

    def _round_unknown_places(self) -> Iterator[_Use]:
        """Timing points that the rules do not have may be on the route between two that they have, or off it."""
        routes_at = self.rules.geography.routes_at
        known = [(index, visit) for index, visit in enumerate(self.visits) if visit.place in routes_at]
        for (first, start), (last, end) in pairwise(known):
            if last > first + 1 and start.place != end.place:
                ways = self.rules.derived(Ways).between(start.place, end.place)
                if any(map(self._goes_through, ways)):
                    span = Span(start.left, end.reached + 1)
                    yield _Use(first=first, last=last, span=span, sure=span, doubt=Doubt.WAY)

    def _at(self, index: int, visit: Visit) -> _Use | None:
        line_in = self.blocked.track(visit.track_in, visit.leg_in) if visit.before else False
        line_out = self.blocked.track(visit.track_out, visit.leg_out) if visit.after else False
        steps_in = self._steps(visit.before, visit)[-1:]
        steps_out = self._steps(visit, visit.after)[:1]
        along = [
            answer
            for answer, steps in ((line_in, steps_in), (line_out, steps_out))
            if self.section.steps.intersection(steps)
        ]
        doubt = Doubt.NONE
        if self.section.steps:
            is_an_end = visit.place in self.section.ends
            routes = {step.route for step in (*steps_in, *steps_out)}
            if is_an_end and steps_in and steps_out and visit.runs_through and routes.isdisjoint(self.section.routes):
                # A branch that is blocked from its junction leaves the main line open.
                return None
            if is_an_end:
                doubt = Doubt.END
            elif not along:
                doubt = Doubt.BESIDE
        answer = any_holds(along or (line_in, line_out, self.blocked.platform(visit.point.platform)))
        span = Span(visit.reached, visit.left + 1)
        return self._if_blocked(answer, _Use(first=index, last=index, span=span, sure=span, doubt=doubt))

    def _onward(self, index: int, start: Visit, end: Visit) -> _Use | None:
        ways = self._ways(start, end)
        through = [way for way in ways if self._goes_through(way)]
        if not through and (ways or not self._may_be_skipped(start, end)):
            return None
        span = Span(start.left, max(end.reached, start.left + 1))
        leaving = self.blocked.track(start.track_out, start.leg_out)
        arriving = self.blocked.track(end.track_in, end.leg_in)
        # A restriction that lasts for the whole leg catches the train wherever on the leg it is.
        sure = Span(enters=span.leaves - 1, leaves=span.enters + 1)
        if len(through) != 1 or len(ways) != 1:
            doubt = Doubt.WAY
        elif not self.section.steps:
            doubt = Doubt.NONE if self._is_on_the_running_lines(through[0]) else Doubt.WAY
        else:
            inside = [step in self.section.steps for step in through[0].steps]
            doubt = Doubt.NONE
            if all(inside) and leaving and arriving:
                sure = span
            elif inside[0] and leaving:
                sure = Span(span.enters, span.enters + 1)
            elif inside[-1] and arriving:
                sure = Span(span.leaves - 1, span.leaves)
            elif leaving != arriving:
                doubt = self.line_doubt
        answer = any_holds((leaving, arriving, self.blocked.platform("")))
        return self._if_blocked(answer, _Use(first=index, last=index + 1, span=span, sure=sure, doubt=doubt))

    def _if_blocked(self, answer: Answer, use: _Use) -> _Use | None:
        if answer is None:
            return use._replace(doubt=self.line_doubt)
        return use if answer else None

    def _ways(self, start: Visit, end: Visit) -> Sequence[Way]:
        """Of two routes through both places, it is on the one that the other checks take it to be on."""
        ways = self.rules.derived(Ways)
        if start.leg_out and start.leg_out.route in self.rules.geography.routes_joining(start.place, end.place):
            return [ways.along(start.leg_out.route, start.place, end.place)]
        return ways.between(start.place, end.place) if start.place != end.place else []

    def _steps(self, start: Visit | None, end: Visit | None) -> tuple[Step, ...]:
        ways = self._ways(start, end) if start and end else []
        return ways[0].steps if len(ways) == 1 else ()

    def _goes_through(self, way: Way) -> bool:
        if self.section.steps:
            return not self.section.steps.isdisjoint(way.steps)
        return not self.section.places.isdisjoint(way.places[1:-1])

    def _may_be_skipped(self, start: Visit, end: Visit) -> bool:
        """For two places that the rules know and do not join: whether one of them is on the section's route."""
        routes = [self.rules.geography.routes_at.get(visit.place, ()) for visit in (start, end)]
        is_on_its_route = any(self.section.routes.intersection(through) for through in routes)
        return start.place != end.place and all(routes) and is_on_its_route

    def _is_on_the_running_lines(self, way: Way) -> bool:
        """The geography lists yards and sidings among the places that a train passes."""
        (place,) = self.section.places
        points = [point for point in self.rules.at("timing_point", place) if point.route in way.routes]
        is_a_junction = any(point["status"] != "optional" or "X" in point["timed_for"].split() for point in points)
        return is_a_junction or bool(self.rules.at("platform_length", place))
