"""Writes a generation in short transactions while the service carries on, and then switches to it at once."""

import time
import zlib
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from django.db import connection, models, transaction

from foundation import barrier
from participants.models import Network
from planning.dates.running_dates import Dates
from planning.formats.cif.records import Header, ScheduleRecord, Span, holiday_mondays
from planning.trains.schedule import Schedule
from planning.trains.windows import Windows
from rulebook.models import BookedLinks, Generation, ImportedSlot, PlaceVisits, SlotAssociation, Timetable
from rulebook.timetables import booked
from rulebook.timetables.grants import CatchingUp
from rulebook.timetables.imported import Imported, packed
from rulebook.timetables.versions import lock, note_change

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from planning.formats.cif.scanning import Batch

SPREADSHEET = Header(format="a spreadsheet", is_update=False, reference="", follows="")
_VISITS_HELD = 2_000_000
_ROWS_AT_ONCE = 2000
# Where these are in a schedule's CIF text, which is its BS record followed by its BX record.
_BANK_HOLIDAY_RUNNING = slice(28, 29)
_HEADCODE = slice(32, 36)
_SECOND_RECORD_TYPE = slice(80, 82)
_OPERATOR = slice(91, 93)


class _SlotRow(NamedTuple):
    """The columns of an `ImportedSlot`, as the database takes them."""

    key: str
    uid: str
    deletes: bool
    content: bytes
    number: int
    stp: str
    runs_from: str
    runs_to: str
    weekdays: int
    dates: str
    idle: str
    train: str
    operator: str
    leaves: int
    by_rail: bool


class _Calendar(NamedTuple):
    """The columns that say when a slot runs. Many slots have the same, so they are worked out once."""

    runs_from: str
    runs_to: str
    weekdays: int
    dates: str
    idle: str


class Stage:
    def __init__(self, network: Network) -> None:
        from rulebook.timetables.visits import Visits  # numpy is slow to import

        self.network = network
        self.generation = Generation.objects.create(timetable=Timetable.objects.get_or_create(network=network)[0])
        self.records = 0
        self.deletes = 0
        self.associations = 0
        self._first = date.max
        self._last = date.min
        self._visits = Visits()

    def add_batch(self, batch: "Batch") -> None:
        self._add_slots(
            rows=[_row_of_record(record, number) for number, record in enumerate(batch.schedules, self.records)],
            spans=[record.span for record in batch.schedules],
            owners=batch.owners,
            places=batch.visits.places,
            reached=batch.visits.reached,
            left=batch.visits.left,
        )
        links = [(link.key, link.uid, link.deletes, link.text, link.other_uid) for link in batch.associations]
        self._insert(SlotAssociation, ("key", "uid", "deletes", "content", "other_uid"), links)
        self.associations += len(links)
        self.generation.names |= batch.names

    def add_schedules(self, schedules: Sequence[Schedule]) -> None:
        from planning.formats.cif.grid import place_code

        points = [point for train in schedules for point in train.points]
        self._add_slots(
            rows=[_row_of_schedule(train, number) for number, train in enumerate(schedules, self.records)],
            spans=[_span_of(train) for train in schedules],
            owners=[index for index, train in enumerate(schedules) for _ in train.points],
            places=[place_code(point.location) for point in points],
            reached=[point.reached for point in points],
            left=[point.left for point in points],
        )

    def prepare(self, header: Header, progress: Callable[[], None] = lambda: None) -> None:
        """All that can be done before the lock is taken."""
        self._write_index()
        self.generation.save()
        self._header = header
        self.complete = self._dates_made_whole(header)
        live = Imported.live().get(self.network.pk)
        kept = live.generations if live and header.is_update else ()
        self._generations = (*kept, self.generation.pk)
        imported = Imported(self.network.pk, self._generations)
        booked.learn(imported, progress)
        self._catching_up = CatchingUp(imported, covered=Windows.between(*self.complete, set()).dates)
        for _ in self._catching_up.compare():
            progress()

    def _dates_made_whole(self, header: Header) -> tuple[date, date]:
        """The first and the last day for which the timetable will hold every train."""
        first = self._first
        last = self._last
        if header.is_update:
            timetable = Timetable.objects.get(network=self.network)
            first = timetable.complete_from or first
            last = max(last, timetable.complete_to or last)
        stated_first = first if header.is_update else max(first, header.first)
        stated_last = min(last, header.last)
        if stated_first > stated_last:  # a header that does not fit the schedules at all is passed over
            return first, last
        return stated_first, stated_last

    def switch(self) -> list[dict[str, Any]]:
        """Under the lock. Returns what became of the slots that cases have granted."""
        generations = Generation.objects.filter(timetable=self.network.pk)
        header = self._header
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

    def _add_slots(
        self,
        *,
        rows: list[_SlotRow],
        spans: list[Span],
        owners: "ArrayLike",
        places: "ArrayLike",
        reached: "ArrayLike",
        left: "ArrayLike",
    ) -> None:
        """`rows` and `spans` have an item for each slot. The others have one for each timing point of them all."""
        from rulebook.timetables.visits import calendar

        self._insert(ImportedSlot, _SlotRow._fields, rows)
        slots = [
            calendar(row.number, span.starts, span.ends, row.weekdays) for row, span in zip(rows, spans, strict=True)
        ]
        self._visits.add(slots=slots, owners=owners, places=places, reached=reached, left=left)
        self.records += len(rows)
        self.deletes += sum(row.deletes for row in rows)
        for span in spans:
            if span.dates:
                self._first = min(self._first, span.starts)
                self._last = max(self._last, span.ends)
        if len(self._visits) > _VISITS_HELD:
            self._write_index()

    def _write_index(self) -> None:
        from planning.formats.cif.grid import tiploc_of

        rows = [(tiploc_of(code), visits) for code, visits in self._visits.take()]
        self._insert(PlaceVisits, ("tiploc", "visits"), rows)

    def _insert(self, model: type[models.Model], names: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
        """Plain SQL: making a model instance of each row would take longer than all the rest of an import."""
        quoted = connection.ops.quote_name
        columns = ", ".join(map(quoted, ("generation_id", *names)))
        values = ", ".join(["%s"] * (len(names) + 1))
        statement = f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) VALUES ({values})"
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            batch = [(self.generation.pk, *row) for row in rows[start : start + _ROWS_AT_ONCE]]
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.executemany(statement, batch)


