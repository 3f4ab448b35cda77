"""The network and title of a request that gives neither."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from participants.models import Network, Route
from planning.graph.axis import name_of
from planning.phrases import counted
from planning.rules import Rules
from planning.trains.schedule import show_time
from planning.trains.slot_changes import ADD, AMEND, REMOVE, SlotChange
from rulebook import timetables

_VERBS = {ADD: "Add", AMEND: "Amend", REMOVE: "Cancel"}


def network_of(changes: Sequence[SlotChange], rules: Rules) -> Network | None:
    """The one whose timetable holds their slots, or else that on which most of their legs lie."""
    networks = list(Network.objects.all())
    holding = [network for network in networks if any(timetables.slots_by_uid(network, changes).values())]
    if len(holding) == 1:
        return holding[0]
    owners = dict(Route.objects.values_list("code", "network"))
    legs: Counter[str | None] = Counter()
    for change in changes:
        for start, end in pairwise(change.schedule.points):
            legs.update({owners.get(route) for route in rules.geography.routes_joining(start.location, end.location)})
    used = [network for network in holding or networks if legs[network.pk]]
    if used:
        return max(used, key=lambda network: legs[network.pk])
    stored = list(Network.objects.filter(timetable__complete_from__isnull=False))
    return stored[0] if len(stored) == 1 else None


def title_of(changes: Sequence[SlotChange], rules: Rules) -> str:
    first = changes[0]
    start = first.schedule.points[0]
    end = first.schedule.points[-1]
    journey = f"{show_time(start.left)} {name_of(start.location, rules)} to {name_of(end.location, rules)}"
    others = f", and {counted(len(changes) - 1, 'other train')}" if len(changes) > 1 else ""
    return f"{_VERBS[first.action]} {first.schedule.name}, {journey}{others}"[:200]
