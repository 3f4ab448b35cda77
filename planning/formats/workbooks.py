"""XLSX workbooks, read and written as the text that a planner would type."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta

from openpyxl import Workbook, load_workbook
from openpyxl.cell import Cell, WriteOnlyCell

from planning.errors import InputError

MAX_UNPACKED_MB = 100
MAX_COLUMNS = 100
_ROWS_IN_A_SHEET = 1 << 20
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read_sheets(content: bytes, max_rows: int, hidden: list[str] | None = None) -> dict[str, list[list[str]]]:
    """The visible sheets by name. The names of the others are added to `hidden`."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MB * 1024 * 1024:
                raise InputError(f"The workbook unpacks to over the limit of {MAX_UNPACKED_MB} MB.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that do not matter here
            return _sheets(content, max_rows, [] if hidden is None else hidden)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds of error for a damaged file
        raise InputError("The file is damaged, or is not an XLSX workbook. Save it again as XLSX or CSV.") from error


def _sheets(content: bytes, max_rows: int, hidden: list[str]) -> dict[str, list[list[str]]]:
    workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets: dict[str, list[list[str]]] = {}
    filled = 0
    for sheet in workbook.worksheets:
        if sheet.sheet_state != "visible":
            hidden.append(sheet.title)
            continue
        sheet.reset_dimensions()  # some programs declare the wrong size
        rows = sheets[sheet.title] = []
        for values in sheet.iter_rows(values_only=True):
            cells = [_text(value) for value in values[:MAX_COLUMNS]]
            if any(cells):
                rows.append(cells + [""] * (MAX_COLUMNS - len(cells)))
                filled += 1
            else:
                rows.append([])
            if filled > max_rows or len(rows) > _ROWS_IN_A_SHEET:
                raise InputError("The workbook is over the limit on rows. Split it into smaller files.")
    return sheets


def _text(value: object) -> str:
    if isinstance(value, datetime) and value.year > 1904:
        return value.isoformat(" ", "seconds")
    if isinstance(value, datetime):  # a time of 24:00 or later
        value = value.time()
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float):
        return _number_as_text(value)
    return "" if value is None else str(value)


def _number_as_text(value: float) -> str:
    if value.is_integer():
        return f"{value:.0f}"
    if round(value, 2) == value:  # a time typed as 07.50 is stored as 7.5
        return f"{value:.2f}"
    return f"{value:.8f}"


def write_workbook(title: str, rows: Iterable[Sequence[str]]) -> bytes:
    """One sheet under a heading row. Every cell is text, so nothing becomes a formula, a date or a number."""
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "A2"

    def cell(text: str) -> Cell | None:
        if not text:
            return None
        made = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", text))
        made.data_type = "s"  # a string, and never a formula
        made.number_format = "@"  # Excel's Text format
        return made

    for row in rows:
        sheet.append([cell(text) for text in row])
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()
