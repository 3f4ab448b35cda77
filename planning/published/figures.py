"""Headway figures and the words that qualify them, as in "2½ Non-Stopping * 3 Stopping" or "4 following freight".

A wrapped cell loses its spaces, so the words are read one after another from a closed list, and any other stops it.
"""

import re
from dataclasses import dataclass, field

from planning.durations import parse_minutes
from planning.errors import InputError, quoted
from planning.published.notation import MARK, MINUTES
from planning.published.sections import LINES

# A longer figure is suspect, because a struck-out 3 beside its new value 4 is extracted as 34.
LONGEST_PLAIN = 20 * 60 + 30
LONGEST_BLOCK = 9 * 60
# What absolute block adds to the transit time, where a table says just "AB" (Western 5.2.1).
SIGNALLERS_ACTIONS = 120
_MOST_ALTERNATIVES = 12
_FREIGHT_CLASSES_FASTEST_FIRST = (4, 6, 7, 8)
_MOST_TONNES = 9999

_FIGURE = re.compile(
    rf"[\s,;]*(?P<mark>(?:{MARK})?)"
    rf"(?:(?P<block>AB)(?:\s*\+\s*(?P<added>{MINUTES}))?|(?P<minutes>{MINUTES}))"
)
# The words that may follow a figure, in the order in which they are tried.
_WORDS = {
    "mark": MARK,
    "unit": r"(?i:min(?:ute)?s?\.?)",
    "line": rf"(?i:(?:on\s*(?:the\s*)?)?({'|'.join(LINES)})(?:\s*lines?)?)|({'|'.join(LINES.values())})(?![A-Z\d])",
    "following": r"(?i:following|behind)",
    "non-stop": r"(?i:non[\s-]*stop(?:ping)?)",
    "stopping": r"(?i:stopping|stopper)",
    "passenger": r"(?i:passenger|pass'r)",
    "freight": r"(?i:freight)",
    "class": r"(?i:class(?:es)?\s*([0-9](?:\s*(?:,|/|or|and|&)\s*[0-9](?![.½]|\s*min))*))",
    "slower": r"(?i:or\s*slower)",
    "length": r"(?i:(up\s*to|over)\s*(\d{3})\s*m(?:/\d{2,3}\s*SLU)?(?:\s*\([a-z ]+\))?)",
    "tonnes": r"(?i:over\s*(\d{3,4})\s*t(?:onnes)?)",
    "or": r"(?i:or(?![a-z]{2}\b)|/)",
    "filler": r"(?i:services?|trains?|required|applies(?=\s*following)|headway|others?|when|if"
    r"|an?(?=\s|non|stop|freight|pass|class))|[-,;:]",
}
_WORD = {name: re.compile(rf"\s*(?:{pattern})") for name, pattern in _WORDS.items()}
_OPPOSITES = {"stopping": "non-stop", "passenger": "freight", "non-stop": "stopping", "freight": "passenger"}


@dataclass
class Figure:
    """One headway. `block` means absolute block, and `following` the trains in front that it is for, if not all.

    `marks` are its footnote marks, and `doubt` any reason that it should give only warnings.
    """

    seconds: int
    block: bool = False
    line: str = ""
    following: str = ""
    marks: set[str] = field(default_factory=set)
    doubt: str = ""
    has_unit: bool = False

    @property
    def is_plausible(self) -> bool:
        if self.block:
            return self.seconds <= LONGEST_BLOCK
        return self.seconds >= 60 and (self.seconds <= LONGEST_PLAIN or self.has_unit)


def read_figures(cell: str) -> list[Figure]:
    """All of a Down or Up cell."""
    figures = []
    at = 0
    while cell[at:].strip(" \n.,"):
        if not (found := figure_at(cell, at)):
            raise InputError(f"{quoted(' '.join(cell[at:].split()))} is not understood as a headway.")
        figure, at = found
        if not figure.is_plausible:
            raise InputError(
                f"{quoted(cell)} may be two values run together, one of them struck out. "
                "Give the one that holds, with 'min' after it if it is over 20."
            )
        figures.append(figure)
    return figures


