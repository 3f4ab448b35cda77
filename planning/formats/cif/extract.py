"""The timetable that a full extract and its updates leave, held in memory."""

from collections.abc import Iterable, Iterator, Sequence, Set
from datetime import date
from typing import TYPE_CHECKING

from planning.dates.running_dates import Dates
from planning.errors import InputError
from planning.formats.cif.decoding import associations_by_uid, place_name, schedule_of
from planning.formats.cif.layout import WIDTH
from planning.formats.cif.records import AssociationRecord, Header, ScheduleRecord, Warnings, by_uid, in_force
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, places_of
from planning.trains.timetable import NEAR, Timetable
from planning.trains.windows import DAYS_APART, REACH, Windows

if TYPE_CHECKING:
    from planning.formats.cif.scanning import Batch, Scan

MAX_SCHEDULES = 2_000_000
CUT_SHORT = "The file has a header but no last record, so it may be cut short."
ONLY_CHANGES = "The first file is an update, so it holds only the trains that have changed."
NOTHING_TO_DELETE = "Passed over {}, as there is no such schedule to delete."
RIVALS = "Where two overlays, or two base schedules, of one uid cover a date, the later one holds: {}."
REPEATED = "The file gives {} more than once, with one uid, start date and STP indicator. The last holds."

Running = tuple[ScheduleRecord, Dates]


