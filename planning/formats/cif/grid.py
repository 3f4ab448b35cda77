"""CIF records as rows of bytes, so that a whole block of them is checked and timed at once.

A field of two characters is read as one 16-bit number and looked up in a table, which is how a record's type, the
hours and minutes of a time, and an allowance are decoded without a loop.
"""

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
# In place of a number of seconds, for a field that is empty or cannot be read.
BLANK = -1
BAD = -2
_SPACE = ord(" ")
_TWO_SPACES = 0x2020
_EIGHT_ONES = 0x0101010101010101
_FIRST_SEVEN_BYTES = np.uint64((1 << 56) - 1)
_TIPLOC = layout.PLACE["location"]
_TIPLOC_AND_SUFFIX = layout.spanning(_TIPLOC, layout.PLACE["suffix"])
_NOT_A_TIME = "is not a time, such as 0746 or 0746H."


def _lookup_table(values: dict[str, int], otherwise: int) -> NDArray[np.int32]:
    """A table that gives the value of each pair of characters, indexed by the numbers of `_pairs_at`."""
    table = np.full(1 << 16, otherwise, np.int32)
    for text, value in values.items():
        table[ord(text[0]) | ord(text[1]) << 8] = value
    return table


# TN and LN are notes, and "/!" begins the Rail Delivery Group's comments.
_KIND = _lookup_table(
    {kind: number for number, kind in enumerate(KINDS)} | dict.fromkeys(("TN", "LN", "/!"), IGNORED), otherwise=UNKNOWN
)
# Hours or minutes that cannot be read make the whole time negative.
_HOURS = _lookup_table({f"{hours:02}": hours * 3600 for hours in range(24)}, otherwise=-DAY_SECONDS)
_MINUTES = _lookup_table({f"{minutes:02}": minutes * 60 for minutes in range(60)}, otherwise=-DAY_SECONDS)
_IN_A_TIPLOC = np.array([byte in b" 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ" for byte in range(256)], np.uint8)
_ALLOWANCE = _lookup_table(layout.ALLOWANCES, otherwise=BAD)


@dataclass(frozen=True)
class Grid:
    """`lines` has each row's line number in the file."""

    rows: Bytes
    lines: Numbers

    @cached_property
    def kinds(self) -> NDArray[np.int32]:
        """Each row's index in `KINDS`."""
        types = _pairs_at(self.rows, 0)
        kinds = _KIND.take(types)
        # A blank line is ignored, but one that only begins with blanks is not.
        indented = np.flatnonzero(types == _TWO_SPACES)
        has_text = (self.rows[indented] != _SPACE).any(axis=1)
        kinds[indented[has_text]] = UNKNOWN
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
    """A TIPLOC's bytes as one number, which is quicker to compare and sort than text."""
    return int.from_bytes(tiploc.encode("latin-1", "replace").ljust(7)[:8], "little")


def tiploc_of(code: int) -> str:
    return code.to_bytes(7, "little").decode("latin-1").strip()


def grid_of(block: bytes, first_line: int) -> tuple[Grid, list[Fault]]:
    """Short lines are padded, as editors and hand-cut files trim them."""
    if not block.isascii():
        block = _one_byte_each(block)
    rows = _regular_rows(block)
    if rows is not None:
        return Grid(rows, np.arange(len(rows)) + first_line), []
    lines = {number: text for number, line in enumerate(block.splitlines(), first_line) if (text := line.rstrip())}
    padded = b"".join([line[:WIDTH].ljust(WIDTH) for line in lines.values()])
    grid = Grid(np.frombuffer(padded, np.uint8).reshape(-1, WIDTH), np.array(list(lines), np.int64))
    too_long = [number for number, line in lines.items() if len(line) > WIDTH][:MAX_PROBLEMS]
    garbled = grid.lines[(grid.rows < _SPACE).any(axis=1)][:MAX_PROBLEMS].tolist()
    faults = [(number, f"it is longer than CIF's {WIDTH} characters.") for number in too_long]
    faults += [(number, "it holds a tab or another control character.") for number in garbled]
    return grid, faults


