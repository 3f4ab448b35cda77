"""The timetable that a full extract and its updates leave, held in memory."""

from collections.abc import Iterator, Set
from datetime import date
from typing import TYPE_CHECKING

from planning.errors import InputError
from planning.formats.cif.decoding import associations_by_uid, place_name, schedule_of
from planning.formats.cif.layout import WIDTH
from planning.formats.cif.records import AssociationRecord, Header, ScheduleRecord, Warnings, by_uid, in_force
from planning.running_dates import Dates
from planning.schedule import DAY_SECONDS, places_of
from planning.timetable import NEAR, Timetable
from planning.windows import DAYS_APART

if TYPE_CHECKING:
    from planning.formats.cif.scanning import Batch, Scan

MAX_SCHEDULES = 2_000_000
CUT_SHORT = "The file has a header but no last record, so it may be cut short."
ONLY_CHANGES = "The first file is an update, so it holds only the trains that have changed."
NOTHING_TO_DELETE = "Passed over {}, as there is no such schedule to delete."
RIVALS = "Where two overlays, or two base schedules, of one uid cover a date, the later one holds: {}."
REPEATED = "The file gives {} more than once, with one uid, start date and STP indicator. The last holds."


class Extract:
    """With a `day` or `places`, it lets go of the timing points of trains that cannot matter there."""

    def __init__(self, day: date | None = None, places: Set[str] | None = None) -> None:
        self.day, self.places = Dates.of([day]) if day else None, places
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

    def timetable(self) -> Timetable:
        running = list(self.running())
        found = Timetable(count=len(self.records), claimed=self._claimed())
        today = [(record, dates) for record, dates in running if self.day is None or dates & self.day]
        by_rail = [record for record, _ in today if record.by_rail]
        found.trains, found.not_rail = len(by_rail) if self.day else None, len(today) - len(by_rail)
        found.elsewhere = [record.name for record in by_rail if len(record.text) == WIDTH]
        last = max((record.ends for record in by_rail), default=DAY_SECONDS)
        kept = [(k, dates) for k, dates in running if len(k.text) > WIDTH and self._can_meet(k, dates, last)]
        uids = {record.uid for record, _ in kept}
        linked = associations_by_uid(k for k in self.associations.values() if k.uid in uids or k.other_uid in uids)
        found.schedules = [schedule_of(record, dates, linked.get(record.uid, ())) for record, dates in kept]
        visited = places_of(found.schedules)
        found.names = {tiploc: place_name(name) for tiploc in visited if (name := self.names.get(tiploc))}
        found.warnings = list(self.warnings)
        return found

    def running(self) -> Iterator[tuple[ScheduleRecord, Dates]]:
        """Each schedule that runs, with its dates once overlays and cancellations are applied."""
        near = self._near.bits if self._near else -1
        uids = {record.uid for record in self.records.values() if record.span.dates.bits & near}
        for stack in by_uid(record for record in self.records.values() if record.uid in uids).values():
            for record, dates in in_force(stack):
                if record.stp != "C" and dates != record.span.dates and _has_rival(record, stack):
                    self.warnings.add(RIVALS, "schedule", record.uid)
                if record.stp != "C" and (dates := record.running(dates)):
                    yield record, dates

    def _claimed(self) -> dict[str, Dates]:
        bits: dict[str, int] = {}
        for record in self.records.values():
            bits[record.uid] = record.span.dates.bits | bits.get(record.uid, 0)
        return {uid: Dates(dates) for uid, dates in bits.items()}

    def _can_meet(self, record: ScheduleRecord, dates: Dates, last: int) -> bool:
        """Whether it is on the move while the day's trains are, from midnight until `last`."""
        if self.day is None or dates & self.day:
            return True
        return any(
            dates & self.day.shifted(days)
            and record.leaves + days * DAY_SECONDS <= last + NEAR
            and record.ends + days * DAY_SECONDS >= -NEAR
            for days in DAYS_APART
        )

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
            wanted = (touching is None or index in touching) and record.span.dates.bits & near
            records[record.key] = record if wanted else ScheduleRecord(*record[:5], record.text[:WIDTH], *record[6:])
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
