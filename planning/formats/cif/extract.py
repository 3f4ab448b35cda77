"""The timetable that a full extract and its updates leave, held in memory."""

from collections.abc import Iterable, Iterator, Sequence, Set
from datetime import date
from typing import TYPE_CHECKING

from planning.dates.running_dates import Dates
from planning.errors import InputError
from planning.formats.cif.decoding import associations_by_uid, place_name, schedule_of
from planning.formats.cif.layout import BS_KEY, PLACE, WIDTH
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
# The `bits` of a set of dates that holds every day. Bits are compared, and not `Dates`, for speed.
_EVERY_DAY = -1
_TIPLOC = PLACE["location"]


class Extract:
    """Given a `day` or `places`, it saves memory by dropping the timing points of trains that cannot matter there.

    If it `learns_times`, it keeps those of every day's trains at the places, for their booked running times.
    """

    def __init__(self, day: date | None = None, places: Set[str] | None = None, learns_times: bool = False) -> None:
        self.learns_times = learns_times
        self.day = Dates.of([day]) if day else None
        self.places = None if places is None else frozenset(places)
        self.records: dict[str, ScheduleRecord] = {}
        self.associations: dict[str, AssociationRecord] = {}
        self.names: dict[str, str] = {}
        self.warnings = Warnings()
        self.header: Header | None = None
        # Deletes of what an earlier file would have held.
        self.unmatched: list[ScheduleRecord] = []
        self._files = 0
        # The days on which a train that meets one of the day's own may start.
        self._near_days = _EVERY_DAY
        if self.day:
            self._near_days = Dates.union(self.day.shifted(days) for days in DAYS_APART).bits

    def apply(self, scan: "Scan") -> None:
        for number, batch in enumerate(scan):
            if number == 0:
                self._check_sequence(scan.header)
            self._take(batch)
        if scan.cut_short:
            self.warnings.add(CUT_SHORT)
        self.header = scan.header
        self._files += 1

    def timetable(self, rules: Rules | None = None, subjects: Sequence[Schedule] | None = None) -> Timetable:
        """Of other days' trains, it has those that can meet the day's own, or the `subjects` of another file."""
        running = list(self.running())
        day = self.day.bits if self.day else _EVERY_DAY
        today = [(record, dates) for record, dates in running if dates.bits & day]
        other_days = [(record, dates) for record, dates in running if not dates.bits & day]
        by_rail = [record for record, _ in today if record.by_rail]

        built = self._built(today)
        own = list(built.values()) if subjects is None else subjects
        built |= self._built(self._neighbours(other_days, own, rules or Rules()))
        schedules = [built[record.key] for record, _ in running if record.key in built]
        found = Timetable(
            schedules=schedules,
            count=len(self.records),
            trains=len(by_rail) if self.day else None,
            not_rail=len(today) - len(by_rail),
            elsewhere=[record.name for record in by_rail if not _has_points(record)],
            claimed=self._claimed(),
            names={tiploc: place_name(name) for tiploc in places_of(schedules) if (name := self.names.get(tiploc))},
            warnings=list(self.warnings),
        )
        if self.learns_times:
            from planning.formats.cif.booked import tally_records  # numpy is slow to import

            found.booked = tally_records(self.records[key].text for key in sorted(self.records))
        return found

    def running(self) -> Iterator[Running]:
        """Each schedule that runs, with its dates once overlays and cancellations are applied."""
        near = self._near_days
        uids = {record.uid for record in self.records.values() if record.stp != "C" and record.span.dates.bits & near}
        for stack in by_uid(record for record in self.records.values() if record.uid in uids).values():
            for record, dates in in_force(stack):
                if record.stp == "C":
                    continue
                if dates.bits != record.span.dates.bits and _has_rival(record, stack):
                    self.warnings.add(RIVALS, "schedule", record.uid)
                runs_on = record.running(dates)
                if runs_on.bits & near:
                    yield record, runs_on

    def _built(self, wanted: Iterable[Running]) -> dict[str, Schedule]:
        kept = [(record, dates) for record, dates in wanted if _has_points(record)]
        uids = {record.uid for record, _ in kept}
        linked = associations_by_uid(
            link for link in self.associations.values() if link.uid in uids or link.other_uid in uids
        )
        return {record.key: schedule_of(record, dates, linked.get(record.uid, ())) for record, dates in kept}

    def _claimed(self) -> dict[str, Dates]:
        found: dict[str, Dates] = {}
        for record in self.records.values():
            uid = record.uid
            dates = record.span.dates
            found[uid] = dates | found[uid] if uid in found else dates
        return found

    def _neighbours(self, others: list[Running], own: Sequence[Schedule], rules: Rules) -> Iterator[Running]:
        """The trains of other days that bear on the day's own.

        These are the earlier ones that are still running, the later ones that start before the day's own have left
        their places, and any with which the day's own are associated.
        """
        if not others or not self.day:
            return
        partners = {link.other_uid for train in own for link in train.associations}
        busy_until = _busy_until(own, rules)
        all_gone = max(busy_until.values(), default=0)
        days = {apart: self.day.shifted(apart).bits for apart in DAYS_APART}
        for record, dates in others:
            if not _has_points(record):
                continue
            offsets = [apart * DAY_SECONDS for apart, day in days.items() if dates.bits & day]
            is_still_running = any(offset < 0 and record.ends + offset >= -NEAR for offset in offsets)
            leaves = min((record.leaves + offset for offset in offsets if offset > 0), default=None)
            catches_them_up = (
                leaves
                and leaves <= all_gone
                and any(leaves <= busy_until.get(place, 0) for place in _places_in(record))
            )
            if is_still_running or catches_them_up or record.uid in partners:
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
        records = self.records
        for index, record in enumerate(batch.schedules):
            if record.deletes:
                if records.pop(record.key, None) is None:
                    self.unmatched.append(record)
                    self.warnings.add(NOTHING_TO_DELETE, "delete", record.uid)
                continue
            if record.key in records and record.text[BS_KEY["transaction"]] == b"N":
                self.warnings.add(REPEATED, "schedule", record.uid)
            is_near = self.learns_times or record.span.dates.bits & self._near_days
            is_wanted = is_near and (touching is None or index in touching)
            records[record.key] = record if is_wanted else record._replace(text=record.text[:WIDTH])
        if len(records) + len(self.unmatched) + len(self.associations) > MAX_SCHEDULES:
            raise InputError(f"The timetable is over the limit of {MAX_SCHEDULES:,} schedules and associations.")
        for association in batch.associations:
            if association.deletes:
                self.associations.pop(association.key, None)
            else:
                self.associations[association.key] = association
        self.names |= batch.names


def _has_points(record: ScheduleRecord) -> bool:
    """False for a cancellation, and for a schedule whose timing points were dropped."""
    return len(record.text) > WIDTH


def _places_in(record: ScheduleRecord) -> Iterator[bytes]:
    """Its TIPLOCs, padded as CIF has them."""
    text = record.text
    return (text[start + _TIPLOC.start : start + _TIPLOC.stop] for start in range(0, len(text), WIDTH))


def _busy_until(trains: Sequence[Schedule], rules: Rules) -> dict[bytes, int]:
    """By padded TIPLOC, the latest time at which another train could meet one of these that runs late in the day."""
    late = (train for train in trains if train.points[-1].left >= DAY_SECONDS - REACH)
    windows = Windows.near(late, rules).times
    return {tiploc.ljust(7).encode(): max(end for _, end in times) for tiploc, times in windows.items()}


def _has_rival(record: ScheduleRecord, stack: list[ScheduleRecord]) -> bool:
    """Whether a record of the same rank, which starts later, takes some of its dates."""
    later = (other for other in stack if other.stp == record.stp and other.span.starts > record.span.starts)
    return any(other.span.dates & record.span.dates for other in later)
