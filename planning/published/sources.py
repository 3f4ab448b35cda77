"""Turns pasted text, TSV, CSV, XLSX or Word into lines of cells. Formatting is kept as <b>, <u> and <i>."""

import csv
import re
from collections.abc import Iterator, Sequence

from planning.errors import InputError
from planning.formats.text import decode
from planning.values import value_object

MAX_LINES = 30_000
MAX_CELL = 4000
MAX_CELLS = 200
_LONGEST_QUOTATION = 60

_END = r"\"?(?: {2}| ?[\t,;|]| ?$)"
_HEADING = re.compile(
    rf"(?i)^(?=(?:.*[\t,;|])?[\" ]*(?:timing points?(?: included)?|location){_END})"
    rf"(?:.*(?:[\t,;|]| {{2}}))?[\" ]*(?:down|single){_END}"
)
_CHUNK = re.compile(r"\S+(?: \S+)*")


@value_object
class Line:
    """`formatted` means that bold and underline would show, so that plain type is itself a fact."""

    cells: Sequence[str]
    formatted: bool = False


def read_lines(content: bytes) -> list[Line]:
    if not content.strip():
        raise InputError("The file is empty.")
    if content.startswith(b"%PDF"):
        raise InputError("This is a PDF. Copy the table from it and paste it, or open it in Word and save it as DOCX.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old-style or password-protected Office file. Save it as DOCX or XLSX.")
    if content.startswith(b"PK\x03\x04"):
        from planning.published.office import read_office  # openpyxl and python-docx are slow to import

        rows, formatted = read_office(content, MAX_LINES), True
    else:
        rows, formatted = list(_text_rows(decode(content))), False
    for number, cells in enumerate(rows, 1):
        if any(len(cell) > MAX_CELL for cell in cells[1:]) or any(cell.strip() for cell in cells[MAX_CELLS:]):
            raise InputError(f"Row {number} is over the limit of {MAX_CELLS} cells of {MAX_CELL:,} characters.")
    return [Line(_trimmed(cells), formatted) for cells in rows]


def _trimmed(cells: list[str]) -> list[str]:
    """A first cell that is too long may be a paragraph outside any table, so it is left for its row to refuse."""
    last = max((index for index, cell in enumerate(cells[:MAX_CELLS]) if cell), default=0)
    return [cell[: MAX_CELL + 1] for cell in cells[: last + 2]]


def _text_rows(text: str) -> Iterator[list[str]]:
    lines = re.split(r"\r\n|\r|\n", text, maxsplit=MAX_LINES)
    if len(lines) > MAX_LINES:
        raise InputError(f"The file is over the limit of {MAX_LINES:,} lines. Split it into smaller files.")
    heading = next(filter(None, (_HEADING.search(line[:300]) for line in lines)), None)
    separator = max("\t,;|", key=heading.string.count) if heading else "\t"
    starts: list[int] = []
    at = width = 0
    while at < len(lines):
        line, used = lines[at], 1
        is_heading = _HEADING.search(line[:300])
        if line.startswith("```"):
            cells: list[str] = []
        elif line.lstrip().startswith("|") and line.rstrip().endswith("|"):
            cells = [] if "---" in line and not line.strip("-|: ") else line.strip()[1:-1].split("|")
        elif separator == "\t" and "\t" not in line and (starts or is_heading) and not line.startswith('"'):
            starts = [chunk.start() for chunk in _CHUNK.finditer(line)] if is_heading else starts
            cells = _aligned(line[:MAX_CELL], starts)
        else:
            cells, used = _record(lines, at, separator)
            width = len(cells) if is_heading else width
            if separator == "\t" and 1 < len(cells) < width and used == 1:
                cells, used = _unbroken(lines, at, width) or (cells, 1)
        yield cells
        at += used


def _record(lines: list[str], at: int, separator: str) -> tuple[list[str], int]:
    """A quotation mark is also a footnote mark, so one that does not quote a cell is left as it is."""
    if '"' in lines[at]:
        window = (f"{line}\n" for line in lines[at : at + _LONGEST_QUOTATION])
        reader = csv.reader(window, delimiter=separator, strict=True, skipinitialspace=True)
        try:
            cells = next(reader)
            if not any("\t" in cell and "\n" in cell for cell in cells):
                return cells, reader.line_num
        except csv.Error:
            pass
    return lines[at].split(separator), 1


def _unbroken(lines: list[str], at: int, width: int) -> tuple[list[str], int] | None:
    """Word pastes a line break in a cell as it is, which breaks the row over several lines."""
    text = lines[at]
    for used, line in enumerate(lines[at + 1 : at + 12], 2):
        if not re.match(r"[\d½]|AB\b|[A-Z]{2,3}\b(?! [A-Z][a-z])|[a-z]|(?:Non|Stopping|Freight|Follow)", line):
            break
        text += f"\n{line}"
        if text.count("\t") == width - 1:
            return text.split("\t"), used
    return None


def _aligned(line: str, starts: list[int]) -> list[str]:
    """Text laid out with spaces: each run of words belongs to the heading that starts nearest to it."""
    cells = [""] * len(starts)
    for chunk in _CHUNK.finditer(line):
        beyond = chunk.start() >= starts[-1]
        column = -1 if beyond else min(range(len(starts)), key=lambda index: abs(starts[index] - chunk.start()))
        cells[column] = f"{cells[column]} {chunk[0]}".strip()
    return cells
