"""Reads the schedule spreadsheet: one row for each timing point, in running order."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeVar

from planning.dates.running_dates import Dates, fault_in_dates, parse_days
from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.formats.cells import parse_code, parse_date, parse_time
from planning.formats.schedule_columns import (
    DETAILS,
    LAYOUT,
    parse_action,
    parse_activities,
    parse_adjustment,
    parse_allowance,
    parse_headcode,
    parse_yes,
)
from planning.formats.tables import TableRow, read_rows
from planning.rules import Rules, timing_load_code
from planning.trains.schedule import DAY_SECONDS, Association, Schedule, TimingPoint, nearest, show_time
from planning.trains.slot_changes import REMOVE, SlotChange

T = TypeVar("T")

# A next working is linked to at most this many schedules of its uid.
_MOST_VARIANTS = 50
_MEANS_EMPTY = frozenset(("-", "–", "—", "n/a", "N/A"))
_OPTIONAL_COLUMNS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("line", "platform", "path"), parse_code),
    **dict.fromkeys(("engineering", "pathing", "performance"), parse_allowance),
    "adjustment": parse_adjustment,
    "activities": parse_activities,
}
# Most rows have no other cells, and are read without looking for any.
_BASIC_COLUMNS = frozenset((*LAYOUT.required, "uid", "arrive", "depart", "pass"))


class _NextWorking(NamedTuple):
    """The train at this index of the changes forms the train `uid`. `is_next_day` is None if the sheet does not say."""

    index_of_train: int
    uid: str
    is_next_day: bool | None


def read_schedules(content: bytes, rules: Rules) -> list[Schedule]:
    """Every schedule in the file, or an InputError that lists the bad rows."""
    schedules = [change.schedule for change in read_changes(content, rules) if change.action != REMOVE]
    if not schedules:
        raise InputError("The file only removes slots, so it has no schedules to check.")
    return schedules


def read_changes(content: bytes, rules: Rules) -> list[SlotChange]:
    """The schedules with their `change` column. One row with a uid and dates is enough to remove a slot."""
    reader = _Reader(rules)
    changes: list[SlotChange] = []
    for rows in _rows_by_schedule(read_rows(content, LAYOUT, reader.problems)):
        action = reader.cell(rows[0], "change", parse_action) or ""
        schedule = reader.removal(rows[0]) if action == REMOVE else reader.schedule(rows)
        if schedule is None:
            continue
        if action != REMOVE:
            reader.note_next_working(rows, index=len(changes))
        changes.append(SlotChange(action, schedule, rows[0].place))
    if reader.problems:
        raise InputError(*reader.problems)
    if not changes:
        raise InputError("The file has a heading but no schedules.")
    _link(changes, reader.next_workings)
    return changes


@lru_cache(maxsize=256)
def _timing_load(text: str) -> str:
    return timing_load_code(parse_code(text))


def _link(changes: list[SlotChange], next_workings: list[_NextWorking]) -> None:
    """Gives each train its next working, and that one, where the file has it, its previous working."""
    indexes_by_uid: dict[str, list[int]] = {}
    for index, change in enumerate(changes):
        if change.action != REMOVE:
            indexes_by_uid.setdefault(change.schedule.uid, []).append(index)

    def add(index: int, link: Association) -> None:
        train = changes[index].schedule
        changes[index] = replace(changes[index], schedule=replace(train, associations=(*train.associations, link)))

    for index, next_uid, is_next_day in next_workings:
        train = changes[index].schedule
        place = train.points[-1].location
        formed = indexes_by_uid.get(next_uid, [])[:_MOST_VARIANTS]
        if is_next_day is None:
            is_next_day = _starts_next_day(train, changes[formed[0]].schedule if formed else None)
        days_later = 1 if is_next_day else 0
        add(
            index,
            Association(kind="next", other_uid=next_uid, location=place, dates=train.dates, days_later=days_later),
        )
        if not train.uid:
            continue
        for other in formed:
            if dates := train.dates.shifted(days_later) & changes[other].schedule.dates:
                previous = Association(
                    kind="previous",
                    other_uid=train.uid,
                    location=place,
                    dates=dates,
                    days_later=-days_later,
                    is_main=False,
                )
                add(other, previous)


def _starts_next_day(train: Schedule, next_working: Schedule | None) -> bool:
    """Whether the next day puts its departure nearer to the train's arrival. If unknown, it leaves on arrival."""
    arrives = train.points[-1].reached
    leaves = next_working.points[0].left if next_working else arrives % DAY_SECONDS
    return arrives - leaves > DAY_SECONDS // 2


