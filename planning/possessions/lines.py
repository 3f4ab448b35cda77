"""How the lines of a restriction are written as data. None has a space in it.

Each is a direction ("up" for every up line), a line code (RL for both reliefs, URL for the Up Relief, 3 for line 3),
a platform ("platform:3"), or `UNKNOWN`.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from planning.phrases import listed_with

UNKNOWN = "?"
PLATFORM = "platform:"
DIRECTIONS = ("down", "up")
MAIN = "ML"
NAMES = {MAIN: "Main", "RL": "Relief", "GL": "Goods", "FL": "Fast", "SL": "Slow"}
BOUNDS = {"EB": "eastbound", "WB": "westbound", "NB": "northbound", "SB": "southbound"}


class Line(NamedTuple):
    """URL is the `family` RL on the `side` up. Either is empty where the code does not give it."""

    side: str
    family: str

    @classmethod
    def of(cls, code: str) -> "Line":
        if code in DIRECTIONS:
            return cls(side=code, family="")
        if not re.fullmatch(r"[DU][A-Z]\w*", code):
            return cls(side="", family=code)
        family = code[1:]
        # Some places write DM for DML.
        if f"{family}L" in NAMES:
            family += "L"
        return cls(side="down" if code.startswith("D") else "up", family=family)


def lines_in_words(lines: Sequence[str]) -> str:
    """Such as "all lines", or "the Up Relief and platform 3"."""
    if UNKNOWN in lines:
        return "lines not known"
    return listed_with([_in_words(code) for code in lines]) or "all lines"


def _in_words(code: str) -> str:
    if code.startswith(PLATFORM):
        return f"platform {code.removeprefix(PLATFORM)}"
    if code in DIRECTIONS:
        return f"every {code} line"
    if code in BOUNDS:
        return f"the {BOUNDS[code]} line"
    side, family = Line.of(code)
    if family not in NAMES:
        return f"line {code}"
    return f"the {side.title()} {NAMES[family]}" if side else f"the {NAMES[family]} lines"
