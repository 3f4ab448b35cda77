"""Reads BPLAN files a line at a time: whole extracts, single tables, or any mixture."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from planning.errors import InputError, quoted
from planning.formats.archives import MB
from planning.formats.bplan.rows import LAYOUTS, day
from planning.phrases import counted
from planning.rules.catalogue import ONWARD, Table

MAX_ROWS = 5_000_000
# Links or places in one table, each of which is held separately.
MAX_KEYS = 300_000
# The most that is held under one key: the whole LOC table, the whole TLD table, or the SRTs of one link.
MAX_KEY_MB = 8
_MAX_KEY_BYTES = MAX_KEY_MB * MB
MAX_LINE = 2000
MAX_PROBLEMS = 20
MAX_STRAY_LINES = 100
# Assumed: with no trailer to count it by, a table is whole if it has nine tenths of the rows of a national one.
NATIONAL_ROWS = {"LOC": 12_000, "TLD": 650, "PLT": 4_500, "NWK": 42_000, "TLK": 1_160_000}
_NOT_BPLAN = "It is not a BPLAN file, whose lines begin with LOC, NWK, PLT, TLD or TLK and then a tab."


class Extract:
    """What the files hold, packed by link to keep a million SRTs small. It is a catalogue's `Store`."""

    def __init__(self) -> None:
        self.entries: dict[str, dict[str, bytearray]] = defaultdict(dict)
        self.tables: dict[str, Table] = {}
        # A file had a header, and ended with no trailer.
        self.is_cut_short = False

    def text(self, table: str, key: str) -> str:
        return self.entries[table].get(key, b"").decode()

    def read(self, lines: Iterable[str]) -> list[str]:
        """Adds one file, and gives any warnings. After an error the extract is of no further use."""
        file = _File(self.entries)
        rows_so_far = sum(table.rows for table in self.tables.values())
        file.read(lines, most=MAX_ROWS - rows_so_far)
        for name in file.rows:
            table = file.table(name)
            self.tables[name] = _merged(self.tables[name], table) if name in self.tables else table
        if file.timetable_start and not file.trailer:
            self.is_cut_short = True
        return file.warnings()

    def links(self) -> list[tuple[str, str]]:
        """The origin and destination of each that has SRTs."""
        return [(origin, destination) for origin, destination in map(str.split, self.entries.get("TLK", ()))]

    def leave_out_link(self, origin: str, destination: str) -> int:
        """Drops its SRTs, and gives how many rows they were."""
        rows = self.entries["TLK"].pop(f"{origin} {destination}").count(b"\n")
        onward = self.entries[ONWARD][origin].split()
        others = [tiploc for tiploc in onward if tiploc != destination.encode()]
        self.entries[ONWARD][origin] = bytearray(b"\n").join(others) + b"\n"
        self.tables["TLK"] = replace(self.tables["TLK"], rows=self.tables["TLK"].rows - rows)
        return rows


def _merged(one: Table, other: Table) -> Table:
    """Two files' parts of one table. It takes its date from a whole part, or failing that from the later one."""
    leading = max(one, other, key=lambda table: (table.whole, table.as_at))
    return Table(one.rows + other.rows, leading.whole, leading.as_at)


class _OverLimit(InputError):
    """Stops the reading at once, where a bad row is only added to the list of problems."""

    pass


