"""What a network's imports hold, with updates, overlays and cancellations applied."""

import json
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar
from uuid import UUID

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from planning.dates.running_dates import Dates, Days
from planning.formats.cif.decoding import associations_by_uid, schedule_of
from planning.formats.cif.records import Span, association_record, in_force, schedule_record
from planning.trains.schedule import Association, Schedule
from planning.trains.windows import DAYS_APART, Windows
from rulebook.models import Generation, ImportedSlot, PlaceVisits, SlotAssociation

T = TypeVar("T")
Record = TypeVar("Record", ImportedSlot, SlotAssociation)
_AT_ONCE = 900
_CALENDAR_COLUMNS = ("runs_from", "runs_to", "weekdays", "dates", "idle")


class Heading(NamedTuple):
    """A slot without its timing points. `dates` are those on which it runs."""

    id: int
    uid: str
    stp: str
    span: Span
    dates: Dates
    train: str
    operator: str
    leaves: int
    by_rail: bool


@dataclass(frozen=True)
class Imported:
    """One network's full extract and the updates to it, as the keys of their generations in order."""

    network: str
    generations: tuple[int, ...]
    # Of the last of them, which a restored database never gives to other rows.
    token: UUID | None = None

    @classmethod
    def live(cls) -> dict[str, "Imported"]:
        found: dict[str, Imported] = {}
        live = Generation.objects.filter(is_live=True).order_by("pk")
        for network, pk, token in live.values_list("timetable", "pk", "token"):
            earlier = found[network].generations if network in found else ()
            found[network] = cls(network, (*earlier, pk), token)
        return found

    def current(self, model: type[Record]) -> QuerySet[Record]:
        """Without those that a later update has replaced or deleted."""
        live = model.objects.filter(generation__in=self.generations)
        later = live.filter(uid=OuterRef("uid"), key=OuterRef("key"), id__gt=OuterRef("id"))
        return live.filter(~Exists(later), deletes=False)

    def starting_between(self, first: date, last: date) -> list[Heading]:
        """Their `dates` are right from `first` to `last`, and cut to them."""
        days = (first + timedelta(offset) for offset in range(min((last - first).days + 1, 7)))
        rows = self.current(ImportedSlot).filter(runs_from__lte=last, runs_to__gte=first)
        weekdays = sum(1 << day.weekday() for day in days)
        rows = rows.alias(shared_weekdays=F("weekdays").bitand(weekdays)).filter(shared_weekdays__gt=0)
        within = Windows.between(first, last, set()).dates
        return _with_overlays_applied(_headings(rows, within))

    def of_uids(self, uids: Iterable[str]) -> list[Heading]:
        rows = self.current(ImportedSlot)
        some = batches(set(uids) - {""})
        return _with_overlays_applied(heading for batch in some for heading in _headings(rows.filter(uid__in=batch)))

    def within(self, windows: Windows) -> list[Heading]:
        from rulebook.timetables.visits import Search  # numpy is slow to import

        numbers: dict[int, set[int]] = {}
        search = Search(windows.dates)
        index = PlaceVisits.objects.filter(generation__in=self.generations)
        for places in batches(windows.times):
            at_places = index.filter(tiploc__in=places)
            for generation, tiploc, visits in at_places.values_list("generation", "tiploc", "visits"):
                numbers.setdefault(generation, set()).update(search.numbers(bytes(visits), windows.times[tiploc]))
        uids: dict[int, str] = {}
        for generation, found in numbers.items():
            for batch in batches(found):
                slots = ImportedSlot.objects.filter(generation=generation, number__in=batch)
                uids.update(slots.values_list("id", "uid"))
        near = Dates.union(windows.dates.shifted(apart) for apart in DAYS_APART)
        return [heading for heading in self.whole(uids) if heading.by_rail and heading.dates & near]

    def whole(self, uids: dict[int, str]) -> list[Heading]:
        """These rows, given with their uids, on all their dates. One that an update has replaced is left out."""
        unnamed = batches(pk for pk, uid in uids.items() if not uid)
        alone = _with_overlays_applied(
            heading for batch in unnamed for heading in _headings(ImportedSlot.objects.filter(pk__in=batch))
        )
        return sorted(heading for heading in (*self.of_uids(uids.values()), *alone) if heading.id in uids)

    def schedules(self, headings: Sequence[Heading]) -> list[Schedule]:
        contents: dict[int, bytes | memoryview] = {}
        for batch in batches(heading.id for heading in headings):
            contents.update(ImportedSlot.objects.filter(pk__in=batch).values_list("id", "content"))
        linked = self._associations({heading.uid for heading in headings})
        return [
            decoded(bytes(contents[heading.id]), heading.dates, tuple(linked.get(heading.uid, ())))
            for heading in headings
            if heading.id in contents
        ]

    def _associations(self, uids: set[str]) -> dict[str, list[Association]]:
        rows: dict[int, bytes] = {}
        # Not `current`: with it, SQLite scans the generation and not the two indexes of uids.
        for batch in batches(uids - {""}):
            either = SlotAssociation.objects.filter(Q(uid__in=batch) | Q(other_uid__in=batch))
            found = either.values_list("id", "generation", "content")
            rows.update((pk, bytes(content)) for pk, generation, content in found if generation in self.generations)
        last = {record.key: record for record in (association_record(rows[pk]) for pk in sorted(rows))}
        return associations_by_uid(record for record in last.values() if not record.deletes)


