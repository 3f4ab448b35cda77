"""Reads which lines are blocked from the nature of a restriction. A word not understood leaves them unknown."""

import re
from collections import defaultdict
from collections.abc import Iterator, Set
from enum import Enum, auto
from typing import NamedTuple

from planning.possessions.lines import BOUNDS, DIRECTIONS, NAMES, PLATFORM, UNKNOWN

_ALL = "all"
_FAMILIES = {name.lower(): code for code, name in NAMES.items()}
_PLURALS = {f"{name}s": code for name, code in _FAMILIES.items()}
_BOUNDS = {name: code for code, name in BOUNDS.items()}
_USUAL_CODES = {f"{side}{code}" for side in ("", "D", "U") for code in NAMES} | BOUNDS.keys()
_LINE_WORDS = ("line", "lines", "track", "tracks", "road", "roads")
_PLATFORM_WORDS = ("platform", "platforms", "plat", "plats")
_FILLERS = ("the", "is", "are", "will", "be", "of", "on", "over", "running", "remain", "remains", "only", "every")
_MOST_IN_A_RANGE = 30

_BLOCKED = re.compile(
    r"\b(?:(?:total|full|engineering|t3) )?(?:blocked|blockade|blockage|block|closed|closure|possession|out of use)\b"
    r"(?: to (?:all )?(?:traffic|trains)\b)?"
)
_OPEN = re.compile(r"\b(?:open|available)\b")
_SLOWED = re.compile(
    r"\b(?:(?:temporary |emergency )?speed (?:restriction|limit)s?|[te]sr|(?:(?:of|to) )?\d+(?:/\d+)? ?(?:mph|km/h))\b"
)
_REASON = re.compile(r" (?:for|due to|because of|owing to) (.*)")
# A remark or a reason with one of these may change what is blocked, or when.
_QUALIFIES = re.compile(
    r"\d|\b(?:lines?|platforms?|up|down|mains?|reliefs?|slw|not?|except\w*|unless|only|until|after|before|open|"
    r"\w*nights?|\w*days?|weekends?|hours?|freight|passengers?|electrics?|diesels?|cancelled|withdrawn)\b"
)


class Nature(NamedTuple):
    lines: tuple[str, ...]
    blocks: bool = True


class _Says(Enum):
    """What one clause says."""

    BLOCKED = auto()
    OPEN = auto()
    SLOWED = auto()
    ONLY_LINES = auto()
    REMARK = auto()


class _NotUnderstood(Exception):
    pass


def read_nature(text: str, codes: Set[str]) -> Nature:
    """`codes` are the line codes that the rules use."""
    said: dict[_Says, list[str]] = defaultdict(list)
    try:
        for clause in _clauses(text):
            says, lines = _read_clause(clause, codes)
            said[says] += lines
        return _taken_together(dict(said))
    except _NotUnderstood:
        return Nature(lines=(UNKNOWN,))


def read_lines_alone(text: str, codes: Set[str], *, may_say_blocked: bool) -> tuple[str, ...] | None:
    """The lines of a phrase such as "all lines" or "Up Relief blocked". None if it says anything else."""
    phrase = " ".join(text.lower().replace("&", " and ").split())
    try:
        lines = _Lines(codes).read(_BLOCKED.sub(" ", phrase) if may_say_blocked else phrase)
    except _NotUnderstood:
        return None
    return _tidied(lines) if lines else None


def _clauses(text: str) -> Iterator[str]:
    words = re.sub(r"[&+]", " and ", text.lower())
    words = re.sub(r"(\d[a-z]?) *, *(?=\d+[a-z]?\b(?! ?mph))", r"\1 and ", words)
    words = re.sub(r"(?<=\d) *[-–] *(?=\d)", " to ", words)
    for clause in re.split(r"[.,;:()\n]| [-–—] ", words):
        if clause.strip():
            yield " ".join(clause.split())


def _read_clause(clause: str, codes: Set[str]) -> tuple[_Says, list[str]]:
    for says, verb in ((_Says.BLOCKED, _BLOCKED), (_Says.OPEN, _OPEN), (_Says.SLOWED, _SLOWED)):
        if verb.search(clause):
            return says, _Lines(codes).read(verb.sub(" ", _without_reason(clause)))
    try:
        if lines := _Lines(codes).read(clause):
            return _Says.ONLY_LINES, lines
    except _NotUnderstood:
        if _QUALIFIES.search(clause):
            raise
    return _Says.REMARK, []


