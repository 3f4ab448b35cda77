"""Finds the table in a CSV, TSV or XLSX file, however it was saved."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.formats.text import OLD_OFFICE_MARK, ZIP_MARK, decode
from planning.values import value_object

MAX_ROWS = 100_000
HEADING_WITHIN = 50
_LONGEST_HEADING = 60
_WIDEST_HEADING_ROW = 200
_SEPARATORS = ",\t;|"
# How many characters are read with each separator, to see which one shows the heading.
_SAMPLE_LENGTH = 50_000


@dataclass(frozen=True)
class Layout:
    """The headings that mean each column, and the columns that a table must have."""

    headings: Mapping[str, Sequence[str]]
    required: Sequence[str]
    # A row that names this many of the columns is the heading.
    least: int = 3
    # What messages call a column, if not by its own name.
    labels: Mapping[str, str] = field(default_factory=dict)

    def named(self, columns: Iterable[str]) -> str:
        return ", ".join(self.labels.get(column, column) for column in columns)

    @cached_property
    def _known(self) -> dict[str, str]:
        return {_key(name): column for column, others in self.headings.items() for name in (column, *others)}

    def columns_in(self, cells: Sequence[str]) -> list[tuple[int, str]]:
        """The index of each cell that is a known heading, with the column that it means."""
        keys = ((index, _key(cell[:_LONGEST_HEADING])) for index, cell in enumerate(cells) if cell)
        return [(index, self._known[key]) for index, key in keys if key in self._known]


class _Heading(NamedTuple):
    row_index: int
    columns_named: int
    width: int


@value_object
class TableRow:
    """`place` is the row as the user's spreadsheet numbers it. Empty cells are left out."""

    place: str
    cells: Mapping[str, str]


def read_rows(
    content: bytes, layout: Layout, problems: list[str] | None = None, passed_over: list[str] | None = None
) -> list[TableRow]:
    """A row with too many cells is refused, or is added to `problems` for a reader that reports them all at once.

    `passed_over` is given a sentence for each sheet, column and title row that holds something and is not read.
    """
    hidden: list[str] = []
    if not content.strip():
        raise InputError("The file is empty.")
    if content.startswith(OLD_OFFICE_MARK):
        raise InputError("This is an old-style or password-protected Excel file. Save it as XLSX or CSV.")
    if content.startswith(ZIP_MARK):
        from planning.formats.workbooks import read_sheets  # openpyxl is slow to import

        sheets = read_sheets(content, MAX_ROWS + HEADING_WITHIN, hidden)
    else:
        sheets = {"": _text_rows(decode(content), layout)}
    headings = {name: _find_heading(rows, layout) for name, rows in sheets.items()}
    # A cover sheet is passed over, but a sheet that looks like the table must be a whole one.
    tables = {name: heading.row_index for name, heading in headings.items() if heading.columns_named >= layout.least}
    if not tables:
        raise InputError(
            f"No heading row was found in the first {HEADING_WITHIN} rows. "
            f"It needs the columns {layout.named(layout.required)}."
        )
    result: list[TableRow] = []
    too_wide: list[str] = [] if problems is None else problems
    for name, heading in tables.items():
        prefix = f"Sheet {quoted(name)}, row" if len(sheets) > 1 else "Row"
        result += _rows_under(sheets[name], heading, layout, prefix, too_wide=too_wide)
        if passed_over is not None:
            passed_over += _unread_parts(sheets[name], heading, layout, prefix)
    if passed_over is not None:
        others = [name for name, rows in sheets.items() if name not in tables and any(rows)]
        passed_over += [f"Sheet {quoted(name)} has no heading row that is known here." for name in others]
        passed_over += [f"Sheet {quoted(name)} is hidden." for name in hidden]
    if too_wide and problems is None:
        raise InputError(*too_wide)
    if len(result) > MAX_ROWS:
        raise _too_many_rows()
    return result


@lru_cache(maxsize=4096)
def _key(heading: str) -> str:
    return re.sub(r"[^a-z0-9]", "", heading.lower())


def _too_many_rows() -> InputError:
    return InputError(f"The file is over the limit of {MAX_ROWS:,} rows. Split it into smaller files.")