class _File:
    """Reads one file's rows into an extract's entries, and counts them."""

    def __init__(self, entries: dict[str, dict[str, bytearray]]) -> None:
        self.entries = entries
        self.rows: Counter[str] = Counter()
        self.latest_start: dict[str, str] = defaultdict(str)
        self.stray_lines: list[int] = []
        # From the header, in ISO form.
        self.timetable_start = ""
        # How many rows of each type the trailer says that there are.
        self.trailer: dict[str, int] = {}

    def read(self, lines: Iterable[str], most: int) -> None:
        problems: list[str] = []
        is_bplan = False
        for number, line in enumerate(lines, 1):
            if number > most:
                raise InputError(f"It is over the limit of {MAX_ROWS:,} rows.")
            if len(line) > MAX_LINE:
                too_long = f"Line {number:,} is over the limit of {MAX_LINE:,} characters."
                raise InputError(too_long if is_bplan else _NOT_BPLAN)
            fields = line.rstrip("\r\n").split("\t")
            if line.startswith('"'):  # as some spreadsheets save every cell
                fields = [field.removeprefix('"').removesuffix('"') for field in fields]
            try:
                if self.add(fields):
                    is_bplan = True
                elif line.strip(" \t\r\n\x1a"):
                    self.pass_over(number, is_bplan)
            except _OverLimit:
                raise
            except InputError as error:
                kind = quoted(fields[0].strip()).removeprefix("'").removesuffix("'")
                problems.append(f"Line {number:,} ({kind}): {error}")
                if len(problems) == MAX_PROBLEMS:
                    raise InputError(*problems, f"Reading stopped after {MAX_PROBLEMS} bad rows.") from None
        if problems:
            raise InputError(*problems)
        if not is_bplan:
            raise InputError(_NOT_BPLAN)

    def add(self, fields: list[str]) -> bool:
        """Returns whether the line is a BPLAN row."""
        kind = fields[0].strip("\ufeff ")
        if (layout := LAYOUTS.get(kind)) is None:
            return self.add_unused_row(kind, fields)
        if len(fields) != layout.fields:
            if len(fields) < layout.needed or "".join(fields[layout.fields :]).strip():
                raise InputError(f"it has {counted(len(fields), 'field')}, where there should be {layout.fields}.")
            fields = fields + [""] * (layout.fields - len(fields))
        if fields[1].strip() != "A":
            raise InputError(f"the action is {quoted(fields[1])}. Only extracts, in which it is A, can be read.")
        key, text, starts = layout.read(fields)
        entry = self.entries[kind].get(key)
        if entry is None:
            entry = self.new_entry(kind, key)
        entry += f"{text}\n".encode()
        if len(entry) > _MAX_KEY_BYTES:
            which = f"{kind} rows for {key}" if key else f"{kind} rows"
            raise _OverLimit(f"The {which} are over the limit of {MAX_KEY_MB} MB.")
        self.rows[kind] += 1
        if starts > self.latest_start[kind]:
            self.latest_start[kind] = starts
        return True

    def new_entry(self, kind: str, key: str) -> bytearray:
        if len(self.entries[kind]) >= MAX_KEYS:
            raise _OverLimit(f"The {kind} table is over the limit of {MAX_KEYS:,} links or places.")
        if kind == "TLK":
            origin, destination = key.split()
            self.entries[ONWARD].setdefault(origin, bytearray()).extend(f"{destination}\n".encode())
            self.entries[ONWARD].setdefault(destination, bytearray(b"\n"))
        return self.entries[kind].setdefault(key, bytearray())

    def add_unused_row(self, kind: str, fields: list[str]) -> bool:
        """The header (PIF), the trailer (PIT) and reference codes (REF) go into no table. Returns whether it is one."""
        if kind == "PIF":
            self.timetable_start = day("".join(fields[4:5]), "timetable start")
        elif kind == "PIT":
            # A type and its count have been seen with no tab between them.
            for name, rows in re.findall(r"([A-Z]{3})\s{0,9}([0-9]{1,9})", "\t".join(fields[1:])):
                self.trailer[name] = int(rows)
        elif kind != "REF" and fields[1:2] == ["A"]:
            raise InputError("that is not one of BPLAN's types of row.")
        return kind in ("PIF", "PIT", "REF")

    def pass_over(self, number: int, is_bplan: bool) -> None:
        self.stray_lines.append(number)
        if len(self.stray_lines) > MAX_STRAY_LINES:
            many = f"Over {MAX_STRAY_LINES} lines, from line {self.stray_lines[0]:,}, are not BPLAN rows."
            raise _OverLimit(many if is_bplan else _NOT_BPLAN)

    def table(self, name: str) -> Table:
        rows = self.rows[name]
        if self.timetable_start or self.trailer:
            is_whole = rows == self.trailer.get(name)
        else:
            is_whole = rows >= NATIONAL_ROWS[name] * 0.9
        as_at = self.timetable_start or self.latest_start[name]
        return Table(rows, is_whole, date.fromisoformat(as_at) if as_at else date.min)

    def warnings(self) -> list[str]:
        found = [
            f"The trailer counts {rows:,} {name} rows, but there are {self.rows[name]:,}."
            for name, rows in self.trailer.items()
            if name in LAYOUTS and rows != self.rows[name]
        ]
        if self.timetable_start and not self.trailer:
            found.append("It has a header but no trailer, so it may be cut short.")
        if self.stray_lines:
            lines = counted(len(self.stray_lines), "line")
            found.append(f"Left out {lines} of no BPLAN type, from line {self.stray_lines[0]:,}.")
        return found
