"""The rules spreadsheet: one row for each value. Bundled packs, exports and planners' own files all have this form."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import cache
from itertools import product

from planning.durations import HALF_MINUTE, parse_signed_minutes, show_minutes
from planning.errors import InputError, quoted
from planning.formats.cells import parse_code, parse_date
from planning.formats.tables import MAX_ROWS, Layout, read_rows
from planning.rules import columns
from planning.rules.columns import MINUTES, Column, Kind
from planning.rules.kinds import KINDS, OWN_COLUMNS
from planning.rules.rule import Rule

MAX_PROBLEMS = 1000
FindPlace = Callable[[str], str]

_WHERE = ("kind", "route", "at", "to", "direction", "line")
_SOURCE = ("note", "clause", "source", "case", "starts", "ends")
HEADINGS = (*_WHERE, "value", *OWN_COLUMNS, *_SOURCE)
LAYOUT = Layout(dict.fromkeys(HEADINGS, ()) | {"at": ("from", "tiploc", "location")}, required=("kind",))
_KINDS = {name.lower().replace("_", " "): kind for kind in KINDS.values() for name in (kind.label, kind.name)}
_DIRECTION = columns.one_of("down", "up", "both")


def read_rules(content: bytes, find_place: FindPlace = columns.tiploc, source: str = "") -> list[Rule]:
    """Every rule in the file, or an InputError that lists the bad rows."""
    rules: list[Rule] = []
    problems: list[str] = []
    first_given: dict[tuple[object, ...], tuple[str, Rule]] = {}
    find_place = cache(find_place)
    for row in read_rows(content, LAYOUT):
        try:
            for rule in rules_from(row.cells, find_place, source):
                first_row, first_rule = first_given.setdefault((rule.key, rule.starts), (row.place, rule))
                if first_rule is rule:
                    rules.append(rule)
                elif first_rule.content != rule.content:
                    raise InputError(f"column value: {first_row} gives this same rule differently. Keep one.")
        except InputError as error:
            problems += [f"{row.place}, {problem}" for problem in error.problems]
        if len(problems) >= MAX_PROBLEMS:
            raise InputError(*problems, f"Reading stopped after {MAX_PROBLEMS:,} problems.")
        if len(rules) > MAX_ROWS:
            raise InputError(f"The file is over the limit of {MAX_ROWS:,} values. Split it into smaller files.")
    if problems:
        raise InputError(*problems)
    if not rules:
        raise InputError("The file has a heading but no rules.")
    return rules


def rules_from(cells: Mapping[str, str], find_place: FindPlace = columns.tiploc, source: str = "") -> list[Rule]:
    """The rules that one row stands for. Each problem begins with its column."""
    kind = _KINDS.get(" ".join(cells.get("kind", "").lower().replace("_", " ").split()))
    if kind is None:
        raise InputError(f"column kind: {quoted(cells.get('kind', ''))} is not one of: {', '.join(KINDS)}.")
    row = _RowReader(kind, cells)
    route = row.read("route", parse_code)
    line = row.read("line", columns.codes)
    at = row.read("at", find_place)
    to = row.read("to", find_place)
    direction = row.read("direction", _DIRECTION)
    value = row.value()
    listed_terms = {column.name: row.items(column) for column in (*kind.conditions, *kind.facts)}
    note = row.read("note", columns.text)
    clause = row.read("clause", columns.text)
    source = row.read("source", columns.text) or source
    case = row.read("case", columns.text)
    starts = row.day("starts")
    ends = row.day("ends")
    row.refuse_the_rest()
    if at and at == to:
        row.problems.append("column to: it is the same place as at.")
    if starts and ends and ends < starts:
        row.problems.append("column ends: it is before starts.")
    if row.problems:
        raise InputError(*row.problems)
    directions = ("down", "up") if direction == "both" else (direction,)
    return [
        Rule(
            kind=kind.name,
            route=route,
            at=at,
            to=to,
            direction=one_direction,
            line=line,
            value=value,
            terms=terms,
            note=note,
            clause=clause,
            source=source,
            case=case,
            starts=starts,
            ends=ends,
        )
        for one_direction in directions
        for terms in _combinations(listed_terms)
    ]


def _combinations(listed_terms: Mapping[str, list[str]]) -> Iterator[dict[str, str]]:
    """A cell that lists several items stands for a rule with each of them."""
    for items in product(*listed_terms.values()):
        yield {name: item for name, item in zip(listed_terms, items, strict=True) if item}


def cells_of(rule: Rule) -> dict[str, str]:
    """The row that `rules_from` reads back as this rule, without its empty cells."""
    cells = {name: str(getattr(rule, name) or "") for name in (*_WHERE, *_SOURCE)} | dict(rule.terms)
    if rule.value is not None:
        cells["value"] = _decimal_minutes(rule.value) if KINDS[rule.kind].unit == MINUTES else str(rule.value)
    return {name: cell for name, cell in cells.items() if cell}


def as_table(rules: Iterable[Rule]) -> Iterator[list[str]]:
    """A heading and rows, without the columns that none of these rules uses."""
    rows = [cells_of(rule) for rule in rules]
    used = {*_WHERE, "value", *(name for row in rows for name in row)}
    headings = [name for name in HEADINGS if name in used]
    yield headings
    yield from ([row.get(name, "") for name in headings] for row in rows)


def _decimal_minutes(seconds: int) -> str:
    return f"{seconds / 60:g}" if seconds % (HALF_MINUTE // 2) == 0 else f"{seconds} s"


class _RowReader:
    """Takes a row's cells one at a time, and gathers the problems with them. A cell with a problem reads as empty."""

    def __init__(self, kind: Kind, cells: Mapping[str, str]) -> None:
        self.kind = kind
        self.unread = dict(cells)
        self.problems: list[str] = []

    def read(self, name: str, parse: Callable[[str], str]) -> str:
        typed = self.unread.pop(name, "")
        if not typed and name not in self.kind.needs:
            return ""
        try:
            if not typed:
                raise InputError(f"it is empty, and a row of kind {self.kind.name} needs it.")
            # An export puts an apostrophe before what a spreadsheet would take for a formula.
            return parse(re.sub(r"^'(?='*[=+@-])", "", typed) if typed[0] == "'" else typed)
        except InputError as error:
            self.problems.append(f"column {name}: {error}")
            return ""

    def items(self, column: Column) -> list[str]:
        """The items of a column that may hold a list. Any other column has just one."""
        if not column.each or column.name not in self.unread:
            return [self.read(column.name, column.parse)]

        def one_to_a_line(typed: str) -> str:
            return "\n".join(column.parse(item.strip()) for item in _split_list(typed))

        return self.read(column.name, one_to_a_line).split("\n")

    def day(self, name: str) -> date | None:
        if name not in self.unread:
            return None
        day = self.read(name, lambda typed: parse_date(typed).isoformat())
        return date.fromisoformat(day) if day else None

    def value(self) -> int | None:
        if not self.kind.unit:
            return None
        if "value" not in self.unread:
            self.problems.append(f"column value: it is empty. Give it in {self.kind.unit}.")
        value = self.read("value", self._seconds if self.kind.unit == MINUTES else columns.whole_number)
        return int(value) if value else None

    def _seconds(self, typed: str) -> str:
        seconds = parse_signed_minutes(typed)
        if seconds < 0 and not self.kind.signed:
            raise InputError(f"{show_minutes(seconds)} is below zero.")
        return str(seconds)

    def refuse_the_rest(self) -> None:
        self.problems += [
            f"column {name}: a row of kind {self.kind.name} does not use it." for name in self.unread if name != "kind"
        ]


def _split_list(typed: str) -> list[str]:
    items = [typed] if re.fullmatch(r"\d+,0+", typed) else typed.split(",")  # 345,0 is a number in much of Europe
    if len(items) > 20 or not all(item.strip() for item in items):
        raise InputError(f"{quoted(typed)} is not a list of up to 20 items with commas between them.")
    return items
