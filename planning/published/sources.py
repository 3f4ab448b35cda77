"""Turns pasted text, TSV, CSV, XLSX or Word into lines of cells. Formatting is kept as <b>, <u> and <i>."""

import csv
import re
from collections.abc import Iterator, Sequence

from planning.errors import InputError
from planning.formats.text import OLD_OFFICE_MARK, ZIP_MARK, decode
from planning.values import value_object

MAX_LINES = 30_000
MAX_CELL = 4000
MAX_CELLS = 200
# In lines.
_LONGEST_QUOTATION = 60
_LONGEST_BROKEN_ROW = 12
# In characters.
_LONGEST_HEADING = 300

_END_OF_CELL = r"\"?(?: {2}| ?[\t,;|]| ?$)"
# A line with a cell "Timing point" or "Location" and a cell "Down" or "Single", however its cells are parted.
_HEADING = re.compile(
    rf"(?i)^(?=(?:.*[\t,;|])?[\" ]*(?:timing points?(?: included)?|location){_END_OF_CELL})"
    rf"(?:.*(?:[\t,;|]| {{2}}))?[\" ]*(?:down|single){_END_OF_CELL}"
)
_RUN_OF_WORDS = re.compile(r"\S+(?: \S+)*")
_REST_OF_A_CELL = re.compile(r"[\d½]|AB\b|[A-Z]{2,3}\b(?! [A-Z][a-z])|[a-z]|(?:Non|Stopping|Freight|Follow)")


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
    if content.startswith(OLD_OFFICE_MARK):
        raise InputError("This is an old-style or password-protected Office file. Save it as DOCX or XLSX.")
    if content.startswith(ZIP_MARK):
        from planning.published.office import read_office  # openpyxl and python-docx are slow to import

        rows = read_office(content, MAX_LINES)
        formatted = True
    else:
        rows = list(_text_rows(decode(content)))
        formatted = False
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
    first_heading = next((line[:_LONGEST_HEADING] for line in lines if _is_heading(line)), "")
    separator = max("\t,;|", key=first_heading.count)
    # From the last heading: where its columns start if it is laid out with spaces, or else how many cells it has.
    column_starts: list[int] = []
    width = 0
    at = 0
    while at < len(lines):
        line = lines[at]
        lines_used = 1
        is_heading = _is_heading(line)
        may_be_aligned = separator == "\t" and "\t" not in line and not line.startswith('"')
        if line.startswith("```"):
            cells: list[str] = []
        elif line.lstrip().startswith("|") and line.rstrip().endswith("|"):
            cells = _markdown_cells(line)
        elif may_be_aligned and (column_starts or is_heading):
            if is_heading:
                column_starts = [words.start() for words in _RUN_OF_WORDS.finditer(line)]
            cells = _aligned(line[:MAX_CELL], column_starts)
        else:
            cells, lines_used = _record(lines, at, separator)
            if is_heading:
                width = len(cells)
            if separator == "\t" and 1 < len(cells) < width and lines_used == 1:
                cells, lines_used = _unbroken(lines, at, width) or (cells, 1)
        yield cells
        at += lines_used


def _is_heading(line: str) -> bool:
    return bool(_HEADING.search(line[:_LONGEST_HEADING]))


def _markdown_cells(line: str) -> list[str]:
    is_a_rule = "---" in line and not line.strip("-|: ")
    return [] if is_a_rule else line.strip()[1:-1].split("|")


def _record(lines: list[str], at: int, separator: str) -> tuple[list[str], int]:
    """The cells of the row that starts at this line, and how many lines it takes.

    A quotation mark is also a footnote mark, so one that does not quote a cell is left as it is.
    """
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
    for used, line in enumerate(lines[at + 1 : at + _LONGEST_BROKEN_ROW], 2):
        if not _REST_OF_A_CELL.match(line):
            break
        text += f"\n{line}"
        if text.count("\t") == width - 1:
            return text.split("\t"), used
    return None


def _aligned(line: str, starts: list[int]) -> list[str]:
    """Text laid out with spaces: each run of words belongs to the heading that starts nearest to it."""
    cells = [""] * len(starts)
    for words in _RUN_OF_WORDS.finditer(line):
        distances = [abs(start - words.start()) for start in starts]
        column = distances.index(min(distances))
        cells[column] = f"{cells[column]} {words[0]}".strip()
    return cells
