"""Gathers the lines of a table into rows, and joins what a page or a narrow cell broke."""

import re

from planning.published.notation import MARK, MINUTES, marks_in, spaced
from planning.published.rows import GEOGRAPHY, HEADWAYS, TEXT, PrintedRow
from planning.published.sections import CROSS_REFERENCE, is_section
from planning.published.sources import MAX_CELL

VALUE = rf"(?:AB(?: ?\+ ?{MINUTES})?|{MINUTES})"
STARTS_WITH_VALUE = re.compile(rf"{MARK}?{VALUE}")
_PROSE = re.compile(r"(?i)(restriction|exception|note|nb|beyond|see|please|for|the|passing points|from)s?\b|.*:$")
_NAME_ENDING = re.compile(r"(?i)(junction|jn|sidings?|loop|signals?|signal box|depot|terminal|crossing|yard)$")
_BARE_SUBHEADING = re.compile(r"(?i)(exceptions?|restrictions?|notes?) ?:?-?")
# Text that puts a condition on the rows under it, such as "The following apply until resignalling".
_CONDITION = re.compile(
    r"(?i)\b(following|below|these)\b.{0,60}\b(until|after|from|before|once|when|during)\b|\bexclusive\b"
)
# A first cell with nothing beside it is taken for prose if it is longer than these.
_LONGEST_LONE_SECTION = 44
_LONGEST_LONE_PLACE = 70
_MOST_WORDS_TO_END_A_NAME = 4
_ROWS_THAT_A_FOOTNOTE_REACHES = 80


