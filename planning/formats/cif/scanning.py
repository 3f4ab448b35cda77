"""Streams a file as batches of checked records. Every bad line is reported, up to a limit, when it ends."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.formats.cif import grid as g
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
_HOLIDAY_WARNINGS = {
    ord("X"): "The file does not date the bank holidays on which {} will not run. "
    "They are assumed to be the bank holiday Mondays of England and Wales.",
    **dict.fromkeys(
        b"GE", "The file does not date the Glasgow or Edinburgh holidays of {}, so those days are checked too."
    ),
}


@dataclass(frozen=True)
class Batch:
    """`owners` gives, for each of `visits`, its index in `schedules`. A deleted place has an empty name."""

    schedules: list[ScheduleRecord]
    associations: list[AssociationRecord]
    names: dict[str, str]
    visits: g.Visits
    owners: g.Numbers

    def touching(self, places: frozenset[str]) -> set[int]:
        codes, visited = _codes(places), self.visits.places
        return set(self.owners[codes[np.searchsorted(codes, visited)] == visited].tolist())


class Scan:
    """`header` is known by the first batch, and `ended` after the last."""

    def __init__(self, blocks: Iterable[tuple[int, bytes]], warnings: Warnings) -> None:
        self.blocks, self.warnings = blocks, warnings
        self.header: Header | None = None
        self.ended = False
        self.faults: list[g.Fault] = []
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
            stopped = [f"Reading stopped after {len(problems)} problems."] * (len(self.faults) >= MAX_PROBLEMS)
            raise InputError(*problems, *stopped)

    @property
    def cut_short(self) -> bool:
        return self.header is not None and not self.ended

    def grids(self) -> Iterator[g.Grid]:
        for first_line, block in self.blocks:
            grid, faults = g.grid_of(block, first_line)
            self.faults += faults
            yield grid

    def _whole_schedules(self) -> Iterator[g.Grid]:
        rest = None
        for part in self.grids():
            grid = rest + part if rest else part
            starts = np.flatnonzero(grid.kinds[-MAX_RECORDS - 1 :] == g.BS)
            cut = max(len(grid) - MAX_RECORDS - 1, 0) + int(starts[-1]) if len(starts) else len(grid)
            yield grid[:cut]
            rest = grid[cut:]
        if rest:
            yield rest

    def _batch(self, grid: g.Grid) -> Batch:
        for row in grid.where(g.UNKNOWN)[:MAX_PROBLEMS]:
            self._refuse(grid, row, f"{quoted(grid.text(row)[:2])} is not a type of CIF record.")
        if (unwanted := (grid.kinds == g.UNKNOWN) | (grid.kinds == g.IGNORED)).any():
            grid = grid[~unwanted]
        if (stray := g.stray_changes(grid)).any():
            words = "Passed over {}: a change en route must come just before the timing point that it names."
            self.warnings.add(words, "stray CR record", f"line {grid.lines[stray][0]}", int(stray.sum()))
            grid = grid[~stray]
        self._frame(grid)
        visits, faults = g.visits_in(grid)
        self.faults += [*faults, *g.out_of_order(grid)]
        starts = np.flatnonzero(grid.kinds == g.BS)
        owners = np.searchsorted(starts, visits.rows) - 1
        schedules = self._schedules(grid, starts, visits, owners)
        if not self.faults:
            for owner in dict.fromkeys(owners[visits.steps_back].tolist()):
                words = "The times of {} step back a little. That is not taken as midnight."
                self.warnings.add(words, "schedule", schedules[owner].uid)
        return Batch(schedules, self._associations(grid), _names(grid), visits, owners)

    def _frame(self, grid: g.Grid) -> None:
        for row in grid.where(g.HD)[:MAX_PROBLEMS]:
            if row or self._begun:
                self._refuse(grid, row, "a second file begins here. Give each file separately, in order.")
            self.header = header_record(grid.text(row))
        ends = grid.where(g.ZZ)
        after = 0 if self.ended else ends[0] + 1 if ends else len(grid)
        if after < len(grid) and grid.kinds[after] != g.HD:
            self._refuse(grid, after, "it comes after the record that ends the file.")
        self._begun, self.ended = self._begun or len(grid) > 0, self.ended or bool(ends)

    def _schedules(self, grid: g.Grid, starts: g.Numbers, visits: g.Visits, owners: g.Numbers) -> list[ScheduleRecord]:
        stops = starts + 1
        leaves, ends = np.zeros(len(starts), np.int64), np.zeros(len(starts), np.int64)
        if not self.faults:
            first, last = grid.kinds[visits.rows] == g.LO, grid.kinds[visits.rows] == g.LT
            leaves[owners[first]], ends[owners[last]] = visits.left[first], visits.reached[last]
            stops[owners[last]] = visits.rows[last] + 1
        timed = np.bincount(owners + 1, minlength=len(starts) + 1)[1:] > 0
        text, records = grid.rows.tobytes(), []
        columns = starts.tolist(), stops.tolist(), leaves.tolist(), ends.tolist(), timed.tolist()
        for start, stop, leaving, ending, has_times in zip(*columns, strict=True):
            try:
                record = schedule_record(text[start * WIDTH : stop * WIDTH], leaving, ending)
                if not (has_times or record.deletes or record.stp == "C"):
                    raise InputError(f"{record.uid} has no timing points, and is not a cancellation or a delete.")
                if stop - start > MAX_RECORDS:
                    raise InputError(f"{record.uid} is over the limit of {MAX_RECORDS:,} records in a schedule.")
            except InputError as error:
                self._refuse(grid, start, str(error))
                continue
            if words := _HOLIDAY_WARNINGS.get(record.text[28]):
                self.warnings.add(words, "schedule", record.uid)
            records.append(record)
        return records

    def _associations(self, grid: g.Grid) -> list[AssociationRecord]:
        records = []
        for row in grid.where(g.AA):
            try:
                records.append(association_record(grid.rows[row].tobytes()))
            except InputError as error:
                self._refuse(grid, row, str(error))
        return records

    def _refuse(self, grid: g.Grid, row: int, why: str) -> None:
        self.faults.append((int(grid.lines[row]), why))


@lru_cache(maxsize=2)
def _codes(places: frozenset[str]) -> NDArray[np.uint64]:
    """In order, and ending with one that is above any TIPLOC's."""
    return np.array([*sorted(map(g.place_code, places)), 2**64 - 1], np.uint64)


def _names(grid: g.Grid) -> dict[str, str]:
    text, names = grid.rows[grid.where(g.TI, g.TA, g.TD)].tobytes().decode("latin-1"), {}
    for start in range(0, len(text), WIDTH):
        line = text[start : start + WIDTH]
        renamed = line[72:79].strip() if line[1] == "A" else ""
        names[renamed or line[2:9].strip()] = "" if line[1] == "D" else line[18:44].strip()
    return names
