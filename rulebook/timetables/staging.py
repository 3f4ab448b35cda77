"""Writes a generation in short transactions while the service carries on, and then switches to it at once."""

import time
import zlib
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from django.db import connection, models, transaction

from participants.models import Network
from planning.dates.running_dates import Dates
from planning.formats.cif.records import Header, Span, holiday_mondays
from planning.trains.schedule import Schedule
from planning.trains.windows import Windows
from rulebook.models import BookedLinks, Generation, ImportedSlot, PlaceVisits, SlotAssociation, Timetable
from rulebook.timetables import booked
from rulebook.timetables.grants import CatchingUp
from rulebook.timetables.imported import Imported, packed
from rulebook.timetables.versions import lock, note_change

if TYPE_CHECKING:
    from planning.formats.cif.scanning import Batch

SPREADSHEET = Header("a spreadsheet", False, "", "")
_VISITS_HELD = 2_000_000
_ROWS_AT_ONCE = 2000
_SLOT = ("key", "uid", "deletes", "content", "number", "stp", "runs_from", "runs_to", "weekdays", "dates", "idle")
_SLOT_SHOWN = ("train", "operator", "leaves", "by_rail")


class Stage:
    def __init__(self, network: Network) -> None:
        from rulebook.timetables.visits import Visits  # numpy is slow to import

        self.network = network
        self.generation = Generation.objects.create(timetable=Timetable.objects.get_or_create(network=network)[0])
        self.records = self.deletes = self.associations = 0
        self._first, self._last = date.max, date.min
        self._visits = Visits()

    def add_batch(self, batch: "Batch") -> None:
        rows: list[tuple[Any, ...]] = []
        for record in batch.schedules:
            text, key = record.text, (record.key, record.uid, record.deletes, zlib.compress(record.text, 1))
            calendar = _calendar(record.span, record.stp == "C", text[28:29] == b"X")
            operator = text[91:93].decode("latin-1").strip() if text[80:82] == b"BX" else ""
            shown = text[32:36].decode("latin-1").strip(), operator, record.leaves, record.by_rail
            rows.append((*key, self.records + len(rows), record.stp, *calendar, *shown))
        visits = batch.visits
        self._add(rows, [k.span for k in batch.schedules], batch.owners, visits.places, visits.reached, visits.left)
        links = [(k.key, k.uid, k.deletes, k.text, k.other_uid) for k in batch.associations]
        self._insert(SlotAssociation, ("key", "uid", "deletes", "content", "other_uid"), links)
        self.associations += len(links)
        self.generation.names |= batch.names

    def add_schedules(self, schedules: Sequence[Schedule]) -> None:
        from planning.formats.cif.grid import place_code

        spans, rows = [Span(k.runs_from, k.runs_to, k.days, k.dates) for k in schedules], []
        for number, (train, span) in enumerate(zip(schedules, spans, strict=True), self.records):
            shown = train.train, train.operator, train.points[0].left, train.by_rail
            rows.append((str(number), train.uid, False, packed(train), number, "P", *_calendar(span), *shown))
        points = [(n, place_code(p.location), p.reached, p.left) for n, k in enumerate(schedules) for p in k.points]
        self._add(rows, spans, *zip(*points, strict=True))

    def prepare(self, header: Header, progress: Callable[[], None] = lambda: None) -> None:
        """All that can be done before the lock is taken."""
        self._write_index()
        self.generation.save()
        self._header, timetable = header, Timetable.objects.get(network=self.network)
        first, last, kept = self._first, self._last, Imported.live().get(self.network.pk)
        if header.is_update:
            first, last = timetable.complete_from or first, max(last, timetable.complete_to or last)
        # A header that does not fit the schedules at all is passed over.
        stated = max(first, header.first) if not header.is_update else first, min(last, header.last)
        self.complete = stated if stated[0] <= stated[1] else (first, last)
        self._generations = (*(kept.generations if kept and header.is_update else ()), self.generation.pk)
        covered = Windows.between(*self.complete, set()).dates
        imported = Imported(self.network.pk, self._generations)
        booked.learn(imported, progress)
        self._catching_up = CatchingUp(imported, covered)
        for _ in self._catching_up.compare():
            progress()

    def switch(self) -> list[dict[str, Any]]:
        """Under the lock. Returns what became of the slots that cases have granted."""
        generations, header = Generation.objects.filter(timetable=self.network.pk), self._header
        if header.is_update:
            header.check_follows(Timetable.objects.get(network=self.network).header)
        generations.filter(is_live=True).exclude(pk__in=self._generations).update(is_live=False)
        if not generations.filter(pk=self.generation.pk).update(is_live=True):
            raise RuntimeError("Another import has cleared this one's rows away.")
        first, last = self.complete
        note_change(
            self.network, complete_from=first, complete_to=last, format=header.format, reference=header.reference
        )
        return self._catching_up.record()

    @property
    def has_dates(self) -> bool:
        return self._first <= self._last

    def _add(self, rows: list[tuple[Any, ...]], spans: list[Span], *points: Any) -> None:
        from rulebook.timetables.visits import calendar

        self._insert(ImportedSlot, (*_SLOT, *_SLOT_SHOWN), rows)
        slots = [calendar(row[4], span.starts, span.ends, row[8]) for row, span in zip(rows, spans, strict=True)]
        self._visits.add(slots, *points)
        self.records, self.deletes = self.records + len(rows), self.deletes + sum(row[2] for row in rows)
        for span in (span for span in spans if span.dates):
            self._first, self._last = min(self._first, span.starts), max(self._last, span.ends)
        if len(self._visits) > _VISITS_HELD:
            self._write_index()

    def _write_index(self) -> None:
        from planning.formats.cif.grid import tiploc_of

        rows = [(tiploc_of(code), visits) for code, visits in self._visits.take()]
        self._insert(PlaceVisits, ("tiploc", "visits"), rows)

    def _insert(self, model: type[models.Model], names: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
        """Plain SQL: making a model instance of each row would take longer than all the rest of an import."""
        quoted = connection.ops.quote_name
        columns, values = ", ".join(map(quoted, ("generation_id", *names))), ", ".join(["%s"] * (len(names) + 1))
        statement = f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) VALUES ({values})"
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.executemany(statement, [(self.generation.pk, *k) for k in rows[start : start + _ROWS_AT_ONCE]])


