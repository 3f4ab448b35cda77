"""Finds the tables among the lines, and joins what a page or a narrow cell broke."""

import re
from collections import deque
from collections.abc import Sequence

from planning.errors import InputError
from planning.published.headings import columns_in, is_other_heading, route_in
from planning.published.matrices import CLASSES, DIRECTION, Matrix, is_line_heading, read_matrix
from planning.published.notation import MARK, MINUTES, marks_in, plain, spaced, squashed, styles
from planning.published.rows import GEOGRAPHY, HEADWAYS, TEXT, PrintedRow
from planning.published.sections import CROSS_REFERENCE, is_section
from planning.published.sources import MAX_CELL, Line

_PAGE_FURNITURE = re.compile(
    r"(?i)[# ]*((page|version|date|revision( date)?|region) ?:|(network rail )?timetable planning rules"
    r"|.{0,40}page: \d+ of|(final|draft) .{0,40}proposal)"
)
_SECTION_NUMBER = re.compile(r"(?:#+ )?\**\d\.\d+(?:\.\d+)? [A-Z][a-z]+(?! (?i:following))")
_VALUE = rf"(?:AB(?: ?\+ ?{MINUTES})?|{MINUTES})"
_STARTS_WITH_VALUE = re.compile(rf"{MARK}?{_VALUE}")
_PASTED = re.compile(rf"(.*?[^\d\s]|.*? [A-Z]+\d+) ({_VALUE}{MARK}*) ({_VALUE}{MARK}*)(?: ((?:{MARK}|[A-Z]).*))?")
_PROSE = re.compile(r"(?i)(restriction|exception|note|nb|beyond|see|please|for|the|passing points|from)s?\b|.*:$")
_NAME_ENDING = re.compile(r"(?i)(junction|jn|sidings?|loop|signals?|signal box|depot|terminal|crossing|yard)$")
_CONDITION = re.compile(
    r"(?i)\b(following|below|these)\b.{0,60}\b(until|after|from|before|once|when|during)\b|\bexclusive\b"
)
_STRANGE = "Its table has columns other than Down and Up, which are not understood."
_OUTSIDE = "It is not under the heading of a headway or geography table."


def find_rows(lines: Sequence[Line]) -> tuple[list[PrintedRow], int]:
    """The data rows, and how many lines of text lay outside the tables."""
    tables = _Tables()
    texts = [[plain(cell) for cell in line.cells] for line in lines]
    for number, (line, cells) in enumerate(zip(lines, texts, strict=True), 1):
        tables.take(number, line, cells, texts[number] if number < len(texts) else [])
    if not tables.seen_heading:
        raise InputError(
            "No headway or geography table was found. Include its heading row: "
            "TIMING POINT, DOWN, UP and NOTES, with CODE as well for geography."
        )
    # A whole document has many other tables, which are no concern of this reader.
    rows = [row for row in tables.rows if not (tables.is_document and row.query == _OUTSIDE)]
    if not rows:
        raise InputError("The table has a heading but no rows.")
    return rows, tables.passed_over + len(tables.rows) - len(rows)


