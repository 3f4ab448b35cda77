"""The network and title of a request that gives neither."""

from collections.abc import Sequence

from participants.models import Network
from planning.graph.axis import name_of
from planning.phrases import counted
from planning.rules import Rules
from planning.trains.schedule import show_time
from planning.trains.slot_changes import ADD, AMEND, REMOVE, SlotChange
from rulebook.territory import Territory

_VERBS = {ADD: "Add", AMEND: "Amend", REMOVE: "Cancel"}


def network_of(changes: Sequence[SlotChange], rules: Rules) -> Network | None:
    """The first that they run on."""
    territory = Territory(rules)
    met = (network for change in changes for network in territory.networks_of_train(change.schedule))
    return next(met, None) or only_timetabled_network()


def only_timetabled_network() -> Network | None:
    """Trains at unknown places are taken to be on it, if just one network has a whole timetable."""
    stored = list(Network.objects.filter(timetable__complete_from__isnull=False))
    return stored[0] if len(stored) == 1 else None


def title_of(changes: Sequence[SlotChange], rules: Rules) -> str:
    first = changes[0]
    start = first.schedule.points[0]
    end = first.schedule.points[-1]
    journey = f"{show_time(start.left)} {name_of(start.location, rules)} to {name_of(end.location, rules)}"
    others = f", and {counted(len(changes) - 1, 'other train')}" if len(changes) > 1 else ""
    return f"{_VERBS[first.action]} {first.schedule.name}, {journey}{others}"[:200]
