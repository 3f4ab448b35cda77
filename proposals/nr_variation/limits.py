"""What a variation may change: trains in its week that have yet to run (National 3.1.3), on its manager's railway."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

from consultations.models import Case
from consultations.record.step import Step
from participants.models import Network
from planning.dates.running_dates import Dates
from planning.phrases import show_date
from planning.trains import copies
from planning.trains.schedule import DAY_SECONDS, Schedule
from planning.trains.slot_changes import REMOVE, SlotChange, departed
from proposals.models import NetworkRailVariation
from rulebook import timetables
from rulebook.timetables.railways import Railways


class Limits:
    def __init__(
        self, case: Case, changes: Sequence[SlotChange], slots: Mapping[str, list[Schedule]] | None = None
    ) -> None:
        """`slots` are those that the changes replace, by default as they stand in the timetable."""
        self.case = case
        self.week = NetworkRailVariation.of(case).week
        self.changes = [change for change in changes if change.schedule.points]
        self.slots = timetables.slots_by_uid(case.network, self.changes) if slots is None else slots
        self.railways = Railways()

    def replaced_by(self, change: SlotChange) -> list[Schedule]:
        return copies.cut_to(self.slots[change.schedule.uid], change.schedule.dates)

    def outside_the_week(self, change: SlotChange) -> Dates:
        """A train that leaves on the Friday before and runs past midnight is in the week."""
        trains = (change.schedule, *self.replaced_by(change))
        runs_overnight = any(train.points[-1].reached > DAY_SECONDS for train in trains)
        days = range(-1 if runs_overnight else 0, 7)
        return change.schedule.dates - Dates.of(self.week + timedelta(day) for day in days)

    def passed(self, change: SlotChange, at: datetime) -> Dates:
        return Dates.union(departed(train, at) for train in (change.schedule, *self.replaced_by(change)))

    def faults(self, at: datetime) -> Iterator[str]:
        """Each begins with where its train was given."""
        for change in self.changes:
            name = change.schedule.name
            if outside := self.outside_the_week(change):
                yield (
                    f"{change.source}: {name} is varied on {outside}, outside the timetable week "
                    f"{_in_words(self.week)} (National 3.1.3)."
                )
            elif passed := self.passed(change, at):
                yield f"{change.source}: {name} has already left on {passed}, so it cannot be varied (National 3.1.3)."
            if fault := self._fault_in_places(change):
                yield f"{change.source}: {name} {fault}"

    def networks_crossed(self) -> list[Network]:
        trains = [train for change in self.changes for train in (change.schedule, *self.replaced_by(change))]
        return self._named({code for train in trains for code in self.railways.of_train(train)})

    def _fault_in_places(self, change: SlotChange) -> str:
        """It may retime or remove a train that crosses networks, but cannot take capacity on another's."""
        own = self.case.network
        replaced = self.replaced_by(change)
        before = {code for slot in replaced for code in self.railways.of_train(slot)}
        after = set(self.railways.of_train(change.schedule))
        if (on := before or after) and own.pk not in on:
            others = " and ".join(map(str, self._named(on)))
            return f"runs on {others} and not on {own}, so only a variation there can change it (National 3.2.1)."
        if new := [network for network in self._named(after - before) if not self._acts_for(network)]:
            return f"would take a new path on {new[0]}. Its operator must bid for that in a TOVR (CCOS 6.1.6)."
        is_alike_here = change.action != REMOVE and self._is_alike_on(own, change.schedule, replaced)
        changed = [
            network for network in self._named(before) if not self._is_alike_on(network, change.schedule, replaced)
        ]
        if is_alike_here and (others_changed := [network for network in changed if not self._acts_for(network)]):
            return f"is changed on {others_changed[0]} and not on {own}. That needs a variation there (National 3.2.1)."
        return ""

    def _is_alike_on(self, network: Network, train: Schedule, replaced: Sequence[Schedule]) -> bool:
        def times_of(schedule: Schedule) -> list[tuple[str, int, str, int]]:
            parts = self.railways.parts_on(network.pk, schedule)
            legs = (leg for part in parts for leg in pairwise(part))
            return [(start.location, start.left, end.location, end.reached) for start, end in legs]

        return all(times_of(slot) == times_of(train) for slot in replaced)

    def _acts_for(self, network: Network) -> bool:
        return self.case.network.manager in network.managers

    def _named(self, codes: set[str]) -> list[Network]:
        return [self.railways.territory.networks[code] for code in sorted(codes)]


def tell_other_managers(step: Step, changes: Sequence[SlotChange]) -> None:
    """From now on, each manager on the way of a varied train sees the case. Call it before the timetable changes."""
    case = step.case
    if further := [network for network in Limits(case, changes).networks_crossed() if network not in case.networks]:
        step.set_networks([*case.networks, *further], decide=False)


def _in_words(week: date) -> str:
    return f"from {show_date(week)} to {show_date(week + timedelta(6))}"
