"""CIF records as rows of bytes, so that a whole block of them is checked and timed at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planning.errors import MAX_PROBLEMS, quoted
from planning.formats.cif import layout
from planning.formats.cif.layout import LONGEST_STEP, WIDTH
from planning.trains.schedule import DAY_SECONDS

Bytes = NDArray[np.uint8]
Numbers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Fault = tuple[int, str]

KINDS = ("??", "HD", "TI", "TA", "TD", "AA", "BS", "BX", "LO", "LI", "CR", "LT", "ZZ", "  ")
UNKNOWN, HD, TI, TA, TD, AA, BS, BX, LO, LI, CR, LT, ZZ, IGNORED = range(len(KINDS))
BLANK, BAD = -1, -2
_SPACE = ord(" ")


def _pairs(values: dict[str, int], otherwise: int) -> NDArray[np.int32]:
    """A table to look two bytes up in."""
    table = np.full(1 << 16, otherwise, np.int32)
    for text, value in values.items():
        table[ord(text[0]) | ord(text[1]) << 8] = value
    return table


# TN and LN are notes, and "/!" begins the Rail Delivery Group's comments.
_KIND = _pairs({kind: n for n, kind in enumerate(KINDS)} | dict.fromkeys(("TN", "LN", "/!"), IGNORED), UNKNOWN)
_HOURS = _pairs({f"{n:02}": n * 3600 for n in range(24)}, -DAY_SECONDS)
_MINUTES = _pairs({f"{n:02}": n * 60 for n in range(60)}, -DAY_SECONDS)
_IN_A_TIPLOC = np.array([byte in b" 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ" for byte in range(256)], np.uint8)
_ALLOWANCE = _pairs(layout.ALLOWANCES, BAD)


@dataclass(frozen=True)
class Grid:
    """`lines` has each row's line number in the file."""

    rows: Bytes
    lines: Numbers

    @cached_property
    def kinds(self) -> NDArray[np.int32]:
        kinds = _KIND.take(types := _two(self.rows, 0))
        indented = np.flatnonzero(types == 0x2020)
        kinds[indented[(self.rows[indented] != _SPACE).any(axis=1)]] = UNKNOWN
        return kinds

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, chosen: slice | Mask) -> "Grid":
        return Grid(self.rows[chosen], self.lines[chosen])

    def __add__(self, other: "Grid") -> "Grid":
        return Grid(np.concatenate((self.rows, other.rows)), np.concatenate((self.lines, other.lines)))

    def text(self, row: int) -> str:
        return bytes(self.rows[row]).decode("latin-1")

    def is_any(self, *kinds: int) -> Mask:
        return np.array([kind in kinds for kind in range(len(KINDS))]).take(self.kinds)

    def where(self, *kinds: int) -> list[int]:
        found: list[int] = np.flatnonzero(self.is_any(*kinds)).tolist()
        return found


@dataclass(frozen=True)
class Visits:
    """Every timing point of a block: its row, its TIPLOC as `place_code` gives it, and its times."""

    rows: Numbers
    places: NDArray[np.uint64]
    reached: Numbers
    left: Numbers
    steps_back: Mask


def place_code(tiploc: str) -> int:
    return int.from_bytes(tiploc.encode("latin-1", "replace").ljust(7)[:8], "little")


def tiploc_of(code: int) -> str:
    return code.to_bytes(7, "little").decode("latin-1").strip()


def grid_of(block: bytes, first_line: int) -> tuple[Grid, list[Fault]]:
    """Short lines are padded, as editors and hand-cut files trim them."""
    if not block.isascii():
        block = _one_byte_each(block)
    stride, flat = block.find(b"\n") + 1, np.frombuffer(block, np.uint8)
    if stride in (WIDTH + 1, WIDTH + 2) and len(block) % stride == 0:
        whole = flat.reshape(-1, stride)
        rows = np.ascontiguousarray(whole[:, :WIDTH])
        if (whole[:, WIDTH:] == tuple(b"\r\n"[WIDTH - stride :])).all() and rows.min() >= _SPACE:
            return Grid(rows, np.arange(len(rows)) + first_line), []
    numbered = [(n, line) for n, each in enumerate(block.splitlines(), first_line) if (line := each.rstrip())]
    faults = [(n, f"it is longer than CIF's {WIDTH} characters.") for n, line in numbered if len(line) > WIDTH]
    padded = b"".join([line[:WIDTH].ljust(WIDTH) for _, line in numbered])
    grid = Grid(np.frombuffer(padded, np.uint8).reshape(-1, WIDTH), np.array([n for n, _ in numbered], np.int64))
    garbled = grid.lines[(grid.rows < _SPACE).any(axis=1)][:MAX_PROBLEMS].tolist()
    return grid, faults[:MAX_PROBLEMS] + [(n, "it holds a tab or another control character.") for n in garbled]