def clear_away(network: Network, up_to: int, progress: Callable[[], None] = lambda: None) -> None:
    """Deletes the generations, as far as this one, that have been replaced or never took effect."""
    for generation in Generation.objects.filter(timetable=network.pk, is_live=False, pk__lte=up_to).only("pk"):
        for model in (ImportedSlot, SlotAssociation, PlaceVisits, BookedLinks):
            rows = model.objects.filter(generation=generation)
            while some := list(rows.values_list("pk", flat=True)[:_ROWS_AT_ONCE]):
                started = time.monotonic()
                model.objects.filter(pk__in=some).delete()
                progress()
                if len(some) == _ROWS_AT_ONCE:  # SQLite has no queue of writers, so they need a gap to get in
                    time.sleep((time.monotonic() - started) / 2)
        generation.delete()


@transaction.atomic
def load(network: Network, schedules: Sequence[Schedule]) -> None:
    """Replaces the imported timetable with a small one, which is whole for the dates that it spans."""
    lock()
    stage = Stage(network)
    stage.add_schedules(schedules)
    stage.prepare(SPREADSHEET)
    stage.switch()
    clear_away(network, stage.generation.pk)


@lru_cache(maxsize=16384)
def _calendar(span: Span, cancels: bool = False, not_on_holidays: bool = False) -> tuple[str, str, int, str, str]:
    idle = span.dates if cancels else holiday_mondays(span.starts, span.ends) if not_on_holidays else Dates()
    weekdays = sum(1 << day for day in span.days.weekdays)
    return span.starts.isoformat(), span.ends.isoformat(), weekdays, span.dates.pack(), idle.pack()
