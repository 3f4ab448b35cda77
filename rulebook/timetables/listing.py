"""One day's trains as a list, and a whole timetable as CIF, neither of which builds every schedule."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from django.utils import timezone

from planning.dates.running_dates import Dates
from planning.formats.cif import writing
from planning.formats.cif.layout import WIDTH
from planning.trains.schedule import Schedule
from rulebook.models import Generation, ImportedSlot, SlotAssociation, Timetable
from rulebook.timetables.grants import Granted, of_network
from rulebook.timetables.imported import Heading, Imported, steadily


class Listed(NamedTuple):
    """`slot` is a granted schedule, or the heading of an imported one."""

    leaves: int
    words: str
    imported: Imported
    slot: Heading | Schedule


def trains_starting(day: date) -> list[Listed]:
    """The rail services of every network, in order of departure."""

    def read(live: dict[str, Imported]) -> list[Listed]:
        found: list[Listed] = []
        on_day = Dates.of([day])
        for network in Timetable.objects.order_by("pk").values_list("pk", flat=True):
            imported = live.get(network, Imported(network, ()))
            granted = Granted(of_network(network).filter(runs_from__lte=day, runs_to__gte=day))
            taken = {uid for uid, dates in granted.taken.items() if dates & on_day}
            found += [train for train in _imported_on(imported, day) if train.slot.uid not in taken]
            found += [_listed(slot.points[0].left, imported, slot) for slot in granted.slots if slot.dates & on_day]
        return sorted(found, key=attrgetter("leaves", "words"))

    return steadily(read)


def matching(trains: list[Listed], text: str) -> list[Listed]:
    words = text.upper().split()
    return [train for train in trains if all(word in train.words for word in words)]


@lru_cache(maxsize=6)
def _imported_on(imported: Imported, day: date) -> list[Listed]:
    """A generation never changes, so searching and paging through a national day reads it once."""
    headings = imported.starting_between(day, day)
    return [_listed(heading.leaves, imported, heading) for heading in headings if heading.by_rail]


def _listed(leaves: int, imported: Imported, slot: Heading | Schedule) -> Listed:
    return Listed(leaves, f"{slot.train} {slot.uid} {slot.operator}", imported, slot)


def schedules_of(trains: Sequence[Listed]) -> list[Schedule]:
    """An imported one is given for the listed day alone."""
    return [schedule for _, schedule in with_networks(trains)]


def with_networks(trains: Sequence[Listed]) -> list[tuple[str, Schedule]]:
    """Each schedule, after the code of the network whose timetable holds it."""
    found = [(train.imported.network, train.slot) for train in trains if isinstance(train.slot, Schedule)]
    for imported in dict.fromkeys(train.imported for train in trains):
        headings = [train.slot for train in trains if train.imported == imported and isinstance(train.slot, Heading)]
        found += [(imported.network, schedule) for schedule in imported.schedules(headings)]
    return sorted(found, key=_order_of_departure)


def _order_of_departure(network_and_schedule: tuple[str, Schedule]) -> tuple[int, str]:
    _, schedule = network_and_schedule
    return schedule.points[0].left, schedule.train


def as_cif(timetable: Timetable) -> Iterator[bytes]:
    """Imported CIF goes out as it came in, but for the trains that cases have changed."""
    network = timetable.pk
    imported = Imported.live().get(network, Imported(network, ()))
    granted = Granted(of_network(network))
    if timetable.format in ("CIF", "JSON"):
        changed = imported.of_uids(granted.taken)
        unchanged = imported.current(ImportedSlot)
    else:  # a spreadsheet's trains have no CIF records, so all of them are written afresh
        every = dict(imported.current(ImportedSlot).values_list("id", "uid"))
        changed = imported.whole(every)
        unchanged = ImportedSlot.objects.none()
    held = {heading.uid for heading in changed}
    # A granted train overlays (O) an imported one of its uid, or else is new (N).
    own = [_with_stp(slot, "O" if slot.uid in held else "N") for slot in granted.slots]
    slots = [*granted.under(imported.schedules(sorted(changed))), *own]
    names: dict[str, str] = {}
    for generation in Generation.objects.filter(pk__in=imported.generations).order_by("pk"):
        names |= generation.names
    first = timetable.complete_from
    last = timetable.complete_to
    writer = writing.Writer()
    yield writing.as_bytes([writing.header(timezone.now(), (first, last) if first and last else None)])
    yield writing.as_bytes(writing.place_record(tiploc, name) for tiploc, name in sorted(names.items()) if name)
    links = imported.current(SlotAssociation).order_by("pk").values_list("content", flat=True)
    yield b"".join(_as_new(bytes(content)) for content in links)
    yield writing.as_bytes(writer.associations(granted.slots if unchanged.exists() else slots))
    rows = unchanged.values_list("uid", "content").iterator(2000)
    while some := list(islice(rows, 2000)):
        yield b"".join(_as_new(zlib.decompress(content)) for uid, content in some if uid not in granted.taken)
    yield writing.as_bytes(writer.timetable(slots))
    # With no last record, a reader knows that an import overtook the download.
    if Imported.live().get(network, imported) == imported:
        yield writing.as_bytes([writing.END])


def _with_stp(slot: Schedule, stp: str) -> Schedule:
    return replace(slot, details=tuple(sorted((dict(slot.details) | {"stp": stp}).items())))


def _as_new(text: bytes) -> bytes:
    """Stored records as lines of a full extract, where the third character says that each is new."""
    text = text[:2] + b"N" + text[3:]
    return b"".join(text[start : start + WIDTH] + b"\r\n" for start in range(0, len(text), WIDTH))
