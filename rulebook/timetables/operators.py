"""Which operators' trains run on which lines of route, read from the index of places and not from the schedules."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from planning.rules.geography import Geography
from planning.trains.slot_changes import HIDDEN_OPERATOR
from rulebook.models import ImportedSlot, PlaceVisits
from rulebook.timetables.imported import Imported, steadily
from rulebook.timetables.visits import unpacked

_SORTABLE = np.dtype([("end", "<u2"), ("start", "<u2"), ("number", "<u4")])
_NEVER_NEGATIVE = 2**15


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
    found: dict[str, Traffic] = defaultdict(Traffic)
    for generation in imported.generations:
        numbers_of = _numbers_by_operator(imported, generation)
        if not numbers_of:
            continue
        last_number = max(int(numbers.max()) for numbers in numbers_of.values())
        for operator, numbers in numbers_of.items():
            found[operator].schedules += len(numbers)
        for route, places in geography.order.items():
            runs_there = np.zeros(last_number + 1, bool)
            running = _running_between(generation, places)
            runs_there[running[running <= last_number]] = True
            for operator, numbers in numbers_of.items():
                if count := int(runs_there[numbers].sum()):
                    found[operator].routes[route] += count
    return found


def _numbers_by_operator(imported: Imported, generation: int) -> dict[str, NDArray[np.int64]]:
    trains = imported.current(ImportedSlot).filter(generation=generation, by_rail=True)
    named = trains.exclude(operator__in=("", HIDDEN_OPERATOR))
    found: dict[str, list[int]] = defaultdict(list)
    for operator, number in named.values_list("operator", "number").iterator(10_000):
        found[operator].append(number)
    return {operator: np.array(numbers) for operator, numbers in found.items()}


def _running_between(generation: int, places: Iterable[str]) -> NDArray[np.uint32]:
    """The numbers of the slots that run from one of these places straight to another. Some come more than once."""
    rows = PlaceVisits.objects.filter(generation=generation, tiploc__in=list(places))
    visits = unpacked(b"".join(rows.values_list("visits", flat=True)))
    # Each visit as one integer, which sorts many times faster than its three fields do.
    stays = np.empty(len(visits), _SORTABLE)
    stays["number"] = visits["number"]
    stays["start"] = visits["start"].astype(np.int32) + _NEVER_NEGATIVE
    stays["end"] = visits["end"].astype(np.int32) + _NEVER_NEGATIVE
    stays.view("<u8").sort()
    # A stay lasts from leaving the timing point before to reaching the next, so those of one leg overlap.
    earlier = stays[:-1]
    later = stays[1:]
    is_leg = (earlier["number"] == later["number"]) & (earlier["end"] > later["start"])
    numbers: NDArray[np.uint32] = later["number"][is_leg]
    return numbers