def clear_away(network: Network, up_to: int, progress: Callable[[], None] = lambda: None) -> None:
    """Deletes the generations, as far as this one, that have been replaced or never took effect."""
    for generation in Generation.objects.filter(timetable=network.pk, is_live=False, pk__lte=up_to).only("pk"):
        for model in (ImportedSlot, SlotAssociation, PlaceVisits, BookedLinks):
            rows = model.objects.filter(generation=generation)
            while batch := list(rows.values_list("pk", flat=True)[:_ROWS_AT_ONCE]):
                started = time.monotonic()
                model.objects.filter(pk__in=batch).delete()
                progress()
                if len(batch) == _ROWS_AT_ONCE:  # SQLite has no queue of writers, so they need a gap to get in
                    time.sleep((time.monotonic() - started) / 2)
        generation.delete()


@barrier.settled_first()
@transaction.atomic
def load(network: Network, schedules: Sequence[Schedule]) -> None:
    """Replaces the imported timetable with a small one, which is whole for the dates that it spans."""
    lock()
    stage = Stage(network)
    stage.add_schedules(schedules)
    stage.prepare(SPREADSHEET)
    stage.switch()
    clear_away(network, stage.generation.pk)


def _row_of_record(record: ScheduleRecord, number: int) -> _SlotRow:
    text = record.text
    calendar = _calendar(record.span, cancels=record.stp == "C", not_on_holidays=text[_BANK_HOLIDAY_RUNNING] == b"X")
    return _SlotRow(
        key=record.key,
        uid=record.uid,
        deletes=record.deletes,
        content=zlib.compress(text, 1),
        number=number,
        stp=record.stp,
        runs_from=calendar.runs_from,
        runs_to=calendar.runs_to,
        weekdays=calendar.weekdays,
        dates=calendar.dates,
        idle=calendar.idle,
        train=text[_HEADCODE].decode("latin-1").strip(),
        operator=text[_OPERATOR].decode("latin-1").strip() if text[_SECOND_RECORD_TYPE] == b"BX" else "",
        leaves=record.leaves,
        by_rail=record.by_rail,
    )


def _row_of_schedule(train: Schedule, number: int) -> _SlotRow:
    return _SlotRow(
        key=str(number),
        uid=train.uid,
        deletes=False,
        content=packed(train),
        number=number,
        stp="P",
        **_calendar(_span_of(train))._asdict(),
        train=train.train,
        operator=train.operator,
        leaves=train.points[0].left,
        by_rail=train.by_rail,
    )


def _span_of(train: Schedule) -> Span:
    return Span(train.runs_from, train.runs_to, train.days, train.dates)


@lru_cache(maxsize=16384)
def _calendar(span: Span, cancels: bool = False, not_on_holidays: bool = False) -> _Calendar:
    if cancels:
        idle = span.dates
    elif not_on_holidays:
        idle = holiday_mondays(span.starts, span.ends)
    else:
        idle = Dates()
    return _Calendar(
        runs_from=span.starts.isoformat(),
        runs_to=span.ends.isoformat(),
        weekdays=sum(1 << day for day in span.days.weekdays),
        dates=span.dates.pack(),
        idle=idle.pack(),
    )
