"""Headway tables with a column for each line and kind of train, and one table for each direction, as in Sussex."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from planning.published.notation import spaced
from planning.published.sections import LINES

DIRECTION = re.compile(r"(?i)(down|up) direction(?: ?\((.*)\))?:?")
_LINE = re.compile(rf"(?i)({'|'.join(LINES)}) lines?")
_TRAINS = re.compile(r"(?i)follow(?:ing)? ?((?:non[ -]*)?stop(?:ping)?|passenger|freight)")
CLASSES = re.compile(
    r"(?i)following (?:freight )?(class(?:es)? \d(?:(?:,| or| and| &) ?\d)*)(?: \+ (?:non-)?seasonal.*)?"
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
        place, figures = cells[0], [*cells[1:], *[""] * len(self.labels)][: len(self.labels)]
        if self.ends_exclusive and place and not re.search(r"(?i)\((in|ex)c[^)]*\)(\s*\(via.*)?$", place):
            place = re.sub(r"(\s*\(via.*)?$", r" (exclusive)\1", place, count=1, flags=re.DOTALL)
        # One cell that spans every column.
        spans = figures[0] and not any(figures[1:])
        pairs = [(figures[0], "")] if spans else list(zip(figures, self.labels, strict=True))
        cell = "\n".join(f"{k} {label} {self.classes}".strip() for k, label in pairs if k and k.upper() != "N/A")
        notes = "\n".join(filter(None, cells[len(self.labels) + 1 :]))
        query = "" if spans or all(figures) else "Some of its cells are merged or empty, so check what each is for."
        return {"place": place, "down": "", "up": "", self.direction: cell, "notes": notes}, query


def is_line_heading(filled: Sequence[str]) -> bool:
    return all(_LINE.fullmatch(spaced(cell)) for cell in filled)


def read_matrix(heading: Sequence[str], direction: str, lines: Sequence[str]) -> Matrix | None:
    """None unless every heading is understood."""
    way, trains = (
        DIRECTION.fullmatch(direction),
        [_TRAINS.fullmatch(spaced(k)) for k in heading[1:] if k.upper() != "NOTES"],
    )
    classes = CLASSES.fullmatch(way[2]) if way and way[2] else None
    if not way or (way[2] and not classes) or not trains or not all(trains) or len(trains) % (len(lines) or 1):
        return None
    if not heading[0].upper().startswith("TIMING POINT"):
        return None
    each = len(trains) // (len(lines) or 1)
    labels = [
        f"{lines[index // each] if lines else ''} following {k[1]}".strip() for index, k in enumerate(trains) if k
    ]
    exclusive = re.search(r"(?i)second ?location is exclusive", spaced(heading[0]))
    return Matrix(way[1].lower(), labels, classes[1] if classes else "", bool(exclusive))
