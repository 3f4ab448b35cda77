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
Row = TypeVar("Row", ImportedSlot, SlotAssociation)
_AT_ONCE = 900
_HEADING = ("id", "uid", "stp", "runs_from", "runs_to", "weekdays", "dates", "idle")
_HEADING_SHOWN = ("train", "operator", "leaves", "by_rail")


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
    network: str
    generations: tuple[int, ...]
    # Of the last of them, which a restored database never gives to other rows.
    token: UUID | None = None

    @classmethod
    def live(cls) -> dict[str, "Imported"]:
        found: dict[str, Imported] = {}
        live = Generation.objects.filter(is_live=True).order_by("pk")
        for network, pk, token in live.values_list("timetable", "pk", "token"):
            found[network] = cls(network, (*found[network].generations, pk) if network in found else (pk,), token)
        return found

    def current(self, model: type[Row]) -> QuerySet[Row]:
        live = model.objects.filter(generation__in=self.generations)
        later = live.filter(uid=OuterRef("uid"), key=OuterRef("key"), id__gt=OuterRef("id"))
        return live.filter(~Exists(later), deletes=False)

    def starting_between(self, first: date, last: date) -> list[Heading]:
        """Their `dates` are right from `first` to `last`, and cut to them."""
        days = (first + timedelta(offset) for offset in range(min((last - first).days + 1, 7)))
        rows = self.current(ImportedSlot).filter(runs_from__lte=last, runs_to__gte=first)
        rows = rows.alias(on=F("weekdays").bitand(sum(1 << day.weekday() for day in days))).filter(on__gt=0)
        within = Windows.between(first, last, set()).dates
        return _resolved(_headings(rows, within))

    def of_uids(self, uids: Iterable[str]) -> list[Heading]:
        rows = self.current(ImportedSlot)
        return _resolved(k for some in _batches(set(uids) - {""}) for k in _headings(rows.filter(uid__in=some)))

    def within(self, windows: Windows) -> list[Heading]:
        from rulebook.timetables.visits import Search  # numpy is slow to import

        numbers: dict[int, set[int]] = {}
        search, index = Search(windows.dates), PlaceVisits.objects.filter(generation__in=self.generations)
        for places in _batches(windows.times):
            for generation, tiploc, visits in index.filter(tiploc__in=places).values_list(
                "generation", "tiploc", "visits"
            ):
                numbers.setdefault(generation, set()).update(search.numbers(bytes(visits), windows.times[tiploc]))
        uids: dict[int, str] = {}
        for generation, found in numbers.items():
            for some in _batches(found):
                uids.update(
                    ImportedSlot.objects.filter(generation=generation, number__in=some).values_list("id", "uid")
                )
        near = Dates.union(windows.dates.shifted(apart) for apart in DAYS_APART)
        return [k for k in self.whole(uids) if k.by_rail and k.dates & near]

    def whole(self, uids: dict[int, str]) -> list[Heading]:
        """These rows, given with their uids, on all their dates. One that an update has replaced is left out."""
        unnamed = _batches(pk for pk, uid in uids.items() if not uid)
        alone = _resolved(k for some in unnamed for k in _headings(ImportedSlot.objects.filter(pk__in=some)))
        return sorted(k for k in (*self.of_uids(uids.values()), *alone) if k.id in uids)

    def schedules(self, headings: Sequence[Heading]) -> list[Schedule]:
        contents: dict[int, bytes | memoryview] = {}
        for some in _batches(heading.id for heading in headings):
            contents.update(ImportedSlot.objects.filter(pk__in=some).values_list("id", "content"))
        linked = self._associations({heading.uid for heading in headings})
        return [
            decoded(bytes(contents[k.id]), k.dates, tuple(linked.get(k.uid, ()))) for k in headings if k.id in contents
        ]

    def _associations(self, uids: set[str]) -> dict[str, list[Association]]:
        rows: dict[int, bytes] = {}
        # Not `current`: with it, SQLite scans the generation and not the two indexes of uids.
        for some in _batches(uids - {""}):
            either = SlotAssociation.objects.filter(Q(uid__in=some) | Q(other_uid__in=some))
            found = either.values_list("id", "generation", "content")
            rows.update((pk, bytes(content)) for pk, generation, content in found if generation in self.generations)
        last = {record.key: record for record in (association_record(rows[pk]) for pk in sorted(rows))}
        return associations_by_uid(record for record in last.values() if not record.deletes)


def steadily(read: Callable[[dict[str, Imported]], T]) -> T:
    """Reads again if an import took effect meanwhile, as the rows that it replaced may have gone half way through."""
    live = Imported.live()
    while True:
        result, before, live = read(live), live, Imported.live()
        if live == before:
            return result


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
    for pk, uid, stp, *calendar, train, operator, leaves, by_rail in rows.values_list(*_HEADING, *_HEADING_SHOWN):
        yield Heading(pk, uid, stp, *_calendar(*calendar, within), train, operator, leaves, by_rail)


@lru_cache(maxsize=16384)
def _calendar(
    first: date, last: date, weekdays: int, dates: str, idle: str, within: Dates | None
) -> tuple[Span, Dates]:
    days = Days(frozenset(day for day in range(7) if weekdays >> day & 1))
    running = Dates.unpack(dates) - Dates.unpack(idle)
    return Span(first, last, days, Dates.unpack(dates)), running if within is None else running & within


def _resolved(headings: Iterable[Heading]) -> list[Heading]:
    stacks: dict[Any, list[Heading]] = {}
    for heading in headings:
        stacks.setdefault(heading.uid or heading.id, []).append(heading)
    return [
        heading if running == heading.dates else heading._replace(dates=running)
        for stack in stacks.values()
        for heading, dates in in_force(stack)
        if (running := dates & heading.dates)
    ]


def _batches(values: Iterable[T]) -> Iterator[list[T]]:
    every = list(values)
    return (every[start : start + _AT_ONCE] for start in range(0, len(every), _AT_ONCE))
