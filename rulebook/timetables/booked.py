"""Keeps the booked running times of each imported timetable. What cases grant is never learnt from."""

import json
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from planning.trains import booked_times
from planning.trains.booked_times import BookedTimes, Tally, by_origin, tally_schedules
from planning.trains.schedule import Schedule
from rulebook.models import BookedLinks, ImportedSlot
from rulebook.timetables.imported import Imported

_AT_ONCE = 900


def stored(live: Iterable[Imported]) -> BookedTimes:
    """Two networks may each import the same trains, so their counts are not added together."""
    timetables = list(live)

    def leaving(origin: str) -> Tally:
        tally: Tally = Counter()
        for imported in timetables:
            tally |= _held(imported, [origin])
        return tally

    return BookedTimes(leaving)


def learn(imported: Imported, progress: Callable[[], None]) -> None:
    """From its last generation, which is a whole timetable or an update to those before it."""
    *earlier, latest = imported.generations
    uids = ImportedSlot.objects.filter(generation=latest).order_by("uid").values_list("uid", flat=True).distinct()
    changed = list(uids)
    tally = tally_contents(_contents(imported, changed, progress))
    if earlier:
        before = Imported(imported.network, tuple(earlier))
        tally.subtract(tally_contents(_contents(before, changed, progress)))
        tally = Counter({booking: trains for booking, trains in tally.items() if trains})
        tally.update(_held(before, list(by_origin(tally))))
    rows = (
        BookedLinks(generation_id=latest, tiploc=origin, bookings=booked_times.pack(+leaving))
        for origin, leaving in by_origin(tally).items()
    )
    while some := list(islice(rows, _AT_ONCE)):
        BookedLinks.objects.bulk_create(some)
        progress()


def tally_contents(contents: Iterable[bytes | memoryview]) -> Tally:
    """Of `ImportedSlot.content`, in order of uid."""
    from planning.formats.cif.booked import tally_records  # numpy is slow to import

    from_sheets: list[Schedule] = []

    def records() -> Iterator[bytes]:
        for text in map(zlib.decompress, contents):
            if text.startswith(b"{"):
                from_sheets.append(Schedule.unpack(json.loads(text)))
            else:
                yield text

    tally = tally_records(records())
    tally.update(tally_schedules(from_sheets))
    return tally


def _contents(imported: Imported, uids: Sequence[str], progress: Callable[[], None]) -> Iterator[bytes | memoryview]:
    for start in range(0, len(uids), _AT_ONCE):
        rows = imported.current(ImportedSlot).filter(uid__in=uids[start : start + _AT_ONCE])
        yield from rows.order_by("uid").values_list("content", flat=True)
        progress()


def _held(imported: Imported, origins: Sequence[str]) -> Tally:
    rows = BookedLinks.objects.filter(generation__in=imported.generations).order_by("generation")
    tally: Tally = Counter()
    for start in range(0, len(origins), _AT_ONCE):
        last = dict(rows.filter(tiploc__in=origins[start : start + _AT_ONCE]).values_list("tiploc", "bookings"))
        for origin, packed in last.items():
            tally.update(booked_times.unpack(origin, packed))
    return tally
