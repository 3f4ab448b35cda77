"""Headway tables with a column for each line and kind of train, and one table for each direction, as in Sussex."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from planning.published.notation import spaced
from planning.published.sections import LINES

DIRECTION = re.compile(r"(?i)(?P<way>down|up) direction(?: ?\((?P<remark>.*)\))?:?")
_LINE = re.compile(rf"(?i)({'|'.join(LINES)}) lines?")
_TRAINS = re.compile(r"(?i)follow(?:ing)? ?(?P<trains>(?:non[ -]*)?stop(?:ping)?|passenger|freight)")
CLASSES = re.compile(
    r"(?i)following (?:freight )?(?P<classes>class(?:es)? \d(?:(?:,| or| and| &) ?\d)*)(?: \+ (?:non-)?seasonal.*)?"
)


@dataclass(frozen=True)
class Matrix:
    """`labels` say what each column of figures is for, and `classes` which trains the whole table follows."""

    direction: str
    labels: Sequence[str]
    classes: str
    ends_exclusive: bool

    def as_row(self, cells: Sequence[str]) -> tuple[dict[str, str], str]:
        """The cells as an ordinary table would have them, and a query if they do not fill the columns."""
        place, *rest = cells
        width = len(self.labels)
        figures = rest[:width] + [""] * (width - len(rest))
        notes = "\n".join(filter(None, rest[width:]))
        if self.ends_exclusive and place and not re.search(r"(?i)\((in|ex)c[^)]*\)(\s*\(via.*)?$", place):
            place = re.sub(r"(\s*\(via.*)?$", r" (exclusive)\1", place, count=1, flags=re.DOTALL)
        spans_every_column = figures[0] and not any(figures[1:])
        labelled = [(figures[0], "")] if spans_every_column else list(zip(figures, self.labels, strict=True))
        cell = "\n".join(
            f"{figure} {label} {self.classes}".strip()
            for figure, label in labelled
            if figure and figure.upper() != "N/A"
        )
        is_clear = spans_every_column or all(figures)
        query = "" if is_clear else "Some of its cells are merged or empty, so check what each is for."
        return {"place": place, "down": "", "up": "", self.direction: cell, "notes": notes}, query


def is_line_heading(filled: Sequence[str]) -> bool:
    return all(_LINE.fullmatch(spaced(cell)) for cell in filled)


def read_matrix(heading: Sequence[str], direction: str, lines: Sequence[str]) -> Matrix | None:
    """From its row of column headings, and the direction and lines above that. None unless all are understood."""
    title = DIRECTION.fullmatch(direction)
    if not title or not heading[0].upper().startswith("TIMING POINT"):
        return None
    classes = ""
    if title["remark"]:
        if not (remark := CLASSES.fullmatch(title["remark"])):
            return None
        classes = remark["classes"]

    trains = []
    for cell in heading[1:]:
        if match := _TRAINS.fullmatch(spaced(cell)):
            trains.append(match["trains"])
        elif cell.upper() != "NOTES":
            return None
    lines = lines or [""]
    columns_for_each_line, left_over = divmod(len(trains), len(lines))
    if not trains or left_over:
        return None
    labels = [f"{lines[index // columns_for_each_line]} following {kind}".strip() for index, kind in enumerate(trains)]
    ends_exclusive = re.search(r"(?i)second ?location is exclusive", spaced(heading[0]))
    return Matrix(title["way"].lower(), labels, classes, bool(ends_exclusive))