class Extract:
    """With a `day` or `places`, it lets go of the timing points of trains that cannot matter there.

    If it `learns_times`, it keeps those of every day's trains at the places, for their booked running times.
    """

    def __init__(self, day: date | None = None, places: Set[str] | None = None, learns_times: bool = False) -> None:
        self.learns_times = learns_times
        self.day, self.places = Dates.of([day]) if day else None, None if places is None else frozenset(places)
        self.records: dict[str, ScheduleRecord] = {}
        self.associations: dict[str, AssociationRecord] = {}
        self.names: dict[str, str] = {}
        self.warnings = Warnings()
        self.header: Header | None = None
        # Deletes of what an earlier file would have held.
        self.unmatched: list[ScheduleRecord] = []
        self._files = 0
        self._near = self.day and Dates.union(self.day.shifted(days) for days in DAYS_APART)

    def apply(self, scan: "Scan") -> None:
        for number, batch in enumerate(scan):
            if number == 0:
                self._check_sequence(scan.header)
            self._take(batch)
        if scan.cut_short:
            self.warnings.add(CUT_SHORT)
        self.header, self._files = scan.header, self._files + 1

    def timetable(self, rules: Rules | None = None, subjects: Sequence[Schedule] | None = None) -> Timetable:
        """Of other days' trains, it has those that can meet the day's own, or the `subjects` of another file."""
        running, day = list(self.running()), self.day.bits if self.day else -1
        found = Timetable(count=len(self.records), claimed=self._claimed())
        today = [(record, dates) for record, dates in running if dates.bits & day]
        by_rail = [record for record, _ in today if record.by_rail]
        found.trains, found.not_rail = len(by_rail) if self.day else None, len(today) - len(by_rail)
        if self.learns_times:
            from planning.formats.cif.booked import tally_records  # numpy is slow to import

            found.booked = tally_records(self.records[key].text for key in sorted(self.records))
        found.elsewhere = [record.name for record in by_rail if len(record.text) == WIDTH]
        built = self._built(today)
        own = list(built.values()) if subjects is None else subjects
        built |= self._built(self._neighbours([k for k in running if not k[1].bits & day], own, rules or Rules()))
        found.schedules = [built[record.key] for record, _ in running if record.key in built]
        visited = places_of(found.schedules)
        found.names = {tiploc: place_name(name) for tiploc in visited if (name := self.names.get(tiploc))}
        found.warnings = list(self.warnings)
        return found

    def running(self) -> Iterator[Running]:
        """Each schedule that runs, with its dates once overlays and cancellations are applied."""
        near = self._near.bits if self._near else -1
        uids = {k.uid for k in self.records.values() if k.stp != "C" and k.span.dates.bits & near}
        for stack in by_uid(record for record in self.records.values() if record.uid in uids).values():
            for record, dates in in_force(stack):
                if record.stp == "C":
                    continue
                if dates.bits != record.span.dates.bits and _has_rival(record, stack):
                    self.warnings.add(RIVALS, "schedule", record.uid)
                if (dates := record.running(dates)).bits & near:
                    yield record, dates

    def _built(self, wanted: Iterable[Running]) -> dict[str, Schedule]:
        kept = [(record, dates) for record, dates in wanted if len(record.text) > WIDTH]
        uids = {record.uid for record, _ in kept}
        linked = associations_by_uid(k for k in self.associations.values() if k.uid in uids or k.other_uid in uids)
        return {record.key: schedule_of(record, dates, linked.get(record.uid, ())) for record, dates in kept}

    def _claimed(self) -> dict[str, Dates]:
        found: dict[str, Dates] = {}
        for record in self.records.values():
            uid, dates = record.uid, record.span.dates
            found[uid] = dates | found[uid] if uid in found else dates
        return found

    def _neighbours(self, others: list[Running], own: Sequence[Schedule], rules: Rules) -> Iterator[Running]:
        """Earlier trains that are still running, and later ones where the day's own still are."""
        partners = {link.other_uid for train in own for link in train.associations}
        late = Windows.near((k for k in own if k.points[-1].left >= DAY_SECONDS - REACH), rules).times if others else {}
        until = {tiploc.ljust(7).encode(): max(end for _, end in times) for tiploc, times in late.items()}
        days = {apart: self.day.shifted(apart).bits for apart in DAYS_APART} if self.day else {}
        for record, dates in others:
            if len(text := record.text) == WIDTH:
                continue
            apart = [apart for apart, bit in days.items() if dates.bits & bit]
            earlier = any(k < 0 and record.ends + k * DAY_SECONDS >= -NEAR for k in apart)
            leaves = min((record.leaves + k * DAY_SECONDS for k in apart if k > 0), default=None)
            places = (text[start : start + 7] for start in range(2, len(text), WIDTH))
            if earlier or record.uid in partners or (leaves and any(until.get(k, 0) >= leaves for k in places)):
                yield record, dates

    def _check_sequence(self, header: Header | None) -> None:
        is_update = header is not None and header.is_update
        if self._files and header and is_update:
            header.check_follows(self.header)
        elif self._files:
            raise InputError("This is not an update, so it cannot be applied to the file before it.")
        elif is_update:
            self.warnings.add(ONLY_CHANGES)

    def _take(self, batch: "Batch") -> None:
        touching = None if self.places is None else batch.touching(self.places)
        records, near = self.records, self._near.bits if self._near else -1
        for index, record in enumerate(batch.schedules):
            if record.deletes:
                if records.pop(record.key, None) is None:
                    self.unmatched.append(record)
                    self.warnings.add(NOTHING_TO_DELETE, "delete", record.uid)
                continue
            if record.key in records and record.text[2:3] == b"N":
                self.warnings.add(REPEATED, "schedule", record.uid)
            is_near = self.learns_times or record.span.dates.bits & near
            wanted = is_near and (touching is None or index in touching)
            key, _, uid, stp, span, text, leaves, ends = record
            records[key] = record if wanted else ScheduleRecord(key, False, uid, stp, span, text[:WIDTH], leaves, ends)
        if len(records) + len(self.unmatched) + len(self.associations) > MAX_SCHEDULES:
            raise InputError(f"The timetable is over the limit of {MAX_SCHEDULES:,} schedules and associations.")
        for association in batch.associations:
            if association.deletes:
                self.associations.pop(association.key, None)
            else:
                self.associations[association.key] = association
        self.names |= batch.names


def _has_rival(record: ScheduleRecord, stack: list[ScheduleRecord]) -> bool:
    same = (k for k in stack if k.stp == record.stp and k.span.starts > record.span.starts)
    return any(k.span.dates & record.span.dates for k in same)
