"""Which operators' trains run on which lines of route, read from the index of places and not from the schedules."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from planning.rules.geography import Geography
from planning.slot_changes import HIDDEN_OPERATOR
from rulebook.models import ImportedSlot, PlaceVisits
from rulebook.timetables.imported import Imported, steadily
from rulebook.timetables.visits import unpacked


@dataclass
class Traffic:
    """How many imported schedules an operator has: in all, and by the code of each route that they run on."""

    schedules: int = 0
    routes: Counter[str] = field(default_factory=Counter)


def traffic_by_operator(geography: Geography) -> dict[str, Traffic]:
    """Freight whose operator is hidden is left out. Two networks may hold one train, so the larger count is given."""

    def read(live: dict[str, Imported]) -> dict[str, Traffic]:
        found: dict[str, Traffic] = defaultdict(Traffic)
        for imported in live.values():
            for operator, traffic in _traffic(imported, geography).items():
                found[operator].schedules = max(found[operator].schedules, traffic.schedules)
                found[operator].routes |= traffic.routes
        return dict(sorted(found.items()))

    return steadily(read)


@lru_cache(maxsize=6)
def _traffic(imported: Imported, geography: Geography) -> dict[str, Traffic]:
    trains = imported.current(ImportedSlot).filter(by_rail=True).exclude(operator__in=("", HIDDEN_OPERATOR))
    operator_of: dict[int, dict[int, str]] = defaultdict(dict)
    for generation, number, operator in trains.values_list("generation", "number", "operator").iterator(10_000):
        operator_of[generation][number] = operator
    found: dict[str, Traffic] = defaultdict(Traffic)
    for generation, operators in operator_of.items():
        for operator, count in Counter(operators.values()).items():
            found[operator].schedules += count
        for route, places in geography.order.items():
            numbers = _running_between(generation, places)
            for operator, count in Counter(operators[number] for number in numbers if number in operators).items():
                found[operator].routes[route] += count
    return found


def _running_between(generation: int, places: Iterable[str]) -> list[int]:
    """The numbers of the slots that run from one of these places straight to another."""
    rows = PlaceVisits.objects.filter(generation=generation, tiploc__in=list(places))
    visits = unpacked(b"".join(rows.values_list("visits", flat=True)))
    visits = visits[np.lexsort((visits["end"], visits["start"], visits["number"]))]
    # A visit lasts from leaving the timing point before to reaching the next, so those of one leg overlap.
    earlier = visits[:-1]
    later = visits[1:]
    is_leg = (earlier["number"] == later["number"]) & (earlier["end"] > later["start"])
    numbers: list[int] = np.unique(later["number"][is_leg]).tolist()
    return numbers