def _without_reason(clause: str) -> str:
    reason = _REASON.search(clause)
    if reason is None:
        return clause
    if _QUALIFIES.search(reason[1]) or _BLOCKED.search(reason[1]):
        raise _NotUnderstood
    return clause[: reason.start()]


def _taken_together(said: dict[_Says, list[str]]) -> Nature:
    if _Says.SLOWED in said and said.keys().isdisjoint((_Says.BLOCKED, _Says.REMARK)):
        slowed = [*said[_Says.SLOWED], *said.get(_Says.ONLY_LINES, ())]
        return Nature(lines=_tidied(slowed), blocks=False)
    is_mixed = _Says.OPEN in said or _Says.SLOWED in said
    # Lines that are named with no verb are blocked, unless there is something else that they could be.
    if _Says.ONLY_LINES in said and (is_mixed or (_Says.REMARK in said and _Says.BLOCKED not in said)):
        raise _NotUnderstood
    if said.keys().isdisjoint((_Says.BLOCKED, _Says.ONLY_LINES)):
        raise _NotUnderstood
    lines = _tidied([*said.get(_Says.BLOCKED, ()), *said.get(_Says.ONLY_LINES, ())])
    if _Says.OPEN in said and (not lines or set(lines) & set(said[_Says.OPEN])):
        raise _NotUnderstood
    return Nature(lines=lines)


def _tidied(lines: list[str]) -> tuple[str, ...]:
    if _ALL in lines or set(DIRECTIONS) <= set(lines):
        return ()
    return tuple(dict.fromkeys(lines))


class _Lines:
    """Reads a list such as "up and down main and platforms 1 to 3", a word at a time."""

    def __init__(self, codes: Set[str]) -> None:
        self.codes = codes
        self.found: list[str] = []
        # The directions that the next name has, and whether a name has had them yet.
        self.sides: list[str] = []
        self.sides_are_used = False
        # What to put before a number, once "line" or "platform" has said what it counts.
        self.counting: str | None = None
        self.previous = ""

    def read(self, phrase: str) -> list[str]:
        words = re.findall(r"\d+ to \d+|[^\s/]+", phrase.replace("/", " and "))
        for word in words:
            if word == "the" and self.sides_are_used:
                # In "the down main and the relief lines", the reliefs have no direction.
                self._end_sides()
            elif word not in _FILLERS:
                self._take(word)
                self.previous = word
        self._end_sides()
        if set(words) & set(_PLATFORM_WORDS) and not any(line.startswith(PLATFORM) for line in self.found):
            raise _NotUnderstood
        return self.found or ([_ALL] if {"all", "both"} & set(words) else [])

    def _take(self, word: str) -> None:
        if word in DIRECTIONS:
            self._take_side(word)
        elif word in _FAMILIES or word in _PLURALS:
            self._take_name(word)
        elif word in _LINE_WORDS:
            self._end_sides()
            self.counting = ""
        elif word in _PLATFORM_WORDS:
            self.counting = PLATFORM
        elif self.counting is not None and re.fullmatch(r"\d{1,2} to \d{1,2}|\d{1,2}[a-z]?|[a-z]", word):
            self.found += [f"{self.counting}{number}" for number in _numbers(word)]
        elif word in _BOUNDS:
            self.found.append(_BOUNDS[word])
        elif word.upper() in _USUAL_CODES or (len(word) > 1 and word.upper() in self.codes):
            self._take_code(word.upper())
        elif (word == "all" and self.found) or word not in ("and", "all", "both"):
            raise _NotUnderstood

    def _take_side(self, side: str) -> None:
        if self.previous in _FAMILIES or self.previous in _PLURALS:
            raise _NotUnderstood
        if self.sides_are_used:
            self._end_sides()
        self.sides.append(side)

    def _take_name(self, word: str) -> None:
        """In "down main and relief" both are down lines, but in "down main and reliefs" only the first is."""
        if word in _PLURALS and self.sides_are_used:
            self._end_sides()
        self._take_code(_FAMILIES.get(word) or _PLURALS[word])

    def _take_code(self, code: str) -> None:
        if code in NAMES and len(self.sides) == 1:
            code = self.sides[0][0].upper() + code
        self.found.append(code)
        self.sides_are_used = bool(self.sides)

    def _end_sides(self) -> None:
        if not self.sides_are_used:
            self.found += self.sides
        self.sides = []
        self.sides_are_used = False


def _numbers(word: str) -> list[str]:
    if " to " not in word:
        return [word.upper()]
    first, last = map(int, word.split(" to "))
    if not 0 < last - first < _MOST_IN_A_RANGE:
        raise _NotUnderstood
    return [str(number) for number in range(first, last + 1)]
