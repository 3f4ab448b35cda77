"""Streams a file as batches of checked records. Every bad line is reported, up to a limit, when it ends."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.formats.cif import layout
from planning.formats.cif.grid import (
    AA,
    BS,
    HD,
    IGNORED,
    LO,
    LT,
    TA,
    TD,
    TI,
    UNKNOWN,
    ZZ,
    Fault,
    Grid,
    Numbers,
    Visits,
    grid_of,
    out_of_order,
    place_code,
    stray_changes,
    visits_in,
)
from planning.formats.cif.layout import WIDTH
from planning.formats.cif.records import (
    AssociationRecord,
    Header,
    ScheduleRecord,
    Warnings,
    association_record,
    header_record,
    schedule_record,
)

MAX_RECORDS = 1000
_SCOTTISH_HOLIDAYS = "The file does not date the Glasgow or Edinburgh holidays of {}, so those days are checked too."
# By a schedule's bank holiday code.
_HOLIDAY_WARNINGS = {
    b"X": "The file does not date the bank holidays on which {} will not run. "
    "They are assumed to be the bank holiday Mondays of England and Wales.",
    b"G": _SCOTTISH_HOLIDAYS,
    b"E": _SCOTTISH_HOLIDAYS,
}


@dataclass(frozen=True)
class Batch:
    """`owners` gives, for each of `visits`, its index in `schedules`. A deleted place has an empty name."""

    schedules: list[ScheduleRecord]
    associations: list[AssociationRecord]
    names: dict[str, str]
    visits: Visits
    owners: Numbers

    def touching(self, places: frozenset[str]) -> set[int]:
        """The indexes of the schedules that visit any of these places."""
        codes = _codes(places)
        visited = self.visits.places
        is_wanted = codes[np.searchsorted(codes, visited)] == visited
        return set(self.owners[is_wanted].tolist())


class Scan:
    """`header` is known by the first batch, and `ended` after the last."""

    def __init__(self, blocks: Iterable[tuple[int, bytes]], warnings: Warnings) -> None:
        self.blocks = blocks
        self.warnings = warnings
        self.header: Header | None = None
        self.ended = False
        self.faults: list[Fault] = []
        self._begun = False

    def __iter__(self) -> Iterator[Batch]:
        for grid in self._whole_schedules():
            batch = self._batch(grid)
            if len(self.faults) >= MAX_PROBLEMS:
                break
            if not self.faults:
                yield batch
        if self.faults:
            problems = [f"Line {line}: {why}" for line, why in sorted(set(self.faults))[:MAX_PROBLEMS]]
            if len(self.faults) >= MAX_PROBLEMS:
                problems.append(f"Reading stopped after {len(problems)} problems.")
            raise InputError(*problems)

    @property
    def cut_short(self) -> bool:
        return self.header is not None and not self.ended

    def grids(self) -> Iterator[Grid]:
        for first_line, block in self.blocks:
            grid, faults = grid_of(block, first_line)
            self.faults += faults
            yield grid

    def _whole_schedules(self) -> Iterator[Grid]:
        """Holds back the last schedule of each grid, since it may go on in the next."""
        held_back = None
        for part in self.grids():
            grid = held_back + part if held_back else part
            tail = max(len(grid) - MAX_RECORDS - 1, 0)
            starts = np.flatnonzero(grid.kinds[tail:] == BS)
            cut = tail + int(starts[-1]) if len(starts) else len(grid)
            yield grid[:cut]
            held_back = grid[cut:]
        if held_back:
            yield held_back

    def _batch(self, grid: Grid) -> Batch:
        for row in grid.where(UNKNOWN)[:MAX_PROBLEMS]:
            self._refuse(grid, row, f"{quoted(grid.text(row)[:2])} is not a type of CIF record.")
        unwanted = (grid.kinds == UNKNOWN) | (grid.kinds == IGNORED)
        if unwanted.any():
            grid = grid[~unwanted]
        stray = stray_changes(grid)
        if stray.any():
            words = "Passed over {}: a change en route must come just before the timing point that it names."
            self.warnings.add(words, "stray CR record", f"line {grid.lines[stray][0]}", int(stray.sum()))
            grid = grid[~stray]
        self._note_header_and_end(grid)
        visits, faults = visits_in(grid)
        self.faults += [*faults, *out_of_order(grid)]
        starts = np.flatnonzero(grid.kinds == BS)
        owners = np.searchsorted(starts, visits.rows) - 1
        schedules = self._schedules(grid, starts, visits, owners)
        if not self.faults:
            for owner in dict.fromkeys(owners[visits.steps_back].tolist()):
                words = "The times of {} step back a little. That is not taken as midnight."
                self.warnings.add(words, "schedule", schedules[owner].uid)
        return Batch(
            schedules=schedules,
            associations=self._associations(grid),
            names=_names(grid),
            visits=visits,
            owners=owners,
        )

    def _note_header_and_end(self, grid: Grid) -> None:
        for row in grid.where(HD)[:MAX_PROBLEMS]:
            if row or self._begun:
                self._refuse(grid, row, "a second file begins here. Give each file separately, in order.")
            self.header = header_record(grid.text(row))
        ends = grid.where(ZZ)
        if self.ended or ends:
            after_the_end = 0 if self.ended else ends[0] + 1
            if after_the_end < len(grid) and grid.kinds[after_the_end] != HD:
                self._refuse(grid, after_the_end, "it comes after the record that ends the file.")
            self.ended = True
        if len(grid) > 0:
            self._begun = True

    def _schedules(self, grid: Grid, starts: Numbers, visits: Visits, owners: Numbers) -> list[ScheduleRecord]:
        """`starts` are the rows of the BS records, and `owners` says to which of them each visit belongs."""
        # The row after each schedule's last. A cancellation or a delete is its BS alone.
        stops = starts + 1
        departures = np.zeros(len(starts), np.int64)
        arrivals = np.zeros(len(starts), np.int64)
        if not self.faults:
            is_origin = grid.kinds[visits.rows] == LO
            is_destination = grid.kinds[visits.rows] == LT
            departures[owners[is_origin]] = visits.left[is_origin]
            arrivals[owners[is_destination]] = visits.reached[is_destination]
            stops[owners[is_destination]] = visits.rows[is_destination] + 1
        # A visit that comes before any BS has the owner -1, which is counted apart and dropped.
        timed = np.bincount(owners + 1, minlength=len(starts) + 1)[1:] > 0
        text = grid.rows.tobytes()
        records = []
        columns = [column.tolist() for column in (starts, stops, departures, arrivals, timed)]
        for start, stop, departure, arrival, has_times in zip(*columns, strict=True):
            try:
                record = schedule_record(text[start * WIDTH : stop * WIDTH], departure, arrival)
                if not (has_times or record.deletes or record.stp == "C"):
                    raise InputError(f"{record.uid} has no timing points, and is not a cancellation or a delete.")
                if stop - start > MAX_RECORDS:
                    raise InputError(f"{record.uid} is over the limit of {MAX_RECORDS:,} records in a schedule.")
            except InputError as error:
                self._refuse(grid, start, str(error))
                continue
            if words := _HOLIDAY_WARNINGS.get(record.text[layout.BS["bank_holiday"]]):
                self.warnings.add(words, "schedule", record.uid)
            records.append(record)
        return records

    def _associations(self, grid: Grid) -> list[AssociationRecord]:
        records = []
        for row in grid.where(AA):
            try:
                records.append(association_record(grid.rows[row].tobytes()))
            except InputError as error:
                self._refuse(grid, row, str(error))
        return records

    def _refuse(self, grid: Grid, row: int, why: str) -> None:
        self.faults.append((int(grid.lines[row]), why))


@lru_cache(maxsize=2)
def _codes(places: frozenset[str]) -> NDArray[np.uint64]:
    """Sorted, and ending with a number above any TIPLOC's, so that a search for any code lands on an item."""
    return np.array([*sorted(map(place_code, places)), 2**64 - 1], np.uint64)


def _names(grid: Grid) -> dict[str, str]:
    text = grid.rows[grid.where(TI, TA, TD)].tobytes().decode("latin-1")
    names = {}
    for start in range(0, len(text), WIDTH):
        line = text[start : start + WIDTH]
        new_tiploc = line[layout.TI["new_location"]].strip() if line.startswith("TA") else ""
        tiploc = new_tiploc or line[layout.TI["location"]].strip()
        names[tiploc] = "" if line.startswith("TD") else line[layout.TI["name"]].strip()
    return names