def visits_in(grid: Grid) -> tuple[Visits, list[Fault]]:
    kinds = grid.kinds
    at = np.flatnonzero((kinds == LO) | (kinds == LI) | (kinds == LT))
    reached, left = np.zeros(len(at), np.int64), np.zeros(len(at), np.int64)
    places = np.zeros(len(at), np.uint64)
    faults: list[Fault] = []
    for kind in (LO, LI, LT):
        mine = np.flatnonzero(kinds[at] == kind)
        points = _Points(Grid(grid.rows.take(at[mine], axis=0), grid.lines[at[mine]]), layout.POINTS[KINDS[kind]])
        reached[mine], left[mine] = points.times()
        places[mine] = points.places()
        faults += points.faults
    # There is no day marker: only a drop of over 12 hours is midnight.
    times = np.column_stack((reached, left)).ravel()
    steps = np.diff(times, prepend=0)
    origins = 2 * np.flatnonzero(kinds[at] == LO)
    steps[origins] = 0
    wraps = (steps < -DAY_SECONDS // 2).astype(np.int64) - (steps > LONGEST_STEP)
    back = (steps + wraps * DAY_SECONDS < 0).reshape(-1, 2).any(axis=1)
    days, origin = np.cumsum(wraps), np.zeros(len(times), np.int64)
    origin[origins] = origins
    times += (days - days[np.maximum.accumulate(origin)]) * DAY_SECONDS
    return Visits(at, places, times[::2], times[1::2], np.asarray(back)), faults


def allowances_at(grid: Grid, rows: Numbers) -> Numbers:
    """In seconds, for the legs that start at these LO and LI records."""
    total = np.zeros(len(rows), np.int64)
    is_origin = grid.kinds[rows] == LO
    for name in ("engineering", "pathing", "performance"):
        at_origin = _two(grid.rows, layout.LO[name].start)[rows]
        on_the_way = _two(grid.rows, layout.LI[name].start)[rows]
        total += _ALLOWANCE.take(np.where(is_origin, at_origin, on_the_way))
    return total


def stray_changes(grid: Grid) -> Mask:
    """A CR belongs just before the timing point that it names."""
    stray: Mask = grid.kinds == CR
    at = np.flatnonzero(stray[:-1] & grid.is_any(LI, LT)[1:])
    stray[at[(grid.rows[at, 2:9] == grid.rows[at + 1, 2:9]).all(axis=1)]] = False
    return stray


def out_of_order(grid: Grid) -> Iterator[Fault]:
    """`grid` holds whole schedules: BS, BX, LO, any LI and CR, then LT."""
    kinds = np.concatenate(([ZZ], grid.kinds, [ZZ]))
    before, after = kinds[:-1], kinds[1:]
    under_way = (before == LO) | (before == LI) | (before == CR)
    goes_on = (after == LI) | (after == CR) | (after == LT)
    misplaced = (goes_on & ~under_way) | ((after == BX) & (before != BS))
    misplaced |= (after == LO) & (before != BS) & (before != BX)
    for row in np.flatnonzero(under_way & ~goes_on)[:MAX_PROBLEMS]:
        yield int(grid.lines[row - 1]), "the schedule stops here with no LT record. The file may be cut short."
    for row in np.flatnonzero(misplaced)[:MAX_PROBLEMS]:
        yield int(grid.lines[row]), f"this {KINDS[after[row]]} is out of place. A schedule is BS, BX, LO, LI, LT."


class _Points:
    """The records of one type of timing point."""

    def __init__(self, grid: Grid, fields: dict[str, slice]) -> None:
        self.grid, self.fields = grid, fields
        self.faults: list[Fault] = []

    def refuse(self, bad: Mask, at: slice, words: str) -> None:
        for row in np.flatnonzero(bad)[:MAX_PROBLEMS].tolist():
            self.faults.append((int(self.grid.lines[row]), f"{quoted(self.grid.text(row)[at])} {words}"))

    def places(self) -> NDArray[np.uint64]:
        """A damaged TIPLOC would pass for a place beyond the rules, and its train would go unchecked there."""
        rows = self.grid.rows
        damaged = (rows[:, 2] == _SPACE) | (_IN_A_TIPLOC.take(rows[:, 2:10]).view("<u8")[:, 0] != 0x0101010101010101)
        self.refuse(damaged, layout.columns(3, 10), "is not a TIPLOC.")
        return np.asarray(rows[:, 2:10].view("<u8")[:, 0] & np.uint64((1 << 56) - 1))

    def times(self) -> tuple[Numbers, Numbers]:
        for name, at in self.fields.items():
            if name.startswith("public"):
                self.clock(name)
            elif name in ("engineering", "pathing", "performance"):
                self.refuse(
                    _ALLOWANCE.take(_two(self.grid.rows, at.start)) == BAD, at, "is not an allowance, such as 1H."
                )
        if "passing" not in self.fields:
            name = "depart" if "depart" in self.fields else "arrive"
            time = self.clock(name)
            self.refuse(time == BLANK, self.fields[name], "is not a time, such as 0746 or 0746H.")
            return time, time
        arrive, depart, passing = self.clock("arrive"), self.clock("depart"), self.clock("passing")
        stops = passing == BLANK
        mixed = ((arrive != BLANK) != stops) | ((depart != BLANK) != stops)
        self.refuse(mixed, layout.columns(11, 25), "must be an arrival and a departure, or a pass alone.")
        return np.where(stops, arrive, passing), np.where(stops, depart, passing)

    def clock(self, name: str) -> Numbers:
        rows, at = self.grid.rows, self.fields[name]
        hours, minutes = _two(rows, at.start), _two(rows, at.start + 2)
        seconds = (_HOURS.take(hours) + _MINUTES.take(minutes)).astype(np.int64)
        blank, bad = (hours == 0x2020) & (minutes == 0x2020), seconds < 0
        if at.stop - at.start == 5:
            half, whole = rows[:, at.stop - 1] == ord("H"), rows[:, at.stop - 1] == _SPACE
            seconds += 30 * half
            blank &= whole
            bad |= ~(half | whole)
        self.refuse(bad & ~blank, at, "is not a time, such as 0746 or 0746H.")
        return np.where(blank, BLANK, np.where(bad, 0, seconds))


def _two(rows: Bytes, column: int) -> NDArray[np.uint16]:
    return np.ascontiguousarray(rows[:, column : column + 2].view("<u2")[:, 0])


def _one_byte_each(block: bytes) -> bytes:
    """An accent in a name must not shift the columns after it."""
    try:
        return block.decode().encode("latin-1", "replace")
    except UnicodeDecodeError:
        return block