def _find_heading(rows: Iterable[Sequence[str]], layout: Layout) -> _Heading:
    """Of the first rows, the one that names the most columns."""
    candidates = (
        _Heading(index, columns_named=len(layout.columns_in(cells[:_WIDEST_HEADING_ROW])), width=len(cells))
        for index, cells in enumerate(islice(rows, HEADING_WITHIN))
    )
    return max(candidates, key=lambda heading: heading.columns_named, default=_Heading(0, columns_named=0, width=0))


def _text_rows(text: str, layout: Layout) -> list[list[str]]:
    sample = io.StringIO(text[:_SAMPLE_LENGTH], newline=None).readlines()
    headings = {
        separator: _find_heading(csv.reader(sample, delimiter=separator, skipinitialspace=True), layout)
        for separator in _SEPARATORS
    }
    separator = max(headings, key=lambda separator: headings[separator].columns_named)
    source = io.StringIO(text, newline=None)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    row_start = 0
    lines_read = 0
    try:
        for cells in reader:
            row_end = source.tell()
            if reader.line_num > lines_read + 1:
                source.seek(row_start)
                written = source.read(row_end - row_start)
                _check_quotation(written, cells, separator, layout=layout, width=headings[separator].width)
            row_start = row_end
            lines_read = reader.line_num
            rows.append(cells if any(cells) else [])
            if len(rows) > 2 * MAX_ROWS + HEADING_WITHIN:
                raise _too_many_rows()
    except csv.Error as error:
        raise InputError(f"Row {len(rows) + 1}: a cell is too long, or a quotation mark is not closed.") from error
    return rows


def _check_quotation(written: str, cells: list[str], separator: str, layout: Layout, width: int) -> None:
    """Raises `csv.Error` if a row of several lines may have an unclosed quotation mark, which swallows later rows.

    A cell with line breaks and separators is taken as meant only if its row is properly quoted and as wide as the
    heading, and the cell has too few separators to hold a whole row.
    """
    separators = max((cell.count(separator) for cell in cells if "\n" in cell), default=0)
    if separators < len(layout.required):
        return
    if len(cells) != width or separators >= width - 1:
        raise csv.Error
    next(csv.reader([written], delimiter=separator, skipinitialspace=True, strict=True))


def _unread_parts(rows: list[list[str]], heading: int, layout: Layout, prefix: str) -> Iterator[str]:
    for number, row in enumerate(rows[:heading], 1):
        if text := " ".join(row).strip():
            yield f"{prefix} {number} is above the heading: {quoted(text)}."
    titles = rows[heading]
    known = {index for index, _ in layout.columns_in(titles)}
    filled = {index for row in rows[heading + 1 :] for index, cell in enumerate(row[: len(titles)]) if cell.strip()}
    for index in sorted(filled - known)[:MAX_PROBLEMS]:
        title = f"is headed {quoted(titles[index])}, which is not known here" if titles[index] else "has no heading"
        yield f"{prefix} {heading + 1}: column {index + 1} {title}."


def _rows_under(
    rows: list[list[str]], heading: int, layout: Layout, prefix: str, too_wide: list[str]
) -> Iterator[TableRow]:
    columns = layout.columns_in(rows[heading])
    names = [name for _, name in columns]
    if missing := [name for name in layout.required if name not in names]:
        raise InputError(f"{prefix} {heading + 1}: the heading has no column for {layout.named(missing)}.")
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"{prefix} {heading + 1}: more than one column means {layout.named(twice)}. Keep one.")
    repeated_heading = {name: rows[heading][index].strip() for index, name in columns}
    width = len(rows[heading])
    for number, row in enumerate(rows[heading + 1 :], heading + 2):
        if len(row) > width and any(cell.strip() for cell in row[width:]) and len(too_wide) < MAX_PROBLEMS:
            too_wide.append(
                f"{prefix} {number}: it has more cells than the heading. "
                "Put a value that holds the separator in quotation marks."
            )
        cells = {name: text for index, name in columns if index < len(row) and (text := row[index].strip())}
        if cells and cells != repeated_heading:
            yield TableRow(f"{prefix} {number}", cells)