class RowGatherer:
    """Takes each line's cells by column name. A line starts a row, goes on with the last one, or is loose text."""

    def __init__(self) -> None:
        self.rows: list[PrintedRow] = []
        # What the headings above say of the next row.
        self.route = ""
        self.title = ""
        self.classes_followed = ""
        self.is_new_page = False
        # A reason for a person to look at each of the next rows.
        self.query = ""
        # The last row with a place, while more of it may follow.
        self.last: PrintedRow | None = None
        # The rows that the last line was a footnote to.
        self._footnoted: list[PrintedRow] = []

    def start_route(self, route: str) -> None:
        self.route = route
        self.title = ""
        self.classes_followed = ""
        self.query = ""
        self.last = None

    def blank_line(self) -> None:
        """It ends the block of rows that a condition is about."""
        if self.last and self.last.query:
            self.query = ""

    def add(self, number: int, table: str, cells: dict[str, str]) -> PrintedRow:
        row = PrintedRow(number=number, table=table, cells={"route": self.route} | cells, title=self.title)
        self.rows.append(row)
        self._footnoted = []
        if table != TEXT:
            row.query = self.query
            self.last = row
        return row

    def headway_line(self, number: int, cells: dict[str, str], next_line_starts: str) -> None:
        last = self.last
        if last and _has_lost_its_place(cells):
            cells = {"place": "", "down": cells["place"], "up": cells["down"], "notes": cells["up"] + cells["notes"]}
        place = cells["place"]
        notes = cells["notes"]
        values = [cell for cell in (cells["down"], cells["up"]) if cell]
        if self.classes_followed:
            for way in ("down", "up"):
                if STARTS_WITH_VALUE.match(cells[way]):
                    cells[way] += f" {self.classes_followed}"

        if last and not place and _are_figures(values) and notes and not notes[0].islower():
            self.add(number, HEADWAYS, cells | {"place": last["place"]})
        elif last and (not place or self._ends_the_name_of(last, place, values, next_line_starts)):
            _join(last, cells)
        elif values or (is_section(place) and (notes or len(place) <= _LONGEST_LONE_SECTION)):
            self.add(number, HEADWAYS, cells)
        else:
            self.text_line(number, " ".join(filter(None, cells.values())))

    def _ends_the_name_of(self, last: PrintedRow, place: str, values: list[str], next_line_starts: str) -> bool:
        """Whether this line's first cell is the rest of the last row's name, and not the start of another row."""
        has_figures = _are_figures(values)
        if re.search(r"(\bto|\band|\bor|-)$", last["place"]) or place.startswith(("to ", "(", "- ")):
            return not (is_section(place) and has_figures)
        if not values and not last.beneath and not is_section(last["place"], loosely=True) and is_section(place):
            return True
        if is_section(place, loosely=bool(values)) or _PROSE.match(place) or re.match(rf"{MARK}|(?i:standard)", place):
            return False
        if next_line_starts.startswith("to ") or len(place.split()) > _MOST_WORDS_TO_END_A_NAME or last.beneath:
            return False
        if not has_figures:
            return True
        # More figures can belong to the last row only if its own have words, such as "3 stopping".
        last_values = last["down"] + last["up"]
        last_has_words = re.search(r"[a-z]{4}", last_values) and re.search(r"\d", last_values)
        return bool(last_has_words and (self.is_new_page or _NAME_ENDING.match(place.split(" -")[0])))

    def timing_point_line(self, number: int, cells: dict[str, str], status: str, is_one_cell: bool) -> None:
        last = self.last
        place = cells["place"]
        closes_a_bracket = last and last["place"].count("(") > last["place"].count(")") and ")" in place
        is_alone = not any(cell for name, cell in cells.items() if name != "place")
        is_prose = is_alone and (is_one_cell or len(place) > _LONGEST_LONE_PLACE or CROSS_REFERENCE.search(place))
        if last and (not place or closes_a_bracket or (is_alone and _NAME_ENDING.match(place))):
            _join(last, cells)
        elif not place or is_prose:
            self.text_line(number, " ".join(filter(None, cells.values())))
        else:
            row = self.add(number, GEOGRAPHY, cells)
            row.status = status

    def text_line(self, number: int, text: str) -> None:
        """A footnote joins the rows that bear its mark. Any other text becomes a row of its own."""
        if _BARE_SUBHEADING.fullmatch(text):
            return
        goes_on = text[0].islower()
        footnoted = self._footnoted if self._footnoted and goes_on else self._rows_footnoted_by(text)
        if footnoted:
            self._footnoted = footnoted
            for row in footnoted:
                _join(row, {"notes": text})
            return
        if self.last:
            self.last.beneath = f"{self.last.beneath}\n{text}"[:MAX_CELL]
        if goes_on and self.rows and self.rows[-1].table == TEXT and self.rows[-1]["route"] == self.route:
            _join(self.rows[-1], {"notes": text})
            return
        self.add(number, TEXT, {"notes": text})
        if _CONDITION.search(" ".join(text.split())) and not re.search(r"\d", text):
            self.query = f"It comes under “{spaced(text)[:300]}”. Confirm or correct it with that in mind."

    def _rows_footnoted_by(self, text: str) -> list[PrintedRow]:
        """The route's rows that bear the mark with which this begins. Those that lack its footnote are preferred."""
        if not (match := re.match(MARK, text)):
            return []
        mark = match[0]
        recent = self.rows[-_ROWS_THAT_A_FOOTNOTE_REACHES:]
        of_route = [row for row in recent if row["route"] == self.route and row.table == HEADWAYS]
        bearers = [row for row in of_route if mark in marks_in(row["down"] + row["up"])]
        return [row for row in bearers if mark not in marks_in(row["notes"])] or bearers


def _are_figures(values: list[str]) -> bool:
    return bool(values) and all(STARTS_WITH_VALUE.match(cell) for cell in values)


def _has_lost_its_place(cells: dict[str, str]) -> bool:
    """A merged cell that names the section comes out on its first row alone, and on the others the rest move left."""
    place = cells["place"]
    return bool(STARTS_WITH_VALUE.match(place) and not is_section(place) and (cells["down"] or cells["up"]))


def _join(row: PrintedRow, more: dict[str, str]) -> None:
    """A cell is left one character too long, so that the row is refused later and not silently cut."""
    for name, cell in more.items():
        if cell:
            row.cells[name] = f"{row[name]}\n{cell}".strip()[: MAX_CELL + 1]
