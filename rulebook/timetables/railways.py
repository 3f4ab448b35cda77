"""Whose railway a slot is on, by the networks' codes. It reads nothing until it is asked."""

from django.utils.functional import cached_property

from planning.trains import copies
from planning.trains.schedule import Schedule, TimingPoint
from rulebook.territory import Territory
from rulebook.territory.places import NATIONAL


class Railways:
    def __init__(self) -> None:
        self._of_journey: dict[tuple[str, ...], frozenset[str]] = {}

    @cached_property
    def territory(self) -> Territory:
        return Territory()

    def at(self, tiploc: str) -> tuple[str, ...]:
        """A place that no rules list is taken to be Network Rail's."""
        return self.territory.places.at(tiploc) or (NATIONAL,)

    def of_train(self, train: Schedule) -> frozenset[str]:
        """Empty if none of its places is known."""
        return self.of_journey(tuple(point.location for point in train.points))

    def of_journey(self, tiplocs: tuple[str, ...]) -> frozenset[str]:
        if tiplocs not in self._of_journey:
            self._of_journey[tiplocs] = frozenset(network.pk for network in self.territory.networks_of_places(tiplocs))
        return self._of_journey[tiplocs]

    def parts_on(self, network: str, train: Schedule) -> list[tuple[TimingPoint, ...]]:
        """Where two networks share several places at their boundary, a part ends at the nearest of them."""
        parts = []
        for part in copies.parts_on(train.points, lambda tiploc: network in self.at(tiploc)):
            if own := [index for index, point in enumerate(part) if len(self.at(point.location)) == 1]:
                parts.append(part[max(own[0] - 1, 0) : own[-1] + 2])
        return parts