class _Tables:
    def __init__(self) -> None:
        self.rows: list[PrintedRow] = []
        self.columns: dict[str, int] = {}
        self.route = self.title = self.query = ""
        self.passed_over = 0
        self.seen_heading = self.is_document = self.in_title = self.new_page = False
        # The last row with a place, while more of it may follow.
        self.last: PrintedRow | None = None
        # The rows that the last line was a footnote to.
        self.footnoted: list[PrintedRow] = []
        self.matrix: Matrix | None = None
        self.direction, self.classes, self.is_strange = "", "", False
        self.lines: list[str] = []
        self.long_notes: deque[str] = deque(maxlen=8)

    def take(self, number: int, line: Line, cells: list[str], following: list[str]) -> None:
        filled = list(dict.fromkeys(cell for cell in cells if cell))
        if not filled:
            self.query = "" if self.last and self.last.query else self.query
            return
        text, first = " ".join(filled), cells.index(filled[0])
        if self._heading(cells, first, text) or self._route(number, first, filled):
            return
        if self._other_heading(cells, filled):
            return
        # A wrapped note may begin like a heading or a page's footer, but not at the margin.
        at_margin = first <= self.columns.get("place", first)
        if self.in_title and len(filled) == 1 and text.isupper():
            self.title += f" {text}"
        elif at_margin and _SECTION_NUMBER.match(text) and len(filled) == 1:
            self.columns, self.last, self.is_document, self.route = {}, None, True, ""
            self.matrix, self.is_strange = None, False
        elif (at_margin and _PAGE_FURNITURE.match(text)) or self._is_echo(filled):
            self.passed_over += 1
        elif self.matrix:
            self._in_matrix(number, self.matrix, cells[first:], len(filled))
        elif not self.columns:
            self._outside(number, filled, cells)
        else:
            self._data(number, line, cells, following)
        self.in_title = self.in_title and text.isupper()

    def _heading(self, cells: list[str], first: int, text: str) -> bool:
        if not (found := columns_in(cells, first, text, self.route)):
            return False
        self.columns, self.seen_heading, self.in_title, self.new_page = found, True, False, True
        self.matrix, self.is_strange = None, False
        return True

    def _other_heading(self, cells: list[str], filled: list[str]) -> bool:
        """The rows under a heading of another shape must never be read by the columns of the last one."""
        if len(filled) == 1 and DIRECTION.fullmatch(spaced(filled[0])) and filled[0].isupper():
            self.direction, self.lines, self.in_title = spaced(filled[0]), [], False
            if self._is_among_tables:
                self._close()
            return self._is_among_tables
        if len(filled) == 1 and filled[0].startswith("FOLLOWING ") and filled[0].isupper():
            classes, self.in_title = CLASSES.fullmatch(spaced(filled[0])), False
            self.classes = classes[1] if classes else spaced(filled[0])
            return True
        if self.direction and is_line_heading(filled):
            self.lines = filled
            return True
        if not (is_other_heading(filled) and self._is_among_tables):
            return False
        self._close()
        self.matrix = read_matrix([cell for cell in cells if cell], self.direction, self.lines)
        self.seen_heading, self.in_title = True, False
        return True

    @property
    def _is_among_tables(self) -> bool:
        """False in the parts of a whole document that are about other things."""
        return bool(self.columns or self.matrix or self.is_strange or not self.is_document)

    def _close(self) -> None:
        self.columns, self.matrix, self.last, self.is_strange = {}, None, None, True

    def _in_matrix(self, number: int, matrix: Matrix, cells: list[str], filled: int) -> None:
        if filled == 1:
            self._text(number, cells[0])
        else:
            own, query = matrix.as_row(cells)
            row = self._add(number, HEADWAYS, own)
            row.query = row.query or query

    def _route(self, number: int, first: int, filled: list[str]) -> bool:
        if first > 1 or not (found := route_in(filled)):
            return False
        route, title = found
        is_reference = CROSS_REFERENCE.search(title)
        if route != self.route:
            self.route, self.last, self.query, self.title = route, None, "", ""
            self.direction, self.classes, self.matrix = "", "", None
        if is_reference:
            if self.columns or not self.is_document:
                self._add(number, TEXT, {"notes": title})
            return True
        self.title, self.in_title, self.new_page = title.strip(), True, True
        # A page may go on without its heading row, and in other columns.
        if self.columns and "tiploc" not in self.columns:
            shift = first - self.columns["place"]
            self.columns = {name: index + shift for name, index in self.columns.items() if index + shift >= 0}
        return True

    def _is_echo(self, filled: list[str]) -> bool:
        """Extraction sometimes gives a long note again, line by line."""
        text = squashed(filled[0])
        is_prose = len(filled) < 3 and len(text) > 10 and len(re.findall(r"\b[a-z]", filled[0])) > 1
        return is_prose and not re.search(r"\d", "".join(filled[1:])[:1]) and any(text in k for k in self.long_notes)

    def _outside(self, number: int, filled: list[str], cells: list[str]) -> None:
        is_reference = self.route and CROSS_REFERENCE.search(filled[0])
        if self.is_strange and not is_reference:
            self._add(number, TEXT, {"notes": " | ".join(filter(None, cells))}).query = _STRANGE
        elif self.is_document or not (is_reference or len(filled) > 2):
            self.passed_over += 1
        else:
            row = self._add(number, TEXT, {"notes": " | ".join(filter(None, cells))})
            row.query = "" if is_reference else _OUTSIDE

    def _data(self, number: int, line: Line, cells: list[str], following: list[str]) -> None:
        table = GEOGRAPHY if "code" in self.columns else HEADWAYS
        own = self._named(cells)
        if len(cells) == 1 and table == HEADWAYS and (pasted := _PASTED.fullmatch(cells[0])) and is_section(pasted[1]):
            own = dict(zip(("place", "down", "up", "notes"), pasted.groups(""), strict=True))
        # Text in a column that has no heading means that the row is out of line. CCOS has short codes before the name.
        last = max(at for name, at in self.columns.items() if name != "notes")
        strays = (k for at, k in enumerate(cells[:last]) if len(k) > 6 or (k and at > self.columns["place"]))
        if not any(own.values()) or (
            len(cells) > 1 and any(k not in own.values() and k not in own["notes"] for k in strays)
        ):
            self._text(number, " ".join(dict.fromkeys(filter(None, cells))))
        elif table == HEADWAYS:
            self._headway(number, own, next(filter(None, following), ""))
        else:
            raw = line.cells[self.columns["place"]] if own["place"] else ""
            self._timing_point(number, own, _status(styles(raw), line.formatted), len(cells) == 1)
        if own["place"] and own["notes"].count("\n") > 1:
            self.long_notes.append(squashed(own["notes"]))
        self.new_page = False

    def _named(self, cells: list[str]) -> dict[str, str]:
        own = {name: cells[at] if at < len(cells) else "" for name, at in self.columns.items() if name != "notes"}
        rest = cells[max(at for name, at in self.columns.items() if name != "notes") + 1 :]
        headed = cells[self.columns["notes"] :][:1] if "notes" in self.columns else []
        own["notes"] = "\n".join(dict.fromkeys(filter(None, [*headed, *rest])))
        if "single" in own:
            own["down"] = own["up"] = own.pop("single")
        if _STARTS_WITH_VALUE.match(own["place"]):
            return own
        # A merged cell repeats in each of its columns.
        return {name: "" if name != "place" and cell == own["place"] else cell for name, cell in own.items()}

    def _headway(self, number: int, own: dict[str, str], following: str) -> None:
        last, place = self.last, own["place"]
        if last and _STARTS_WITH_VALUE.match(place) and not is_section(place) and (own["down"] or own["up"]):
            # The merged cell that names the section was lost, and the others moved left.
            own, place = {"place": "", "down": place, "up": own["down"], "notes": own["up"] + own["notes"]}, ""
        values = [cell for cell in (own["down"], own["up"]) if cell]
        if self.classes:
            own |= {way: f"{own[way]} {self.classes}" for way in ("down", "up") if _STARTS_WITH_VALUE.match(own[way])}
        fresh = bool(values) and all(_STARTS_WITH_VALUE.match(cell) for cell in values)
        if last and not place and fresh and own["notes"] and not own["notes"][0].islower():
            self._add(number, HEADWAYS, own | {"place": last["place"]})
        elif last and (not place or self._goes_on(last, place, bool(values), fresh, following)):
            _join(last, own)
        elif values or (own["notes"] and is_section(place)) or (is_section(place) and len(place) < 45):
            self._add(number, HEADWAYS, own)
        else:
            self._text(number, " ".join(filter(None, own.values())))

    def _goes_on(self, last: PrintedRow, place: str, has_values: bool, fresh: bool, following: str) -> bool:
        """Whether this is the rest of the last row's name."""
        if re.search(r"(\bto|\band|\bor|-)$", last["place"]) or place.startswith(("to ", "(", "- ")):
            return not (is_section(place) and fresh)
        if not has_values and not last.beneath and not is_section(last["place"], loosely=True) and is_section(place):
            return True
        if is_section(place, loosely=has_values) or _PROSE.match(place) or re.match(rf"{MARK}|(?i:standard)", place):
            return False
        if following.startswith("to ") or len(place.split()) > 4 or last.beneath:
            return False
        is_labelled = re.search(r"[a-z]{4}", last["down"] + last["up"]) and re.search(r"\d", last["down"] + last["up"])
        return not fresh or bool(is_labelled and (self.new_page or _NAME_ENDING.match(place.split(" -")[0])))

    def _timing_point(self, number: int, own: dict[str, str], status: str, is_loose: bool) -> None:
        last, place = self.last, own["place"]
        unclosed = last and last["place"].count("(") > last["place"].count(")") and ")" in place
        alone = not any(cell for name, cell in own.items() if name != "place")
        if last and (not place or unclosed or (alone and _NAME_ENDING.match(place))):
            _join(last, own)
        elif not place or (alone and (is_loose or len(place) > 70 or CROSS_REFERENCE.search(place))):
            self._text(number, " ".join(filter(None, own.values())))
        else:
            self._add(number, GEOGRAPHY, own).status = status

    def _text(self, number: int, text: str) -> None:
        if re.fullmatch(r"(?i)(exceptions?|restrictions?|notes?) ?:?-?", text):
            return
        if self.footnoted and text[0].islower():
            for row in self.footnoted:
                _join(row, {"notes": text})
            return
        mark = re.match(MARK, text)
        of_route = [row for row in self.rows[-80:] if row["route"] == self.route and row.table == HEADWAYS]
        if mark and (bearers := [row for row in of_route if mark[0] in marks_in(row["down"] + row["up"])]):
            self.footnoted = [row for row in bearers if mark[0] not in marks_in(row["notes"])] or bearers
            for row in self.footnoted:
                _join(row, {"notes": text})
            return
        if self.last:
            self.last.beneath = f"{self.last.beneath}\n{text}"[:MAX_CELL]
        if text[0].islower() and self.rows and self.rows[-1].table == TEXT and self.rows[-1]["route"] == self.route:
            _join(self.rows[-1], {"notes": text})
            return
        self._add(number, TEXT, {"notes": text})
        if _CONDITION.search(" ".join(text.split())) and not re.search(r"\d", text):
            self.query = f"It comes under “{spaced(text)[:300]}”. Confirm or correct it with that in mind."

    def _add(self, number: int, table: str, own: dict[str, str]) -> PrintedRow:
        row = PrintedRow(number, table, {"route": self.route} | own, self.title, "" if table == TEXT else self.query)
        self.rows.append(row)
        self.footnoted = []
        self.last = self.last if table == TEXT else row
        return row


def _join(row: PrintedRow, more: dict[str, str]) -> None:
    for name, cell in more.items():
        if cell:
            row.cells[name] = f"{row[name]}\n{cell}".strip()[: MAX_CELL + 1]


def _status(style: set[str], formatted: bool) -> str:
    """Western 2.1: underlined is mandatory, bold is conditional, and italic is not a timing point."""
    if "i" in style and not style & {"b", "u"}:
        return "reference"
    return "mandatory" if "u" in style else "conditional" if "b" in style else "plain" if formatted else ""
