"""The networks on the way of each train of a request, whose managers must all answer it (CCOS 6.1.6)."""

from collections.abc import Sequence
from itertools import pairwise

from django.utils.functional import cached_property

from consultations.models import Case
from participants.models import Network, Organisation
from planning.checks.findings import Finding
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import ADD, SlotChange
from proposals.models import SlotRequest
from proposals.models.answers import Answer, TrainAnswer
from rulebook import timetables
from rulebook.territory import Territory


def networks_of_changes(changes: Sequence[SlotChange], network: Network, territory: Territory) -> list[list[Network]]:
    """For each change, the networks of its train and of the slots that it amends or removes."""
    held = timetables.slots_by_uid(network, [change for change in changes if change.action != ADD])
    found = []
    for change in changes:
        train = change.schedule
        replaced = [] if change.action == ADD else [slot for slot in held[train.uid] if slot.dates & train.dates]
        met = [network for schedule in (train, *replaced) for network in territory.networks_of_train(schedule)]
        found.append(list(dict.fromkeys(met)))
    return found


def networks_of_finding(finding: Finding, territory: Territory) -> list[Network]:
    """Empty if it is at no known place."""
    return territory.networks_of_places(place for place in (finding.location, finding.to) if place)


class Ways:
    """Of one case's latest version. A train is given by its index in the request."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.territory = Territory(claimant=case.network_id)

    @cached_property
    def _as_requested(self) -> list[list[Network]]:
        return networks_of_changes(SlotRequest.of(self.case).requested, self.case.network, self.territory)

    def of_train(self, index: int, change: SlotChange) -> list[Network]:
        """As it was requested and as `change` has it, since cutting a train short changes the part that is lost.

        A train at places that are all unknown is on the case's own network.
        """
        met = [*self._as_requested[index], *self.territory.networks_of_train(change.schedule)]
        return list(dict.fromkeys(met)) or [self.case.network]

    def needed_for(self, answers: Sequence[Answer]) -> list[Network]:
        """Those that must answer before these trains can be granted."""
        met = [
            network
            for index, answer in enumerate(answers)
            if answer.outcome != TrainAnswer.Outcome.REJECT
            for network in self.of_train(index, answer.change)
        ]
        return list(dict.fromkeys(met))

    def has_a_say(self, organisation: Organisation, index: int, change: SlotChange) -> bool:
        return any(organisation in network.managers for network in self.of_train(index, change))

    def altered(self, before: Schedule, after: Schedule) -> list[Network]:
        """Those on which the one does not run exactly as the other does."""
        if before == after:
            return []
        met = [*self.territory.networks_of_train(before), *self.territory.networks_of_train(after)]
        return [network for network in dict.fromkeys(met) if not self._is_alike_on(network, before, after)]

    def _is_alike_on(self, network: Network, before: Schedule, after: Schedule) -> bool:
        if (before.train, before.dates, before.details) != (after.train, after.dates, after.details):
            return False
        part = self._part_on(network, before)
        return bool(part) and part == self._part_on(network, after)

    def _part_on(self, network: Network, train: Schedule) -> list[object]:
        """Both ends of each leg that is on the network, or that might be."""
        return [
            leg
            for leg in pairwise(train.points)
            if network in (self.territory.networks_of_places(point.location for point in leg) or [network])
        ]
