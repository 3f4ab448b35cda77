"""Reads the schedule spreadsheet: one row for each timing point, in running order."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, TypeVar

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

_MOST_VARIANTS = 50
_NOTHING = frozenset(("-", "–", "—", "n/a", "N/A"))
_FURTHER: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("line", "platform", "path"), parse_code),
    **dict.fromkeys(("engineering", "pathing", "performance"), parse_allowance),
    "adjustment": parse_adjustment,
    "activities": parse_activities,
}
# Most rows have no other cells, and are read without looking for any.
_PLAIN = frozenset((*LAYOUT.required, "uid", "arrive", "depart", "pass"))


def read_schedules(content: bytes, rules: Rules) -> list[Schedule]:
    """Every schedule in the file, or an InputError that lists the bad rows."""
    schedules = [change.schedule for change in read_changes(content, rules) if change.action != REMOVE]
    if not schedules:
        raise InputError("The file only removes slots, so it has no schedules to check.")
    return schedules


def read_changes(content: bytes, rules: Rules) -> list[SlotChange]:
    """The schedules with their `change` column. One row with a uid and dates is enough to remove a slot."""
    reader = _Reader(rules)
    changes = []
    for rows in _runs(read_rows(content, LAYOUT, reader.problems)):
        action = reader.cell(rows[0], "change", parse_action) or ""
        if schedule := reader.removal(rows[0]) if action == REMOVE else reader.schedule(rows):
            changes.append(SlotChange(action, schedule, rows[0].place))
            reader.note_next_working(rows if schedule.points else [], len(changes) - 1)
    if reader.problems:
        raise InputError(*reader.problems)
    if not changes:
        raise InputError("The file has a heading but no schedules.")
    _link(changes, reader.forms)
    return changes


@lru_cache(maxsize=256)
def _timing_load(text: str) -> str:
    return timing_load_code(parse_code(text))


def _link(changes: list[SlotChange], forms: list[tuple[int, str, bool | None]]) -> None:
    """Gives each train its next working, and that one, where the file has it, its previous working."""
    by_uid: dict[str, list[int]] = {}
    for index, change in enumerate(changes):
        by_uid.setdefault(change.schedule.uid, []).extend([index] * (change.action != REMOVE))

    def add(index: int, link: Association) -> None:
        train = changes[index].schedule
        changes[index] = replace(changes[index], schedule=replace(train, associations=(*train.associations, link)))

    for index, uid, next_day in forms:
        train, others = changes[index].schedule, by_uid.get(uid, [])[:_MOST_VARIANTS]
        end = train.points[-1]
        leaves = changes[others[0]].schedule.points[0].left if others else end.reached % DAY_SECONDS
        later = min(max(round((end.reached - leaves) / DAY_SECONDS), 0), 1) if next_day is None else int(next_day)
        add(index, Association("next", uid, end.location, train.dates, later))
        for other in others if train.uid else ():
            if dates := train.dates.shifted(later) & changes[other].schedule.dates:
                add(other, Association("previous", train.uid, end.location, dates, -later, is_main=False))


def _runs(rows: list[TableRow]) -> Iterator[list[TableRow]]:
    run: list[TableRow] = []
    for original in rows:
        row = TableRow(original.place, {name: text for name, text in original.cells.items() if text not in _NOTHING})
        if run and _starts_another(run, row):
            yield run
            run = []
        if row.cells:
            run.append(row)
    if run:
        yield run


def _starts_another(run: list[TableRow], row: TableRow) -> bool:
    key = "uid" if "uid" in row.cells else "train"
    if key in row.cells and row.cells[key].upper() != run[0].cells.get(key, "").upper():
        return True
    if "change" in row.cells and "location" not in run[-1].cells:  # after a removal
        return True
    # The same train again, on other dates or later in the day, after the last one has ended.
    before = run[-1].cells
    ended, starts = "depart" not in before, "arrive" not in row.cells
    is_clear = "arrive" in before or ("depart" in row.cells and "pass" in before)
    return ended and starts and is_clear and "runs_from" in row.cells and ("depart" in row.cells or "pass" in row.cells)


class _Reader:
    def __init__(self, rules: Rules) -> None:
        self.problems: list[str] = []
        self.find_place = cache(rules.find_place)
        self.uid_dates: dict[str, Dates] = {}
        self.forms: list[tuple[int, str, bool | None]] = []

    def refuse(self, row: TableRow, column: str, reason: str) -> None:
        self.problems.append(f"{row.place}, column {column}: {reason}")
        if len(self.problems) >= MAX_PROBLEMS:
            raise InputError(*self.problems, f"Reading stopped after {MAX_PROBLEMS} problems.")

    def cell(self, row: TableRow, column: str, parse: Callable[[str], T], needed: str = "") -> T | None:
        text = row.cells.get(column)
        try:
            if text is None and needed:
                raise InputError(f"it is empty, and is needed on {needed}.")
            return None if text is None else parse(text)
        except InputError as error:
            self.refuse(row, column, str(error))
            return None

    def heading(self, rows: list[TableRow], column: str, parse: Callable[[str], T]) -> T | None:
        """A value that holds for the whole schedule."""
        value = self.cell(rows[0], column, parse, needed="a schedule's first row")
        for row in rows[1:] if value is not None else ():
            if row.cells.get(column) != rows[0].cells[column] and self.cell(row, column, parse) not in (None, value):
                self.refuse(row, column, "it differs from this schedule's first row. Give each schedule its own uid.")
                break
        return value

    def schedule(self, rows: list[TableRow]) -> Schedule | None:
        first, problems_before = rows[0], len(self.problems)
        train, operator = self.heading(rows, "train", parse_headcode), self.heading(rows, "operator", parse_code)
        runs_from, runs_to = self.heading(rows, "runs_from", parse_date), self.heading(rows, "runs_to", parse_date)
        days, uid = self.heading(rows, "days", parse_days), self.cell(first, "uid", parse_code) or ""
        details = self.details(first)
        points = self.points(rows, details | {"train": train or ""})
        if not (train and operator and runs_from and runs_to and days):
            return None
        schedule = Schedule(
            train, uid, operator, runs_from, runs_to, days, points, details=tuple(sorted(details.items()))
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
            self.forms.append((index, uid, self.cell(row, "next_day", parse_yes)))

    def public(self, row: TableRow, column: str, working: int) -> int | None:
        """On the day that puts it nearest to the working time. 0000 means none, as in CIF."""
        seconds = None if row.cells.get(column) in ("0", "0000") else self.cell(row, column, parse_time)
        return None if seconds is None else nearest(seconds, working)

    def removal(self, row: TableRow) -> Schedule | None:
        uid = self.cell(row, "uid", parse_code, needed="a removal")
        runs_from, runs_to = (self.cell(row, name, parse_date, "a removal") for name in ("runs_from", "runs_to"))
        days = self.cell(row, "days", parse_days, needed="a removal")
        if not (uid and runs_from and runs_to and days):
            return None
        schedule = Schedule("", uid, self.cell(row, "operator", parse_code) or "", runs_from, runs_to, days, ())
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
        if len(rows) < 2:
            self.refuse(rows[0], "location", "a schedule needs at least two timing points, in consecutive rows.")
        points: list[TimingPoint] = []
        load, latest, now = "", None, dict(at_first)
        for row in rows:
            # CIF gives some units no timing load, and they are known by their power type and speed.
            needed = "a schedule's first row" if row is rows[0] and "power" not in at_first else ""
            is_plain = _PLAIN.issuperset(row.cells)
            if not (is_plain or row is rows[0]):
                now |= self.details(row)
                now["train"] = self.cell(row, "new_headcode", parse_headcode) or now["train"]
            load = self.cell(row, "timing_load", _timing_load, needed) or load
            self.check_times_given(row, first=row is rows[0], last=row is rows[-1])
            times: dict[str, int] = {}
            for column in ("arrive", "depart", "pass"):
                if column in row.cells and (seconds := self.cell(row, column, parse_time)) is not None:
                    times[column] = latest = self.in_order(row, column, seconds, latest)
            place = self.cell(row, "location", self.find_place, needed="every row") or ""
            further = {} if is_plain else self.further(row, times.get("arrive", latest or 0), latest or 0)
            changed = tuple(sorted(now.items() - at_first.items())) if now != at_first else ()
            arrive, depart, passing = times.get("arrive"), times.get("depart"), times.get("pass")
            points.append(TimingPoint(place, arrive, depart, passing, load, changed=changed, **further))
        return tuple(points)

    def further(self, row: TableRow, reached: int, left: int) -> dict[str, Any]:
        """The optional columns of a timing point."""
        found = {name: self.cell(row, name, parse) for name, parse in _FURTHER.items() if name in row.cells}
        return {name: value for name, value in found.items() if value} | {
            "public_arrive": self.public(row, "public_arrive", reached),
            "public_depart": self.public(row, "public_depart", left),
        }

    def check_times_given(self, row: TableRow, first: bool, last: bool) -> None:
        arrives, departs = "arrive" in row.cells, "depart" in row.cells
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