def steadily(read: Callable[[dict[str, Imported]], T]) -> T:
    """Reads again if an import took effect meanwhile, as the rows that it replaced may have gone half way through."""
    live = Imported.live()
    while True:
        result = read(live)
        live_afterwards = Imported.live()
        if live_afterwards == live:
            return result
        live = live_afterwards


def packed(schedule: Schedule) -> bytes:
    return zlib.compress(json.dumps(schedule.pack()).encode(), 1)


@lru_cache(maxsize=4096)
def decoded(content: bytes, dates: Dates, associations: tuple[Association, ...]) -> Schedule:
    text = zlib.decompress(content)
    if not text.startswith(b"{"):
        return schedule_of(schedule_record(text), dates, associations)
    schedule = Schedule.unpack(json.loads(text))
    return replace(schedule, except_on=schedule.except_on | (schedule.dates - dates))


def _headings(rows: QuerySet[ImportedSlot], within: Dates | None = None) -> Iterator[Heading]:
    columns = ("id", "uid", "stp", "train", "operator", "leaves", "by_rail", *_CALENDAR_COLUMNS)
    for pk, uid, stp, train, operator, leaves, by_rail, *calendar in rows.values_list(*columns):
        span, dates = _calendar(*calendar, within=within)
        yield Heading(
            id=pk,
            uid=uid,
            stp=stp,
            span=span,
            dates=dates,
            train=train,
            operator=operator,
            leaves=leaves,
            by_rail=by_rail,
        )


@lru_cache(maxsize=16384)
def _calendar(
    first: date, last: date, weekdays: int, dates: str, idle: str, within: Dates | None
) -> tuple[Span, Dates]:
    """What a slot's record covers, and the dates among those on which a train runs."""
    days = Days(frozenset(day for day in range(7) if weekdays >> day & 1))
    covered = Dates.unpack(dates)
    running = covered - Dates.unpack(idle)
    if within is not None:
        running &= within
    return Span(first, last, days, covered), running


def _with_overlays_applied(headings: Iterable[Heading]) -> list[Heading]:
    stacks: dict[Any, list[Heading]] = {}
    for heading in headings:
        stacks.setdefault(heading.uid or heading.id, []).append(heading)
    return [
        heading if running == heading.dates else heading._replace(dates=running)
        for stack in stacks.values()
        for heading, dates in in_force(stack)
        if (running := dates & heading.dates)
    ]


def batches(values: Iterable[T]) -> Iterator[list[T]]:
    every = list(values)
    return (every[start : start + _AT_ONCE] for start in range(0, len(every), _AT_ONCE))
