"""Finds the tables among the lines, and says which column each cell is in."""

import re
from collections import deque
from collections.abc import Sequence

from planning.errors import InputError
from planning.published.gathering import STARTS_WITH_VALUE, VALUE, RowGatherer
from planning.published.headings import columns_in, is_other_heading, route_in
from planning.published.matrices import CLASSES, DIRECTION, Matrix, is_line_heading, read_matrix
from planning.published.notation import MARK, plain, spaced, squashed, styles
from planning.published.rows import HEADWAYS, TEXT, PrintedRow
from planning.published.sections import CROSS_REFERENCE, is_section
from planning.published.sources import Line

# The headers and footers of pages.
_PAGE_FURNITURE = re.compile(
    r"(?i)[# ]*((page|version|date|revision( date)?|region) ?:|(network rail )?timetable planning rules"
    r"|.{0,40}page: \d+ of|(final|draft) .{0,40}proposal)"
)
_SECTION_NUMBER = re.compile(r"(?:#+ )?\**\d\.\d+(?:\.\d+)? [A-Z][a-z]+(?! (?i:following))")
# A row that was copied from a PDF, and has only spaces between its cells.
_PASTED = re.compile(
    r"(?P<place>.*?[^\d\s]|.*? [A-Z]+\d+)"
    rf" (?P<down>{VALUE}{MARK}*) (?P<up>{VALUE}{MARK}*)"
    rf"(?: (?P<notes>(?:{MARK}|[A-Z]).*))?"
)
# The CCOS rules have short codes in a column with no heading, before the name.
_LONGEST_UNHEADED_CODE = 6
_STRANGE = "Its table has columns other than Down and Up, which are not understood."
_OUTSIDE = "It is not under the heading of a headway or geography table."


def find_rows(lines: Sequence[Line]) -> tuple[list[PrintedRow], int]:
    """The data rows, and how many lines of text lay outside the tables."""
    tables = _Tables()
    texts = [[plain(cell) for cell in line.cells] for line in lines]
    for index, line in enumerate(lines):
        next_cells = texts[index + 1] if index + 1 < len(texts) else []
        tables.take(index + 1, line, texts[index], next_cells)
    if not tables.seen_heading:
        raise InputError(
            "No headway or geography table was found. Include its heading row: "
            "TIMING POINT, DOWN, UP and NOTES, with CODE as well for geography."
        )
    # A whole document has many other tables, which are no concern of this reader.
    found = tables.gatherer.rows
    rows = [row for row in found if not (tables.is_document and row.query == _OUTSIDE)]
    if not rows:
        raise InputError("The table has a heading but no rows.")
    return rows, tables.passed_over + len(found) - len(rows)


