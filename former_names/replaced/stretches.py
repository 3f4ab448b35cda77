"""The stretches of route by which restrictions of use were first matched to trains."""

from dataclasses import dataclass

from planning.errors import InputError
from planning.possessions import match
from planning.possessions.places import readings_of
from planning.rules import Rules
from planning.trains.schedule import TimingPoint


@dataclass(frozen=True)
class Stretch:
    """Positions along a line of route. For one place, `first` and `last` are equal."""

    order: dict[str, int]
    first: int
    last: int

    def is_used(self, start: TimingPoint, end: TimingPoint) -> tuple[int, int] | None:
        """Between which times a train on this leg may be in it. A train standing at either end counts."""
        if start.location in self.order and end.location in self.order:
            low, high = sorted((self.order[start.location], self.order[end.location]))
            if low < self.last and self.first < high:
                return start.left, end.reached
        within = [point for point in (start, end) if self._holds(point.location)]
        return (within[0].reached, within[-1].left) if within else None

    def _holds(self, place: str) -> bool:
        return place in self.order and self.first <= self.order[place] <= self.last


def stretches_named(text: str, rules: Rules) -> list[Stretch]:
    """One on each route that has both ends of the place, or of each place that it could be."""
    geography = rules.geography
    stretches = []
    for way in readings_of(text, rules):
        ends = way.places[0], way.places[-1]
        orders = [geography.order[route] for route in geography.routes_joining(*ends)]
        if not (orders or way.steps):
            orders = [{way.places[0]: 0}]
        for order in orders:
            first, last = sorted(order[end] for end in ends)
            stretches.append(Stretch(order, first, last))
    if not stretches:
        problems = match(text, "Blocked", rules).problems
        raise InputError(problems[0] if problems else "The two places are not on one line of route.")
    return stretches
