"""A spreadsheet of a Possessions Strategy Notice's items, of changes to them, or of restrictions for the register."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from planning.durations import plain_number
from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.formats.cells import parse_code, parse_date, parse_instant, parse_time
from planning.formats.csv_export import unguarded
from planning.formats.tables import Layout, TableRow, read_rows
from planning.trains.schedule import DAY_SECONDS

ADD = "add"
AMEND = "amend"
SUBSTITUTE = "substitute"
DELETE = "delete"
PARTS = ("place", "starts", "ends", "restriction")
LOCATING = ("from_place", "to_place", "lines")
MOST_ITEMS = 1000
MOST_CHANGES = 200
HIGHEST_NUMBER = 999_999
_ITEM_HEADINGS = {
    "item": ("Item", "Item number", "Item no", "Number", "No"),
    "place": ("Place", "Location"),
    "starts": ("From", "Start", "Start date and time"),
    "ends": ("Until", "To", "End", "Finish", "End date and time"),
    "restriction": ("Nature of the restriction", "Nature of restriction", "Nature"),
}
_LOCATING_HEADINGS = {
    "from_place": ("First place", "From place", "From location", "From TIPLOC"),
    "to_place": ("Last place", "To place", "To location", "To TIPLOC"),
    "lines": ("Lines", "Line", "Lines blocked"),
}
_CHANGE_HEADINGS = {"operation": ("Change", "Action"), **_ITEM_HEADINGS, **_LOCATING_HEADINGS}
# The first of a column's headings is the one that templates and messages use.
_LABELS = {column: headings[0] for column, headings in _CHANGE_HEADINGS.items()}
# Items are read with the Change column too, so that a sheet of changes is never recorded as a new notice.
_ITEMS = Layout(_CHANGE_HEADINGS, required=PARTS, labels=_LABELS)
_CHANGES = Layout(_CHANGE_HEADINGS, required=("operation",), least=2, labels=_LABELS)
_RESTRICTIONS = Layout(
    {column: _CHANGE_HEADINGS[column] for column in (*PARTS, *LOCATING)}, required=("starts", "ends"), labels=_LABELS
)
ITEM_COLUMNS = [_LABELS[column] for column in _ITEM_HEADINGS]
CHANGE_COLUMNS = [_LABELS["operation"], *ITEM_COLUMNS]
RESTRICTION_COLUMNS = [_LABELS[column] for column in _RESTRICTIONS.headings]
_DAY_AND_TIME = re.compile(r"(?P<day>.+?),? (?:at )?(?P<time>\d{1,2}[:.]\d\d(?::\d\d)?(?: ?[ap]m)?|\d{4})", re.I)


@dataclass(frozen=True)
class SheetRow:
    """`parts` holds those that are filled in. In a sheet of changes, an item with no `operation` stays as it is."""

    where: str
    operation: str
    item: int | None
    parts: Mapping[str, Any]


@dataclass(frozen=True)
class Sheet:
    """The rows that were read, the faults in the others, and the columns, sheets and titles that were not read."""

    rows: list[SheetRow]
    problems: list[str]
    passed_over: list[str]


def read_items(content: bytes) -> Sheet:
    return _read(content, _ITEMS, MOST_ITEMS, _faults_of_an_item)


def read_changes(content: bytes) -> Sheet:
    """It may list every item of the notice, besides those that it adds."""
    return _read(content, _CHANGES, MOST_ITEMS + MOST_CHANGES, _faults_of_a_change)


def read_restrictions(content: bytes) -> Sheet:
    """For the register. A row gives its place and its nature in words, as data, or both."""
    return _read(content, _RESTRICTIONS, MOST_ITEMS, _faults_of_a_restriction)


def label_of(column: str) -> str:
    return _LABELS[column]


def parse_moment(original: str) -> datetime:
    """A date and time in London: ISO 8601, day first, or a spreadsheet's day number. 24:00 ends its day."""
    text = " ".join(original.split())
    if re.fullmatch(r"\d{4}-\d\d-\d\d[T ](?!24)\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?", text, re.I):
        return parse_instant(text)
    if match := re.fullmatch(r"(\d{5})[.,](\d+)", text, re.ASCII):
        minutes = round(float(f"0.{match[2]}") * DAY_SECONDS / 60)
        return _in_london(parse_date(match[1]), minutes * 60)
    if match := _DAY_AND_TIME.fullmatch(text):
        hours = match["time"][:2]
        if hours.isdigit() and int(hours) > 24:
            raise InputError(f"{quoted(match['time'])} is not a time of day.")
        past_midnight = DAY_SECONDS if hours == "24" else 0
        try:
            return _in_london(parse_date(match["day"]), parse_time(match["time"]) + past_midnight)
        except InputError:
            if len(match["time"]) != 4 or not match["time"].isdigit():
                raise  # otherwise it may be the year of a date that has no time
    raise InputError(f"{quoted(original)} is not a date and time. Write it day first, like 04/03/2028 01:00.")


def _in_london(day: date, seconds: int) -> datetime:
    return parse_instant((datetime.combine(day, time()) + timedelta(seconds=seconds)).isoformat(" ", "seconds"))


