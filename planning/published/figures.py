"""Headway figures and the words that qualify them, as in "2½ Non-Stopping * 3 Stopping" or "4 following freight".

A wrapped cell loses its spaces, so the words are read one after another from a closed list, and any other stops it.
"""

import re
from dataclasses import dataclass, field

from planning.durations import parse_minutes
from planning.errors import InputError, quoted
from planning.published.notation import MARK, MINUTES
from planning.published.sections import LINES

# A struck-out 3 beside its new value 4 is extracted as 34.
LONGEST_PLAIN, LONGEST_BLOCK = 20 * 60 + 30, 9 * 60
SIGNALLERS_ACTIONS = 120  # a plain AB (Western 5.2.1)

_FIGURE = re.compile(rf"[\s,;]*((?:{MARK})?)(?:(AB)(?:\s*\+\s*({MINUTES}))?|({MINUTES}))")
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
    figures, at = [], 0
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
    minutes = match[3] or match[4]
    try:
        seconds = parse_minutes(minutes) if minutes else SIGNALLERS_ACTIONS
    except InputError:
        return None
    figure = Figure(seconds, bool(match[2]), marks={match[1]} - {""})
    end = qualify(figure, text, match.end(), is_footnote)
    return None if end is None else (figure, end)


def qualify(figure: Figure, text: str, at: int, is_footnote: bool = False) -> int | None:
    """Reads the words after a figure into it. None if they say something that a rule cannot."""
    choices: list[list[str]] = [[]]
    has_following = False
    while found := next(((name, k) for name, word in _WORD.items() if (k := word.match(text, at))), None):
        name, match = found
        terms = choices[-1]
        if name == "mark" and is_footnote and terms:
            break  # the next footnote
        if name == "following" and is_footnote and terms and match[0].strip()[0].isupper() and has_following:
            break  # the next of a list
        if name == "mark":
            figure.marks.add(match[0].strip())
        elif name == "unit":
            figure.has_unit = True
        elif name == "line" and not figure.line:
            figure.line = match[2] or LINES[match[1].lower()]
        elif name == "line" or (name == "following" and any(choices)):
            return None  # as in "freight following passenger", which is about both trains
        elif name == "or":
            choices.append([])
        elif name == "class":
            digits = re.findall(r"\d", match[1])
            classes = [f"class {each}" for each in (digits if len(digits) < 4 else ["/".join(digits)])]
            if any(term.startswith("class") for term in terms):
                return None
            choices[-1:] = [[*(term for term in terms if term != "freight"), each] for each in classes]
        elif name == "slower":
            if not (named := [int(term[-1]) for term in terms if term.startswith("class")]) or named[0] < 4:
                return None
            choices += [[f"class {digit}"] for digit in (6, 7, 8) if digit > named[0]]
        elif name == "length":
            terms.append(f"{'over' if match[1].lower() == 'over' else 'up to'} {match[2]} m")
        elif name == "tonnes":
            terms.append(f"{min(int(match[1]) + 1, 9999)}-9999 t")
        elif name in _OPPOSITES:
            if _OPPOSITES[name] in terms or name in terms:
                return None
            terms.append(name)
        at, has_following = match.end(), has_following or name == "following"
    if len(choices) > 12 or (len(choices) > 1 and not all(choices)):
        return None
    figure.following = " or ".join(" and ".join(terms) for terms in choices)
    return at
