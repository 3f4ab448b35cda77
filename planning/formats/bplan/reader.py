"""Reads BPLAN files a line at a time: whole extracts, single tables, or any mixture."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NoReturn

from planning.errors import InputError, quoted
from planning.formats.bplan.rows import LAYOUTS, day
from planning.phrases import counted
from planning.rules.catalogue import ONWARD, Table

MAX_ROWS = 5_000_000
# Links and places, each of which is held separately. A national extract has about 50,000.
MAX_KEYS = 300_000
# The LOC and TLD tables are each read as one, and so are the SRTs of a link.
MAX_KEY_MB = 8
MAX_PROBLEMS = 20
MAX_STRAY_LINES = 100
# Assumed: with no trailer to count it by, a table is whole if it has half the rows of a national one.
NATIONAL_ROWS = {"LOC": 12_000, "TLD": 650, "PLT": 4_500, "NWK": 42_000, "TLK": 1_160_000}
_NOT_BPLAN = "It is not a BPLAN file, whose lines begin with LOC, NWK, PLT, TLD or TLK and then a tab."


class Extract:
    """What the files hold, packed by link so that a million SRTs take some 40 MB. It is a catalogue's `Store`."""

    def __init__(self) -> None:
        self.entries: dict[str, dict[str, bytearray]] = defaultdict(dict)
        self.warnings: list[str] = []
        self._rows: Counter[str] = Counter()
        self._latest: dict[str, str] = defaultdict(str)
        self._timetable = ""
        self._has_header = False
        self._trailer: dict[str, int] = {}

    @property
    def tables(self) -> Mapping[str, Table]:
        return {name: self._table(name, rows) for name, rows in self._rows.items()}

    def text(self, table: str, key: str) -> str:
        return self.entries[table].get(key, b"").decode()

    def read(self, lines: Iterable[str]) -> None:
        """Adds one file. After an error the extract is of no further use."""
        problems: list[str] = []
        stray: list[int] = []
        total, known = self._rows.total(), 0
        for number, line in enumerate(lines, 1):
            if total + number > MAX_ROWS:
                _refuse(f"It is over the limit of {MAX_ROWS:,} rows.")
            fields = line.rstrip("\r\n").split("\t")
            try:
                if self._add(fields):
                    known += 1
                elif line.strip(" \t\r\n\x1a"):
                    stray.append(number)
            except _OverLimit:
                raise
            except InputError as error:
                problems.append(f"Line {number:,} ({fields[0].strip()}): {error}")
            if len(stray) > MAX_STRAY_LINES:
                _refuse(f"Over {MAX_STRAY_LINES} lines, from line {stray[0]:,}, are not BPLAN rows." if known else "")
            if len(problems) == MAX_PROBLEMS:
                problems.append(f"Reading stopped after {MAX_PROBLEMS} bad rows.")
                break
        if problems:
            raise InputError(*problems)
        if not known:
            _refuse("")
        if stray:
            self.warnings.append(f"{counted(len(stray), 'line')} of no BPLAN type left out, from line {stray[0]:,}.")

    def shortfalls(self) -> list[str]:
        """Signs that the files, taken together, are not all that their header and trailer describe."""
        if self._has_header and not self._trailer:
            return ["There is a header but no trailer, so the extract may be cut short. No table is taken as whole."]
        return [
            f"The trailer counts {rows:,} {name} rows, but there are {self._rows[name]:,}."
            for name, rows in self._trailer.items()
            if name in LAYOUTS and rows != self._rows[name]
        ]

    def _add(self, fields: list[str]) -> bool:
        kind = fields[0].strip("\ufeff ")
        if (layout := LAYOUTS.get(kind)) is None or len(fields) == 1:
            return self._add_other(kind, fields)
        if len(fields) != layout.fields:
            if len(fields) < layout.needed or "".join(fields[layout.fields :]).strip():
                raise InputError(f"it has {len(fields)} fields, where there should be {layout.fields}.")
            fields = fields + [""] * (layout.fields - len(fields))
        if fields[1] != "A" and fields[1].strip() != "A":
            raise InputError(f"the action is {quoted(fields[1])}. Only extracts, in which it is A, can be read.")
        key, text, starts = layout.read(fields)
        if (entry := self.entries[kind].get(key)) is None:
            entry = self._new_entry(kind, key)
        entry += f"{text}\n".encode()
        if len(entry) > MAX_KEY_MB << 20:
            raise _OverLimit(
                f"{' '.join(filter(None, ['The', kind, key]))} rows are over the limit of {MAX_KEY_MB} MB."
            )
        self._rows[kind] += 1
        if starts > self._latest[kind]:
            self._latest[kind] = starts
        return True

    def _new_entry(self, kind: str, key: str) -> bytearray:
        if len(self.entries[kind]) >= MAX_KEYS:
            raise _OverLimit(f"The {kind} table is over the limit of {MAX_KEYS:,} links or places.")
        if kind == "TLK":
            origin, destination = key.split()
            self.entries[ONWARD].setdefault(origin, bytearray()).extend(f"{destination}\n".encode())
            self.entries[ONWARD].setdefault(destination, bytearray()).extend(b"\n")
        return self.entries[kind].setdefault(key, bytearray())

    def _add_other(self, kind: str, fields: list[str]) -> bool:
        if kind == "PIF":
            self._has_header = True
            self._timetable = max(self._timetable, day("".join(fields[4:5]), "timetable start"))
        elif kind == "PIT":
            # A type and its count have been seen with no tab between them.
            for name, rows in re.findall(r"([A-Z]{3})\s{0,9}([0-9]{1,9})", "\t".join(fields[1:])):
                self._trailer[name] = self._trailer.get(name, 0) + int(rows)
        elif kind in LAYOUTS:
            raise InputError("it is cut short.")
        return kind in ("PIF", "PIT", "REF")

    def _table(self, name: str, rows: int) -> Table:
        if self._has_header or self._trailer:
            whole = rows >= self._trailer.get(name, MAX_ROWS + 1) > 0
        else:
            whole = rows * 2 >= NATIONAL_ROWS[name]
        since = self._timetable or self._latest[name]
        return Table(rows, whole, date.fromisoformat(since) if since else None)


class _OverLimit(InputError):
    pass


def _refuse(problem: str) -> NoReturn:
    raise InputError(problem or _NOT_BPLAN)
