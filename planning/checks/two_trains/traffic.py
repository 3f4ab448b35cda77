"""The trains that could meet one being checked, gathered by place."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from planning.checks.findings import Train
from planning.checks.two_trains.visits import Visit, visits_of
from planning.dates.running_dates import Dates
from planning.rules import Rules
from planning.rules.reach import HOUR_REACH, SEPARATIONS, margin_reach
from planning.rules.sections import Sections
from planning.trains.schedule import DAY_SECONDS, Schedule
from planning.values import value_object

REACH = HOUR_REACH
# These two affect only how quickly the checks run.
_MOST_JOURNEYS_KEPT = 4000
_MOST_SUBJECTS_TO_NARROW_BY_TIME = 20


@value_object
class Traffic:
    journeys: list[tuple[Train, list[Visit]]]
    # By place. It may leave out a train that is too far in time from any subject for a headway or margin to matter.
    at: dict[str, list[tuple[Train, Visit]]]
    # The subjects that never touch the loaded rules.
    elsewhere: list[Train]


def traffic_of(trains: list[Train], rules: Rules) -> Traffic:
    return rules.derived(_Gatherer).traffic(trains)


class _Span(NamedTuple):
    """From when until when another train matters at one place."""

    start: int
    end: int

    def overlaps(self, visit: Visit) -> bool:
        """By the time of day, whatever the date."""
        return (visit.clear - self.start) % DAY_SECONDS <= self.end - self.start + visit.clear - visit.reached


class _Journey(NamedTuple):
    # Held so that its id, which is the journey's key, cannot pass to another schedule.
    schedule: Schedule
    visits: list[Visit]


class _Gathered(NamedTuple):
    trains: list[Train]
    traffic: Traffic


class _Gatherer:
    """Keeps its work, as each check asks about the same trains and a search for a path asks about nearly the same."""

    def __init__(self, rules: Rules) -> None:
        self.sections = rules.derived(Sections)
        separations = [rule for kind in SEPARATIONS for rule in rules.of_kind(kind)]
        self.margin_reach = margin_reach(separations)
        self.places = self.sections.places | {place for rule in separations for place in (rule.at, rule.to)}
        # The places of the margins that time one train at one place, and the other train at another.
        self.paired_places = {
            place for rule in separations if rule.to and rule.kind != "headway" for place in (rule.at, rule.to)
        }
        self.journeys: dict[int, _Journey] = {}
        self.last: _Gathered | None = None

    def traffic(self, trains: list[Train]) -> Traffic:
        # Read once, as another thread may replace it.
        last = self.last
        if last is None or last.trains != trains:
            last = self.last = _Gathered(list(trains), self._gather(trains))
        return last.traffic

    def _gather(self, trains: list[Train]) -> Traffic:
        traffic = Traffic(journeys=[], at=defaultdict(list), elsewhere=[])
        for train in trains:
            if train.subject and train.schedule.by_rail:
                self._add_subject(train, traffic)
        subjects = [train for train, _ in traffic.journeys]
        spans = self._spans(traffic) if len(subjects) <= _MOST_SUBJECTS_TO_NARROW_BY_TIME else None
        for train in self._others_near(subjects, trains):
            if train.schedule.by_rail:
                self._add_other(train, traffic, spans)
        return traffic

    def _add_subject(self, train: Train, traffic: Traffic) -> None:
        visits = self._visits(train.schedule)
        if not visits:
            traffic.elsewhere.append(train)
            return
        traffic.journeys.append((train, visits))
        places = self.places if train.focus is None else train.focus
        for visit in visits:
            if visit.place in places:
                traffic.at[visit.place].append((train, visit))

    def _add_other(self, train: Train, traffic: Traffic, spans: dict[str, _Span] | None) -> None:
        visits = self._visits(train.schedule)
        if visits:
            traffic.journeys.append((train, visits))
        for visit in visits:
            place = visit.place
            if place in self.paired_places or (place in traffic.at and (spans is None or spans[place].overlaps(visit))):
                traffic.at[place].append((train, visit))

    def _spans(self, traffic: Traffic) -> dict[str, _Span]:
        return {
            place: _Span(
                start=min((visit.before or visit).left for _, visit in visits) - self.margin_reach,
                end=max(visit.clear for _, visit in visits) + self.margin_reach,
            )
            for place, visits in traffic.at.items()
        }

    def _others_near(self, subjects: list[Train], trains: list[Train]) -> Iterator[Train]:
        """The other trains that run within reach of the subjects' hours, on their dates."""
        if not subjects:
            return
        reach = max(HOUR_REACH, self.margin_reach)
        start = min(train.schedule.points[0].reached for train in subjects) - reach
        end = max(train.schedule.points[-1].left for train in subjects) + reach
        subject_dates = Dates.union(train.dates for train in subjects)
        for train in trains:
            if train.subject:
                continue
            # To run within those hours, it must start this many days after a subject does.
            fewest_days = -((train.schedule.points[-1].left - start) // DAY_SECONDS)
            most_days = (end - train.schedule.points[0].reached) // DAY_SECONDS
            for days_later in range(fewest_days, most_days + 1):
                if train.dates.bits & subject_dates.shifted(days_later).bits:
                    yield train
                    break

    def _visits(self, schedule: Schedule) -> list[Visit]:
        """Empty if it never touches the loaded rules."""
        if kept := self.journeys.get(id(schedule)):
            return kept.visits
        if self.places.isdisjoint([point.location for point in schedule.points]):
            return []
        if len(self.journeys) >= _MOST_JOURNEYS_KEPT:
            self.journeys = {}
        visits = visits_of(schedule, self.sections)
        self.journeys[id(schedule)] = _Journey(schedule, visits)
        return visits
