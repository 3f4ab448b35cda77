"""Reads BPLAN files a line at a time: whole extracts, single tables, or any mixture."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from planning.errors import InputError, quoted
from planning.formats.bplan.rows import LAYOUTS, day
from planning.phrases import counted
from planning.rules.catalogue import ONWARD, Table

MAX_ROWS = 5_000_000
# Links or places in one table, each of which is held separately.
MAX_KEYS = 300_000
# The LOC and TLD tables are each looked up as one, and so are the SRTs of a link.
MAX_KEY_MB = 8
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
        file.read(lines, MAX_ROWS - sum(table.rows for table in self.tables.values()))
        for name in file.rows:
            table, before = file.table(name), self.tables.get(name)
            if before:  # the larger part says what the table is
                table = Table(before.rows + table.rows, *max((k.whole, k.as_at) for k in (before, table)))
            self.tables[name] = table
        self.is_cut_short |= bool(file.timetable and not file.trailer)
        return file.warnings()


class _OverLimit(InputError):
    pass


class _File:
    def __init__(self, entries: dict[str, dict[str, bytearray]]) -> None:
        self.entries = entries
        self.rows: Counter[str] = Counter()
        self.latest: dict[str, str] = defaultdict(str)
        self.stray: list[int] = []
        # The first day of the header's timetable, and the trailer's counts.
        self.timetable = ""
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
                problems.append(f"Line {number:,} ({quoted(fields[0].strip())[1:-1]}): {error}")
                if len(problems) == MAX_PROBLEMS:
                    raise InputError(*problems, f"Reading stopped after {MAX_PROBLEMS} bad rows.") from None
        if problems or not is_bplan:
            raise InputError(*problems or [_NOT_BPLAN])

    def add(self, fields: list[str]) -> bool:
        kind = fields[0].strip("\ufeff ")
        if (layout := LAYOUTS.get(kind)) is None:
            return self.add_other(kind, fields)
        if len(fields) != layout.fields:
            if len(fields) < layout.needed or "".join(fields[layout.fields :]).strip():
                raise InputError(f"it has {counted(len(fields), 'field')}, where there should be {layout.fields}.")
            fields = fields + [""] * (layout.fields - len(fields))
        if fields[1].strip() != "A":
            raise InputError(f"the action is {quoted(fields[1])}. Only extracts, in which it is A, can be read.")
        key, text, starts = layout.read(fields)
        if (entry := self.entries[kind].get(key)) is None:
            entry = self.new_entry(kind, key)
        entry += f"{text}\n".encode()
        if len(entry) > MAX_KEY_MB << 20:
            raise _OverLimit(f"The {kind} rows{key and f' for {key}'} are over the limit of {MAX_KEY_MB} MB.")
        self.rows[kind] += 1
        if starts > self.latest[kind]:
            self.latest[kind] = starts
        return True

    def new_entry(self, kind: str, key: str) -> bytearray:
        if len(self.entries[kind]) >= MAX_KEYS:
            raise _OverLimit(f"The {kind} table is over the limit of {MAX_KEYS:,} links or places.")
        if kind == "TLK":
            origin, destination = key.split()
            self.entries[ONWARD].setdefault(origin, bytearray()).extend(f"{destination}\n".encode())
            self.entries[ONWARD].setdefault(destination, bytearray(b"\n"))
        return self.entries[kind].setdefault(key, bytearray())

    def add_other(self, kind: str, fields: list[str]) -> bool:
        if kind == "PIF":
            self.timetable = day("".join(fields[4:5]), "timetable start")
        elif kind == "PIT":
            # A type and its count have been seen with no tab between them.
            for name, rows in re.findall(r"([A-Z]{3})\s{0,9}([0-9]{1,9})", "\t".join(fields[1:])):
                self.trailer[name] = int(rows)
        elif kind != "REF" and fields[1:2] == ["A"]:
            raise InputError("that is not one of BPLAN's types of row.")
        return kind in ("PIF", "PIT", "REF")

    def pass_over(self, number: int, is_bplan: bool) -> None:
        self.stray.append(number)
        if len(self.stray) > MAX_STRAY_LINES:
            many = f"Over {MAX_STRAY_LINES} lines, from line {self.stray[0]:,}, are not BPLAN rows."
            raise _OverLimit(many if is_bplan else _NOT_BPLAN)

    def table(self, name: str) -> Table:
        rows, as_at = self.rows[name], self.timetable or self.latest[name]
        is_framed = self.timetable or self.trailer
        whole = rows == self.trailer.get(name) if is_framed else rows >= NATIONAL_ROWS[name] * 0.9
        return Table(rows, whole, date.fromisoformat(as_at) if as_at else date.min)

    def warnings(self) -> list[str]:
        found = [
            f"The trailer counts {rows:,} {name} rows, but there are {self.rows[name]:,}."
            for name, rows in self.trailer.items()
            if name in LAYOUTS and rows != self.rows[name]
        ]
        if self.timetable and not self.trailer:
            found.append("It has a header but no trailer, so it may be cut short.")
        if self.stray:
            found.append(f"Left out {counted(len(self.stray), 'line')} of no BPLAN type, from line {self.stray[0]:,}.")
        return found