def _regular_rows(block: bytes) -> Bytes | None:
    """The quick way, for a block whose lines all have 80 printable characters and the same ending."""
    line_length = block.find(b"\n") + 1
    ending = {WIDTH + 1: b"\n", WIDTH + 2: b"\r\n"}.get(line_length)
    if ending is None or len(block) % line_length:
        return None
    lines = np.frombuffer(block, np.uint8).reshape(-1, line_length)
    rows = np.ascontiguousarray(lines[:, :WIDTH])
    is_regular = (lines[:, WIDTH:] == tuple(ending)).all() and rows.min() >= _SPACE
    return rows if is_regular else None


def visits_in(grid: Grid) -> tuple[Visits, list[Fault]]:
    kinds = grid.kinds
    rows = np.flatnonzero((kinds == LO) | (kinds == LI) | (kinds == LT))
    reached = np.zeros(len(rows), np.int64)
    left = np.zeros(len(rows), np.int64)
    places = np.zeros(len(rows), np.uint64)
    faults: list[Fault] = []
    for kind in (LO, LI, LT):
        of_kind = np.flatnonzero(kinds[rows] == kind)
        records = Grid(grid.rows.take(rows[of_kind], axis=0), grid.lines[rows[of_kind]])
        points = _Points(records, layout.POINTS[KINDS[kind]])
        reached[of_kind], left[of_kind] = points.times()
        places[of_kind] = points.places()
        faults += points.faults
    # Two times for each visit, in running order.
    times = np.column_stack((reached, left)).ravel()
    times, steps_back = _across_midnight(times, origins=2 * np.flatnonzero(kinds[rows] == LO))
    visits = Visits(
        rows=rows,
        places=places,
        reached=times[::2],
        left=times[1::2],
        steps_back=np.asarray(steps_back.reshape(-1, 2).any(axis=1)),
    )
    return visits, faults


