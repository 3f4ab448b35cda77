"""One day's trains as a list, and a whole timetable as CIF, neither of which builds every schedule."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from django.utils import timezone

from planning.dates.running_dates import Dates
from planning.formats.cif import writing
from planning.formats.cif.layout import WIDTH
from planning.trains.copies import cut_to
from planning.trains.schedule import Schedule
from rulebook.models import Generation, ImportedSlot, SlotAssociation, SlotGrant, Timetable
from rulebook.timetables.imported import Heading, Imported, steadily
from rulebook.timetables.railways import Railways
from rulebook.timetables.record import Slot, imported_twice, meant, read_slots, twins


class Listed(NamedTuple):
    """`slot` is the heading of an imported schedule, or a schedule that was granted or joined from several."""

    leaves: int
    words: str
    imported: Imported
    slot: Heading | Schedule


def trains_starting(day: date) -> list[Listed]:
    """The rail services of every network, each once, in order of departure."""

    def read(live: dict[str, Imported]) -> list[Listed]:
        # A part of a train that begins after midnight is dated the day after its grant.
        grants = SlotGrant.objects.filter(runs_from__lte=day, runs_to__gte=day - timedelta(1))
        recorded = {
            *_imported_twice_on(tuple(live.values()), day),
            *grants.values_list("uid", flat=True),
            *twins().filter(grant__in=grants).values_list("uid", flat=True),
        }
        found = [
            train
            for imported in live.values()
            for train in _imported_on(imported, day)
            if train.slot.uid not in recorded
        ]
        on_day = Dates.of([day])
        for slots in read_slots(live, recorded, Railways()).values():
            for slot in slots:
                imported = live.get(slot.networks[0], Imported(slot.networks[0], ()))
                running = [schedule for schedule in slot.schedules if schedule.by_rail and schedule.dates & on_day]
                found += [_listed(schedule.points[0].left, imported, schedule) for schedule in running]
        return sorted(found, key=attrgetter("leaves", "words"))

    return steadily(read)


@lru_cache(maxsize=6)
def _imported_twice_on(live: tuple[Imported, ...], day: date) -> set[str]:
    seen = {imported.network: {train.slot.uid for train in _imported_on(imported, day)} for imported in live}
    return imported_twice({imported.network: imported for imported in live}, seen)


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
    live = Imported.live()
    imported = live.get(network, Imported(network, ()))
    changed = _changed_on(network, live)
    if timetable.format in ("CIF", "JSON"):
        slots = []
        unchanged = imported.current(ImportedSlot)
    else:  # a spreadsheet's trains have no CIF records, so all of them are written afresh
        every = dict(imported.current(ImportedSlot).values_list("id", "uid"))
        slots = imported.schedules([heading for heading in imported.whole(every) if heading.uid not in changed])
        unchanged = ImportedSlot.objects.none()
    granted = []
    for slot in changed.values():
        slots += slot.left_in(network)
        # A granted train overlays (O) an imported one of its uid, or else is new (N).
        stp = "O" if slot.imported.get(network) else "N"
        granted += [_with_stp(schedule, stp) for schedule in _granted_on(network, slot)]
    slots += granted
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
    yield writing.as_bytes(writer.associations(granted if unchanged.exists() else slots))
    rows = unchanged.values_list("uid", "content").iterator(2000)
    while some := list(islice(rows, 2000)):
        yield b"".join(_as_new(zlib.decompress(content)) for uid, content in some if uid not in changed)
    yield writing.as_bytes(writer.timetable(slots))
    # With no last record, a reader knows that an import overtook the download.
    if Imported.live().get(network, imported) == imported:
        yield writing.as_bytes([writing.END])


def _changed_on(network: str, live: dict[str, Imported]) -> dict[str, Slot]:
    """By uid, the network's trains that its imports do not show as they stand, whoever's case changed them."""
    renamed = set(twins().filter(timetable=network).values_list("uid", flat=True))
    uids = {*SlotGrant.objects.values_list("uid", flat=True), *renamed}
    changed = {}
    for uid, trains in read_slots(live, uids, Railways()).items():
        slot = meant(trains, network)
        if slot and (uid in renamed or _granted_on(network, slot) or _is_overlaid(slot, network)):
            changed[uid] = slot
    return changed


def _is_overlaid(slot: Slot, network: str) -> bool:
    return slot.left_in(network) != slot.imported.get(network, [])


def _granted_on(network: str, slot: Slot) -> list[Schedule]:
    """Its schedules on the dates for which a grant, and not this network's import, has the last word."""
    elsewhere = Dates.union(dates for grant, dates in slot.granted.prevailing if grant.timetable_id != network)
    return cut_to(slot.schedules, elsewhere | slot.granted.taken.get(slot.uid, Dates()))


def _with_stp(slot: Schedule, stp: str) -> Schedule:
    return replace(slot, details=tuple(sorted((dict(slot.details) | {"stp": stp}).items())))


def _as_new(text: bytes) -> bytes:
    """Stored records as lines of a full extract, where the third character says that each is new."""
    text = text[:2] + b"N" + text[3:]
    return b"".join(text[start : start + WIDTH] + b"\r\n" for start in range(0, len(text), WIDTH))