def ends_too_soon(starts: datetime, ends: datetime) -> bool:
    return ends.astimezone(UTC) <= starts.astimezone(UTC)


def _operation(text: str) -> str:
    if text.lower() not in (ADD, AMEND, SUBSTITUTE, DELETE):
        raise InputError(f"{quoted(text)} is not add, amend, substitute or delete.")
    return text.lower()


def _number(original: str) -> int:
    text = plain_number(" ".join(original.split()))
    # A point or a comma may mark either thousands or decimals.
    if match := re.fullmatch(r"([0-9]{1,3})[.,]000", text):
        raise InputError(f"{quoted(original)} could be {match[1]} or {match[1]}000. Write the digits alone.")
    if re.fullmatch(r"\d{1,3}[, ]\d{3}", text, re.ASCII):
        text = re.sub("[, ]", "", text)
    code = parse_code(text)
    if not re.fullmatch(r"[0-9]{1,6}", code) or not int(code):
        raise InputError(f"{quoted(original)} is not a whole number from 1 to {HIGHEST_NUMBER:,}.")
    return int(code)


def _words(original: str, longest: int) -> str:
    text = unicodedata.normalize("NFC", " ".join(unguarded(original).split()))
    if len(text) > longest:
        raise InputError(f"it is over the limit of {longest:,} characters.")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text):
        raise InputError("it holds a character that cannot be shown.")
    if re.fullmatch(r"#(REF!|N/A|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)", text):
        raise InputError(f"{quoted(text)} is a spreadsheet error.")
    return text


_READERS: dict[str, Callable[[str], Any]] = {
    "operation": _operation,
    "item": _number,
    "place": lambda text: _words(text, 200),
    "starts": parse_moment,
    "ends": parse_moment,
    "restriction": lambda text: _words(text, 1000),
    **dict.fromkeys(LOCATING, lambda text: _words(text, 200)),
}
# Takes a row's cells and the values that could be read from them. Yields each column at fault, with the reason.
Faults = Callable[[Mapping[str, str], Mapping[str, Any]], Iterator[tuple[str, str]]]


def _read(content: bytes, layout: Layout, most: int, faults_of: Faults) -> Sheet:
    sheet = Sheet(rows=[], problems=[], passed_over=[])
    rows = read_rows(content, layout, sheet.problems, sheet.passed_over)
    if len(rows) > most:
        raise InputError(f"{len(rows):,} rows is over the limit of {most:,}.")
    if not rows:
        raise InputError("There are no rows under the heading.")
    first_row_of_item: dict[int, str] = {}
    for row in rows:
        values, faults = _read_cells(row)
        faults += faults_of(row.cells, values)
        if "item" in values:
            first_row = first_row_of_item.setdefault(values["item"], row.place)
            if first_row != row.place:
                faults.append(("item", f"{values['item']} is given already ({first_row})."))
        if "to_place" in row.cells and "from_place" not in row.cells:
            faults.append(("from_place", "give the first place as well as the last."))
        if "starts" in values and "ends" in values and ends_too_soon(values["starts"], values["ends"]):
            faults.append(("ends", "it must be after the start."))
        sheet.problems.extend(f"{row.place}, {_LABELS[column]}: {fault}" for column, fault in faults)
        if not faults:
            parts = {name: values[name] for name in (*PARTS, *LOCATING) if name in values}
            sheet.rows.append(SheetRow(row.place, values.get("operation", ""), values.get("item"), parts))
    if len(sheet.problems) > MAX_PROBLEMS:
        sheet.problems[MAX_PROBLEMS:] = [f"There are {len(sheet.problems) - MAX_PROBLEMS:,} more problems."]
    return sheet


def _read_cells(row: TableRow) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    values = {}
    faults = []
    for column, text in row.cells.items():
        try:
            values[column] = _READERS[column](text)
        except InputError as error:
            faults.append((column, str(error)))
    return values, faults


def _faults_of_an_item(given: Mapping[str, str], values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield from ((name, "an item needs this.") for name in PARTS if name not in given)
    if values.get("operation", ADD) != ADD:
        yield "operation", "a new notice has nothing to change. To change a notice, start an amendment."


def _faults_of_a_restriction(given: Mapping[str, str], values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield from ((name, "a restriction needs this.") for name in ("starts", "ends") if name not in given)
    if "place" not in given and "from_place" not in given:
        yield "place", "give the place, or the first and last places."
    if "restriction" not in given and "lines" not in given:
        yield "restriction", "give the nature of the restriction, or the lines that it blocks."


def _faults_of_a_change(given: Mapping[str, str], values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    operation = values.get("operation")
    if "operation" not in given and "item" not in given:
        yield "operation", "write add for a new item, or give the number of the item to change."
    if operation == ADD and "item" in given:
        yield "item", "a new item is numbered when it is adopted, so leave this empty."
    if operation in (AMEND, SUBSTITUTE, DELETE) and "item" not in given:
        yield "item", f"give the number of the item to {operation}."
    if operation in (ADD, SUBSTITUTE):
        yield from ((name, "a new item needs this.") for name in PARTS if name not in given)