def _across_midnight(times: Numbers, origins: Numbers) -> tuple[Numbers, Mask]:
    """Adds a day to the times after each midnight, and marks those that are still earlier than the one before.

    `origins` are the indexes at which a schedule starts. CIF does not mark the day, so only a drop of over 12 hours
    is midnight.
    """
    steps = np.diff(times, prepend=0)
    steps[origins] = 0
    day_changes = (steps < -DAY_SECONDS // 2).astype(np.int64) - (steps > LONGEST_STEP)
    steps_back = steps + day_changes * DAY_SECONDS < 0
    # The days are counted through the whole block, so each schedule takes off the count at its own origin.
    days = np.cumsum(day_changes)
    own_origin = np.zeros(len(times), np.int64)
    own_origin[origins] = origins
    own_origin = np.maximum.accumulate(own_origin)
    return times + (days - days[own_origin]) * DAY_SECONDS, steps_back


def allowances_at(grid: Grid, rows: Numbers) -> Numbers:
    """In seconds, for the legs that start at these LO and LI records."""
    total = np.zeros(len(rows), np.int64)
    is_origin = grid.kinds[rows] == LO
    for name in layout.ALLOWANCE_FIELDS:
        at_origin = _pairs_at(grid.rows, layout.LO[name].start)[rows]
        on_the_way = _pairs_at(grid.rows, layout.LI[name].start)[rows]
        total += _ALLOWANCE.take(np.where(is_origin, at_origin, on_the_way))
    return total


def stray_changes(grid: Grid) -> Mask:
    """Marks each change en route (CR) that does not come just before the timing point that it names."""
    stray: Mask = grid.kinds == CR
    before_a_point = np.flatnonzero(stray[:-1] & grid.is_any(LI, LT)[1:])
    names_it = (grid.rows[before_a_point, _TIPLOC] == grid.rows[before_a_point + 1, _TIPLOC]).all(axis=1)
    stray[before_a_point[names_it]] = False
    return stray


def out_of_order(grid: Grid) -> Iterator[Fault]:
    """`grid` holds whole schedules: BS, BX, LO, any LI and CR, then LT."""
    kinds = np.concatenate(([ZZ], grid.kinds, [ZZ]))
    before = kinds[:-1]
    after = kinds[1:]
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
        self.grid = grid
        self.fields = fields
        self.faults: list[Fault] = []

    def refuse(self, bad: Mask, at: slice, words: str) -> None:
        for row in np.flatnonzero(bad)[:MAX_PROBLEMS].tolist():
            self.faults.append((int(self.grid.lines[row]), f"{quoted(self.grid.text(row)[at])} {words}"))

    def places(self) -> NDArray[np.uint64]:
        """A damaged TIPLOC would pass for a place beyond the rules, and its train would go unchecked there."""
        # With its suffix a TIPLOC has eight bytes, so they are tested and read together as one 64-bit number.
        letters = self.grid.rows[:, _TIPLOC_AND_SUFFIX]
        are_allowed = _IN_A_TIPLOC.take(letters).view("<u8")[:, 0] == _EIGHT_ONES
        self.refuse((letters[:, 0] == _SPACE) | ~are_allowed, _TIPLOC_AND_SUFFIX, "is not a TIPLOC.")
        return np.asarray(letters.view("<u8")[:, 0] & _FIRST_SEVEN_BYTES)

    def times(self) -> tuple[Numbers, Numbers]:
        """When each place is reached and left. The public times and allowances are checked on the way."""
        for name, at in self.fields.items():
            if name.startswith("public"):
                self.clock(name)
            elif name in layout.ALLOWANCE_FIELDS:
                allowances = _ALLOWANCE.take(_pairs_at(self.grid.rows, at.start))
                self.refuse(allowances == BAD, at, "is not an allowance, such as 1H.")
        if "passing" not in self.fields:
            name = "depart" if "depart" in self.fields else "arrive"
            time = self.clock(name)
            self.refuse(time == BLANK, self.fields[name], _NOT_A_TIME)
            return time, time
        arrive = self.clock("arrive")
        depart = self.clock("depart")
        passing = self.clock("passing")
        stops = passing == BLANK
        mixed = ((arrive != BLANK) != stops) | ((depart != BLANK) != stops)
        working_times = layout.spanning(self.fields["arrive"], self.fields["passing"])
        self.refuse(mixed, working_times, "must be an arrival and a departure, or a pass alone.")
        return np.where(stops, arrive, passing), np.where(stops, depart, passing)

    def clock(self, name: str) -> Numbers:
        """A field of times as seconds after midnight, or `BLANK`. One that is refused gives 0."""
        rows = self.grid.rows
        at = self.fields[name]
        hours = _pairs_at(rows, at.start)
        minutes = _pairs_at(rows, at.start + 2)
        seconds = (_HOURS.take(hours) + _MINUTES.take(minutes)).astype(np.int64)
        blank = (hours == _TWO_SPACES) & (minutes == _TWO_SPACES)
        bad = seconds < 0
        if at.stop - at.start == len("0746H"):
            half = rows[:, at.stop - 1] == ord("H")
            whole = rows[:, at.stop - 1] == _SPACE
            seconds += 30 * half
            blank &= whole
            bad |= ~(half | whole)
        self.refuse(bad & ~blank, at, _NOT_A_TIME)
        return np.where(blank, BLANK, np.where(bad, 0, seconds))


def _pairs_at(rows: Bytes, column: int) -> NDArray[np.uint16]:
    """The two characters of each row that start at this column, as one number."""
    return np.ascontiguousarray(rows[:, column : column + 2].view("<u2")[:, 0])


def _one_byte_each(block: bytes) -> bytes:
    """An accent in a name must not shift the columns after it."""
    try:
        return block.decode().encode("latin-1", "replace")
    except UnicodeDecodeError:
        return block