class _Tables:
    """Follows the headings from line to line, and hands the lines under them to a `RowGatherer`."""

    def __init__(self) -> None:
        self.gatherer = RowGatherer()
        self.passed_over = 0
        self.seen_heading = False
        # Whether it has numbered sections, and so other things besides these tables.
        self.is_document = False
        # Whether the next line may go on with a route's title.
        self.in_title = False
        # The table being read has ordinary columns, or is a matrix, or has columns that are not understood.
        self.columns: dict[str, int] = {}
        self.matrix: Matrix | None = None
        self.is_strange = False
        # The headings that come above a matrix.
        self.direction = ""
        self.line_names: list[str] = []
        self.long_notes: deque[str] = deque(maxlen=8)

    def take(self, number: int, line: Line, cells: list[str], next_cells: list[str]) -> None:
        """`cells` are the line's without their markup."""
        filled = list(dict.fromkeys(cell for cell in cells if cell))
        if not filled:
            self.gatherer.blank_line()
            return
        text = " ".join(filled)
        first = cells.index(filled[0])
        if (
            self._take_column_heading(cells, first, text)
            or self._take_route_heading(number, first, filled)
            or self._take_other_heading(cells, filled)
        ):
            return
        # A wrapped note may begin like a heading or a page's footer, but not at the margin.
        at_margin = first <= self.columns.get("place", first)
        if self.in_title and len(filled) == 1 and text.isupper():
            self.gatherer.title += f" {text}"
        elif at_margin and _SECTION_NUMBER.match(text) and len(filled) == 1:
            self._end_table(next_is_strange=False)
            self.is_document = True
            self.gatherer.route = ""
        elif (at_margin and _PAGE_FURNITURE.match(text)) or self._is_echo(filled):
            self.passed_over += 1
        elif self.matrix and len(filled) == 1:
            self.gatherer.text_line(number, text)
        elif self.matrix:
            named, query = self.matrix.as_row(cells[first:])
            row = self.gatherer.add(number, HEADWAYS, named)
            row.query = row.query or query
        elif not self.columns:
            self._take_line_outside(number, filled, cells)
        else:
            self._take_line_of_table(number, line, cells, next_cells)
        self.in_title = self.in_title and text.isupper()

    def _take_column_heading(self, cells: list[str], first: int, text: str) -> bool:
        columns = columns_in(cells, first, text, self.gatherer.route)
        if not columns:
            return False
        self.columns = columns
        self.matrix = None
        self.is_strange = False
        self.seen_heading = True
        self.in_title = False
        self.gatherer.is_new_page = True
        return True

    def _take_route_heading(self, number: int, first: int, filled: list[str]) -> bool:
        if first > 1 or not (found := route_in(filled)):
            return False
        route, title = found
        if route != self.gatherer.route:
            self.gatherer.start_route(route)
            self.direction = ""
            self.matrix = None
        if CROSS_REFERENCE.search(title):
            if self.columns or not self.is_document:
                self.gatherer.add(number, TEXT, {"notes": title})
            return True
        self.gatherer.title = title.strip()
        self.gatherer.is_new_page = True
        self.in_title = True
        # A page may go on without its heading row, and in other columns.
        if self.columns and "tiploc" not in self.columns:
            shift = first - self.columns["place"]
            self.columns = {name: index + shift for name, index in self.columns.items() if index + shift >= 0}
        return True

    def _take_other_heading(self, cells: list[str], filled: list[str]) -> bool:
        """The rows under a heading of another shape must never be read by the columns of the last one."""
        subheading = filled[0] if len(filled) == 1 and filled[0].isupper() else ""
        if DIRECTION.fullmatch(spaced(subheading)):
            self.direction = spaced(subheading)
            self.line_names = []
            self.in_title = False
            if not self._is_among_tables:
                return False
            self._end_table(next_is_strange=True)
            return True
        if subheading.startswith("FOLLOWING "):
            classes = CLASSES.fullmatch(spaced(subheading))
            self.gatherer.classes_followed = classes["classes"] if classes else spaced(subheading)
            self.in_title = False
            return True
        if self.direction and is_line_heading(filled):
            self.line_names = filled
            return True
        if not (is_other_heading(filled) and self._is_among_tables):
            return False
        self._end_table(next_is_strange=True)
        self.matrix = read_matrix([cell for cell in cells if cell], self.direction, self.line_names)
        self.seen_heading = True
        self.in_title = False
        return True

    @property
    def _is_among_tables(self) -> bool:
        """False in the parts of a whole document that are about other things."""
        return bool(self.columns or self.matrix or self.is_strange or not self.is_document)

    def _end_table(self, next_is_strange: bool) -> None:
        self.columns = {}
        self.matrix = None
        self.is_strange = next_is_strange
        self.gatherer.last = None

    def _is_echo(self, filled: list[str]) -> bool:
        """Extraction sometimes gives a long note again, line by line."""
        text = squashed(filled[0])
        is_prose = len(filled) < 3 and len(text) > 10 and len(re.findall(r"\b[a-z]", filled[0])) > 1
        has_a_figure_beside = len(filled) > 1 and re.match(r"\d", filled[1])
        return is_prose and not has_a_figure_beside and any(text in note for note in self.long_notes)

    def _take_line_outside(self, number: int, filled: list[str], cells: list[str]) -> None:
        """Under no known columns, a line is kept only if it may be a row of values, or refers to other rules."""
        is_reference = self.gatherer.route and CROSS_REFERENCE.search(filled[0])
        if self.is_strange and not is_reference:
            query = _STRANGE
        elif self.is_document or not (is_reference or len(filled) > 2):
            self.passed_over += 1
            return
        else:
            query = "" if is_reference else _OUTSIDE
        row = self.gatherer.add(number, TEXT, {"notes": " | ".join(filter(None, cells))})
        row.query = query

    def _take_line_of_table(self, number: int, line: Line, cells: list[str], next_cells: list[str]) -> None:
        is_geography = "code" in self.columns
        named = self._by_column(cells)
        if len(cells) == 1 and not is_geography:
            pasted = _PASTED.fullmatch(cells[0])
            if pasted and is_section(pasted["place"]):
                named = pasted.groupdict(default="")
        if not any(named.values()) or self._is_out_of_line(cells, named):
            self.gatherer.text_line(number, " ".join(dict.fromkeys(filter(None, cells))))
        elif is_geography:
            place_with_markup = line.cells[self.columns["place"]] if named["place"] else ""
            status = _status(styles(place_with_markup), line.formatted)
            self.gatherer.timing_point_line(number, named, status, is_one_cell=len(cells) == 1)
        else:
            self.gatherer.headway_line(number, named, next_line_starts=next(filter(None, next_cells), ""))
        if named["place"] and named["notes"].count("\n") > 1:
            self.long_notes.append(squashed(named["notes"]))
        self.gatherer.is_new_page = False

    @property
    def _last_column_before_notes(self) -> int:
        return max(index for name, index in self.columns.items() if name != "notes")

    def _by_column(self, cells: list[str]) -> dict[str, str]:
        """Whatever is beyond the other columns counts as notes."""

        def cell_at(index: int) -> str:
            return cells[index] if index < len(cells) else ""

        named = {name: cell_at(index) for name, index in self.columns.items() if name != "notes"}
        under_notes = cell_at(self.columns["notes"]) if "notes" in self.columns else ""
        beyond = cells[self._last_column_before_notes + 1 :]
        named["notes"] = "\n".join(dict.fromkeys(filter(None, [under_notes, *beyond])))
        if "single" in named:
            named["down"] = named["up"] = named.pop("single")
        if STARTS_WITH_VALUE.match(named["place"]):
            return named
        # A merged cell repeats in each of its columns.
        return {name: "" if name != "place" and cell == named["place"] else cell for name, cell in named.items()}

    def _is_out_of_line(self, cells: list[str], named: dict[str, str]) -> bool:
        """Whether it has text in a column that has no heading."""
        if len(cells) == 1:
            return False
        for index, cell in enumerate(cells[: self._last_column_before_notes]):
            may_be_a_code = len(cell) <= _LONGEST_UNHEADED_CODE and index <= self.columns["place"]
            if cell and not may_be_a_code and cell not in named.values() and cell not in named["notes"]:
                return True
        return False


def _status(style: set[str], formatted: bool) -> str:
    """Western 2.1: underlined is mandatory, bold is conditional, and italic is not a timing point."""
    if "i" in style and not style & {"b", "u"}:
        return "reference"
    if "u" in style:
        return "mandatory"
    if "b" in style:
        return "conditional"
    return "plain" if formatted else ""
