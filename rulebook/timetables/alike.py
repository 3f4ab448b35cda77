"""Finds imported trains that run through given places, from the index of visits, without reading the rest."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise, product

from planning.trains.schedule import DAY_SECONDS, Schedule
from rulebook.models import ImportedSlot, PlaceVisits
from rulebook.timetables.imported import Imported, steadily

# Enough to show what is usual, and few enough to read while a planner waits.
_MOST_FOR_THE_JOURNEY = 80
_MOST_FOR_A_SECTION = 12

Groups = tuple[frozenset[str], ...]
# A generation, and a slot's number in it.
Slot = tuple[int, int]


def trains_through(groups: Groups, day: date, seconds: int) -> list[Schedule]:
    """Those that run from a place of one group to a place of the next. Trains of that day and time come first."""
    return steadily(
        lambda live: [train for imported in live.values() for train in _through(imported, groups, day, seconds // 3600)]
    )


@lru_cache(maxsize=64)
def _through(imported: Imported, groups: Groups, day: date, hour: int) -> Sequence[Schedule]:
    from rulebook.timetables.visits import running_between  # numpy is slow to import

    index = PlaceVisits.objects.filter(generation__in=imported.generations, tiploc__in=frozenset().union(*groups))
    visits: dict[tuple[int, str], bytes] = {}
    for generation, tiploc, content in index.values_list("generation", "tiploc", "visits"):
        visits[generation, tiploc] = visits.get((generation, tiploc), b"") + bytes(content)

    sections_run: Counter[Slot] = Counter()
    remoteness: dict[Slot, tuple[bool, int]] = {}
    sections: list[set[Slot]] = []
    for origins, destinations in pairwise(groups):
        slots: set[Slot] = set()
        for origin, destination in product(origins, destinations):
            pair: set[Slot] = set()
            for generation in imported.generations:
                leaving = visits.get((generation, origin), b"")
                reaching = visits.get((generation, destination), b"")
                for number, runs_that_day, leaves in running_between(leaving, reaching, day):
                    apart = abs(leaves % DAY_SECONDS - hour * 3600)
                    remoteness.setdefault((generation, number), (not runs_that_day, apart))
                    pair.add((generation, number))
            sections.append(pair)
            slots |= pair
        sections_run.update(slots)

    def unlikeness(slot: Slot) -> tuple[int, tuple[bool, int], Slot]:
        return -sections_run[slot], remoteness[slot], slot

    chosen = set(sorted(sections_run, key=unlikeness)[:_MOST_FOR_THE_JOURNEY])
    for section in sections:
        chosen.update(sorted(section, key=unlikeness)[:_MOST_FOR_A_SECTION])
    return _schedules(imported, sorted(chosen, key=unlikeness))


def _schedules(imported: Imported, slots: list[Slot]) -> list[Schedule]:
    uids: dict[int, str] = {}
    order: dict[int, int] = {}
    positions = {slot: position for position, slot in enumerate(slots)}
    for generation in imported.generations:
        numbers = [number for its_generation, number in slots if its_generation == generation]
        rows = ImportedSlot.objects.filter(generation=generation, number__in=numbers)
        for row, number, uid in rows.values_list("id", "number", "uid"):
            uids[row] = uid
            order[row] = positions[generation, number]
    headings = [heading for heading in imported.whole(uids) if heading.by_rail]
    return imported.schedules(sorted(headings, key=lambda heading: order[heading.id]))