def figure_at(text: str, at: int, is_footnote: bool = False) -> tuple[Figure, int] | None:
    """The figure that starts here, and where its words end."""
    if not (match := _FIGURE.match(text, at)):
        return None
    minutes = match["added"] or match["minutes"]
    try:
        seconds = parse_minutes(minutes) if minutes else SIGNALLERS_ACTIONS
    except InputError:
        return None
    figure = Figure(seconds, block=bool(match["block"]), marks={match["mark"]} - {""})
    end = qualify(figure, text, match.end(), is_footnote)
    return None if end is None else (figure, end)


def qualify(figure: Figure, text: str, at: int, is_footnote: bool = False) -> int | None:
    """Reads the words after a figure into it, and gives where they end. None if they say something that no rule can."""
    trains = _Trains()
    has_following = False
    while found := _word_at(text, at):
        name, match = found
        if is_footnote and trains.terms:
            starts_next_footnote = name == "mark"
            starts_next_of_a_list = name == "following" and has_following and match[0].strip()[0].isupper()
            if starts_next_footnote or starts_next_of_a_list:
                break
        if name == "mark":
            figure.marks.add(match[0].strip())
        elif name == "unit":
            figure.has_unit = True
        elif name == "line":
            if figure.line:
                return None
            line_name, line_code = match.groups()
            figure.line = line_code or LINES[line_name.lower()]
        elif name == "following":
            if any(trains.alternatives):
                return None  # as in "freight following passenger", which is about both trains
            has_following = True
        elif not trains.add(name, match):
            return None
        at = match.end()
    if not trains.is_complete:
        return None
    figure.following = str(trains)
    return at


def _word_at(text: str, at: int) -> tuple[str, re.Match[str]] | None:
    for name, word in _WORD.items():
        if match := word.match(text, at):
            return name, match
    return None


class _Trains:
    """The trains that a figure is for, as alternatives that each have terms: "freight and over 400 m or class 6"."""

    def __init__(self) -> None:
        self.alternatives: list[list[str]] = [[]]

    def __str__(self) -> str:
        return " or ".join(" and ".join(terms) for terms in self.alternatives)

    @property
    def terms(self) -> list[str]:
        """Of the alternative that is being read."""
        return self.alternatives[-1]

    @property
    def is_complete(self) -> bool:
        has_a_loose_or = len(self.alternatives) > 1 and not all(self.alternatives)
        return len(self.alternatives) <= _MOST_ALTERNATIVES and not has_a_loose_or

    def add(self, name: str, match: re.Match[str]) -> bool:
        """Takes one of `_WORDS`. Returns False if it makes no sense after those before it."""
        if name == "class":
            return self._add_classes(re.findall(r"\d", match[1]))
        if name == "slower":
            return self._add_slower_classes()
        if name == "or":
            self.alternatives.append([])
        elif name == "length":
            comparison, metres = match.groups()
            self.terms.append(f"over {metres} m" if comparison.lower() == "over" else f"up to {metres} m")
        elif name == "tonnes":
            self.terms.append(f"{min(int(match[1]) + 1, _MOST_TONNES)}-{_MOST_TONNES} t")
        elif name in _OPPOSITES:
            if _OPPOSITES[name] in self.terms or name in self.terms:
                return False
            self.terms.append(name)
        return True

    def _add_classes(self, digits: list[str]) -> bool:
        """Up to three classes become an alternative each, and more share one. A class says more than "freight"."""
        if self._class() is not None:
            return False
        others = [term for term in self.alternatives.pop() if term != "freight"]
        classes = digits if len(digits) < 4 else ["/".join(digits)]
        self.alternatives += [[*others, f"class {each}"] for each in classes]
        return True

    def _add_slower_classes(self) -> bool:
        named = self._class()
        if named is None or named < _FREIGHT_CLASSES_FASTEST_FIRST[0]:
            return False
        self.alternatives += [[f"class {digit}"] for digit in _FREIGHT_CLASSES_FASTEST_FIRST if digit > named]
        return True

    def _class(self) -> int | None:
        """The last class that the present alternative names."""
        return next((int(term[-1]) for term in self.terms if term.startswith("class")), None)
