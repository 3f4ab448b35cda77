"""Whose railway each place, leg, train and rule value is. docs/networks.md explains it.

Each function reads the routes afresh. To ask many questions, make one `Territory`.
"""

from collections.abc import Iterable

from participants.models import Network
from planning.rules import Rule
from planning.trains.schedule import Schedule
from rulebook.territory.holdings import Holding, Territory, reached_by

__all__ = [
    "Holding",
    "Territory",
    "networks_at",
    "networks_of_places",
    "networks_of_rule",
    "networks_of_train",
    "reached_by",
]


def networks_at(tiploc: str) -> list[Network]:
    """Two at a boundary, and none if the place is unknown."""
    return Territory().networks_at(tiploc)


def networks_of_places(tiplocs: Iterable[str]) -> list[Network]:
    """Those whose railway joins these places, in order. Ending at a boundary does not enter the network beyond."""
    return Territory().networks_of_places(tiplocs)


def networks_of_train(schedule: Schedule) -> list[Network]:
    """In the order in which it meets them."""
    return Territory().networks_of_train(schedule)


def networks_of_rule(rule: Rule) -> list[Network]:
    """Those whose value it is: two if it is at a boundary, or runs across one."""
    holding = Territory().holding_of_rule(rule)
    return list(holding.owners or holding.crosses)
