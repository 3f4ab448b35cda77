"""The trains that could meet one being checked, gathered by place."""

from collections import defaultdict
from collections.abc import Iterator

from planning.checks.findings import MOST_NEAR_SECONDS, Train
from planning.checks.two_trains.visits import Visit, visits_of
from planning.rules import Rules
from planning.rules.sections import Sections
from planning.trains.schedule import DAY_SECONDS, Schedule
from planning.values import value_object

# How far from a subject another train can matter: the hour of a capacity limit, or of a stand at a dead end.
REACH = 3600
_KINDS = ("headway", "junction_margin", "platform_end", "reoccupation")
# These affect speed alone.
_MOST_KEPT, _FEW = 4000, 20


@value_object
class Traffic:
    journeys: list[tuple[Train, list[Visit]]]
    # May leave out a train that is too far in time from any subject there for a headway or margin to matter.
    at: dict[str, list[tuple[Train, Visit]]]
    # The subjects that never touch the loaded rules.
    elsewhere: list[Train]


def traffic_of(trains: list[Train], rules: Rules) -> Traffic:
    return rules.derived(_Gatherer).traffic(trains)


class _Gatherer:
    """Keeps its work, as each check asks about the same trains and a search for a path asks about nearly the same."""

    def __init__(self, rules: Rules) -> None:
        self.sections = rules.derived(Sections)
        stated = [rule for kind in _KINDS for rule in rules.of_kind(kind)]
        added = max((rule.value or 0 for rule in stated if rule["plus_matrix"]), default=0)
        self.longest = max((max(k.value or 0, k.seconds("possibly")) for k in stated), default=0) + added
        self.longest = max(self.longest, MOST_NEAR_SECONDS)
        self.reach = max(REACH, self.longest)
        self.places = self.sections.places | {place for rule in stated for place in (rule.at, rule.to)}
        # A margin may be timed at two places.
        self.paired = {place for rule in stated if rule.to and rule.kind != "headway" for place in (rule.at, rule.to)}
        self.visits: dict[int, tuple[Schedule, list[Visit]]] = {}
        self.last: tuple[list[Train], Traffic] | None = None

    def traffic(self, trains: list[Train]) -> Traffic:
        if (last := self.last) is None or last[0] != trains:
            last = self.last = list(trains), self._gather(trains)
        return last[1]

    def _gather(self, trains: list[Train]) -> Traffic:
        traffic = Traffic([], defaultdict(list), [])
        for train in trains:
            if train.subject and train.schedule.by_rail:
                if visits := self._visits(train.schedule):
                    traffic.journeys.append((train, visits))
                    for visit in visits:
                        if visit.place in (self.places if train.focus is None else train.focus):
                            traffic.at[visit.place].append((train, visit))
                else:
                    traffic.elsewhere.append(train)
        subjects = [train for train, _ in traffic.journeys]
        spans = self._spans(traffic) if len(subjects) <= _FEW else None
        for train in self._near(subjects, trains):
            if train.schedule.by_rail and (visits := self._visits(train.schedule)):
                traffic.journeys.append((train, visits))
                for visit in visits:
                    if visit.place in self.paired or (visit.place in traffic.at and _overlaps(visit, spans)):
                        traffic.at[visit.place].append((train, visit))
        return traffic

    def _spans(self, traffic: Traffic) -> dict[str, tuple[int, int]]:
        """From when until when another train matters at each place."""
        return {
            place: (
                min((visit.before or visit).left for _, visit in visits) - self.longest,
                max(visit.clear for _, visit in visits) + self.longest,
            )
            for place, visits in traffic.at.items()
        }

    def _near(self, subjects: list[Train], trains: list[Train]) -> Iterator[Train]:
        """The others that run within reach of the subjects' hours, on their dates."""
        if not subjects:
            return
        start = min(train.schedule.points[0].reached for train in subjects) - self.reach
        end = max(train.schedule.points[-1].left for train in subjects) + self.reach
        wanted = 0
        for train in subjects:
            wanted |= train.dates.bits
        for train in trains:
            if not train.subject:
                points, runs = train.schedule.points, train.dates.bits
                for later in range(
                    -((points[-1].left - start) // DAY_SECONDS), (end - points[0].reached) // DAY_SECONDS + 1
                ):
                    if runs & (wanted << later if later >= 0 else wanted >> -later):
                        yield train
                        break

    def _visits(self, schedule: Schedule) -> list[Visit]:
        if kept := self.visits.get(id(schedule)):
            return kept[1]
        if self.places.isdisjoint([point.location for point in schedule.points]):
            return []
        if len(self.visits) >= _MOST_KEPT:
            self.visits = {}
        visits = visits_of(schedule, self.sections)
        self.visits[id(schedule)] = schedule, visits
        return visits


def _overlaps(visit: Visit, spans: dict[str, tuple[int, int]] | None) -> bool:
    if spans is None:
        return True
    start, end = spans[visit.place]
    return (visit.clear - start) % DAY_SECONDS <= end - start + visit.clear - visit.reached