def _rows_by_schedule(rows: list[TableRow]) -> Iterator[list[TableRow]]:
    schedule_rows: list[TableRow] = []
    for original in rows:
        cells = {name: text for name, text in original.cells.items() if text not in _MEANS_EMPTY}
        row = TableRow(original.place, cells)
        if schedule_rows and _starts_another(schedule_rows, row):
            yield schedule_rows
            schedule_rows = []
        if row.cells:
            schedule_rows.append(row)
    if schedule_rows:
        yield schedule_rows


def _starts_another(schedule_rows: list[TableRow], row: TableRow) -> bool:
    cells = row.cells
    above = schedule_rows[-1].cells
    key = "uid" if "uid" in cells else "train"
    if key in cells and cells[key].upper() != schedule_rows[0].cells.get(key, "").upper():
        return True
    if "change" in cells and "location" not in above:  # after a removal
        return True
    # The same train may come again, on other dates or later in the day, once the schedule above has ended.
    if "depart" in above or "arrive" in cells or "runs_from" not in cells:
        return False
    if "arrive" in above:
        return "depart" in cells or "pass" in cells
    return "pass" in above and "depart" in cells


class _Reader:
    """Reads schedules from their rows, and gathers the problems. A cell with a problem reads as None."""

    def __init__(self, rules: Rules) -> None:
        self.problems: list[str] = []
        self.find_place = cache(rules.find_place)
        self.uid_dates: dict[str, Dates] = {}
        self.next_workings: list[_NextWorking] = []

    def refuse(self, row: TableRow, column: str, reason: str) -> None:
        self.problems.append(f"{row.place}, column {column}: {reason}")
        if len(self.problems) >= MAX_PROBLEMS:
            raise InputError(*self.problems, f"Reading stopped after {MAX_PROBLEMS} problems.")

    def cell(self, row: TableRow, column: str, parse: Callable[[str], T], needed: str = "") -> T | None:
        """`needed` names the rows on which the cell must be filled in, if it must be on this one."""
        text = row.cells.get(column)
        if text is None:
            if needed:
                self.refuse(row, column, f"it is empty, and is needed on {needed}.")
            return None
        try:
            return parse(text)
        except InputError as error:
            self.refuse(row, column, str(error))
            return None

    def constant(self, rows: list[TableRow], column: str, parse: Callable[[str], T]) -> T | None:
        """A value that holds for the whole schedule."""
        value = self.cell(rows[0], column, parse, needed="a schedule's first row")
        if value is None:
            return None
        for row in rows[1:]:
            if row.cells.get(column) != rows[0].cells[column] and self.cell(row, column, parse) not in (None, value):
                self.refuse(row, column, "it differs from this schedule's first row. Give each schedule its own uid.")
                break
        return value

    def schedule(self, rows: list[TableRow]) -> Schedule | None:
        first = rows[0]
        problems_before = len(self.problems)
        train = self.constant(rows, "train", parse_headcode)
        operator = self.constant(rows, "operator", parse_code)
        runs_from = self.constant(rows, "runs_from", parse_date)
        runs_to = self.constant(rows, "runs_to", parse_date)
        days = self.constant(rows, "days", parse_days)
        uid = self.cell(first, "uid", parse_code) or ""
        details = self.details(first)
        points = self.points(rows, details | {"train": train or ""})
        if not (train and operator and runs_from and runs_to and days):
            return None
        schedule = Schedule(
            train=train,
            uid=uid,
            operator=operator,
            runs_from=runs_from,
            runs_to=runs_to,
            days=days,
            points=points,
            details=tuple(sorted(details.items())),
        )
        self.check_dates(first, schedule)
        return schedule if len(self.problems) == problems_before else None

    def details(self, row: TableRow) -> dict[str, str]:
        return {name: text for name in row.cells if name in DETAILS and (text := self.cell(row, name, DETAILS[name]))}

    def note_next_working(self, rows: list[TableRow], index: int) -> None:
        row = next((row for row in rows if "next_uid" in row.cells), None)
        if row and (uid := self.cell(row, "next_uid", parse_code)):
            if uid == rows[0].cells.get("uid", "").upper():
                self.refuse(row, "next_uid", "a train cannot form itself.")
            self.next_workings.append(_NextWorking(index, uid, self.cell(row, "next_day", parse_yes)))

    def public_time(self, row: TableRow, column: str, working: int) -> int | None:
        """On the day that puts it nearest to the working time. 0000 means none, as in CIF."""
        seconds = None if row.cells.get(column) in ("0", "0000") else self.cell(row, column, parse_time)
        return None if seconds is None else nearest(seconds, working)

    def removal(self, row: TableRow) -> Schedule | None:
        uid = self.cell(row, "uid", parse_code, needed="a removal")
        runs_from = self.cell(row, "runs_from", parse_date, needed="a removal")
        runs_to = self.cell(row, "runs_to", parse_date, needed="a removal")
        days = self.cell(row, "days", parse_days, needed="a removal")
        if not (uid and runs_from and runs_to and days):
            return None
        schedule = Schedule(
            train="",
            uid=uid,
            operator=self.cell(row, "operator", parse_code) or "",
            runs_from=runs_from,
            runs_to=runs_to,
            days=days,
            points=(),
        )
        self.check_dates(row, schedule)
        return schedule

    def check_dates(self, row: TableRow, schedule: Schedule) -> None:
        uid = schedule.uid
        if fault := fault_in_dates(schedule.runs_from, schedule.runs_to, schedule.days):
            self.refuse(row, *fault)
        elif uid and schedule.dates & self.uid_dates.get(uid, Dates()):
            self.refuse(row, "uid", f"{quoted(uid)} is used above for the same dates. Keep its rows together.")
        elif uid:
            self.uid_dates[uid] = schedule.dates | self.uid_dates.get(uid, Dates())

    def points(self, rows: list[TableRow], at_first: dict[str, str]) -> tuple[TimingPoint, ...]:
        """`at_first` holds the headcode and details of the first row, which later rows may change."""
        if len(rows) < 2:
            self.refuse(rows[0], "location", "a schedule needs at least two timing points, in consecutive rows.")
        points: list[TimingPoint] = []
        timing_load = ""
        latest = None
        in_force = dict(at_first)
        for row in rows:
            is_first = row is rows[0]
            is_basic = _BASIC_COLUMNS.issuperset(row.cells)
            if not (is_basic or is_first):
                in_force |= self.details(row)
                in_force["train"] = self.cell(row, "new_headcode", parse_headcode) or in_force["train"]
            # CIF gives some units no timing load, and they are known by their power type and speed.
            needed = "a schedule's first row" if is_first and "power" not in at_first else ""
            timing_load = self.cell(row, "timing_load", _timing_load, needed) or timing_load
            self.check_times_given(row, first=is_first, last=row is rows[-1])
            times: dict[str, int] = {}
            for column in ("arrive", "depart", "pass"):
                if column in row.cells and (seconds := self.cell(row, column, parse_time)) is not None:
                    times[column] = latest = self.in_order(row, column, seconds, latest)
            place = self.cell(row, "location", self.find_place, needed="every row") or ""
            left = latest or 0
            optional = {} if is_basic else self.optional_fields(row, reached=times.get("arrive", left), left=left)
            changed = tuple(sorted(in_force.items() - at_first.items())) if in_force != at_first else ()
            point = TimingPoint(
                location=place,
                arrive=times.get("arrive"),
                depart=times.get("depart"),
                passing=times.get("pass"),
                timing_load=timing_load,
                changed=changed,
                **optional,
            )
            points.append(point)
        return tuple(points)

    def optional_fields(self, row: TableRow, reached: int, left: int) -> dict[str, Any]:
        """The optional columns of a timing point."""
        found = {name: self.cell(row, name, parse) for name, parse in _OPTIONAL_COLUMNS.items() if name in row.cells}
        return {name: value for name, value in found.items() if value} | {
            "public_arrive": self.public_time(row, "public_arrive", reached),
            "public_depart": self.public_time(row, "public_depart", left),
        }

    def check_times_given(self, row: TableRow, first: bool, last: bool) -> None:
        arrives = "arrive" in row.cells
        departs = "depart" in row.cells
        if "pass" in row.cells:
            if arrives or departs:
                self.refuse(row, "pass", "a train either passes or stops. Give pass, or arrive and depart.")
        elif not departs and not last:
            self.refuse(row, "depart", "it is empty, but the train goes on. Give arrive and depart, or pass.")
        elif not arrives and not first:
            self.refuse(row, "arrive", "it is empty, but the train does not start here. Give arrive, or pass.")

    def in_order(self, row: TableRow, column: str, seconds: int, latest: int | None) -> int:
        """Adds a day at midnight. Only a drop of over 12 hours is midnight; a smaller one is a mistake."""
        if latest is None:
            return seconds
        wait = (seconds - latest) % DAY_SECONDS
        if wait >= DAY_SECONDS // 2:
            self.refuse(row, column, f"{show_time(seconds)} is earlier than the time before it, {show_time(latest)}.")
        return latest + wait
