"""The first cell of a headway row: two places, which ends are exclusive, and sometimes a line."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from planning.errors import InputError, quoted
from planning.published.notation import MARK, spaced

CROSS_REFERENCE = re.compile(r"(?i)\b(see|refer)\b.{0,80}(planning rules|TPRs?\b)", re.DOTALL)
LINES = {"main": "ML", "relief": "RL", "fast": "FL", "slow": "SL", "goods": "GL", "electric": "EL"}

_LINE = re.compile(rf"(?i)\((all|{'|'.join(LINES)})(?: lines?)?\)|(?: -| on the| on)? (all|{'|'.join(LINES)}) lines?$")
_EXCLUSIVE = re.compile(r"(?i)\( ?ex(?:c|cl|clusive|cluding)?\.?(?: of [^)]*)? ?\)|\bexclusive\b")
_IGNORED = re.compile(
    rf"(?i)\( ?(?:inc|incl|inclusive|including|dep|arr)\.?(?: of [^)]*)? ?\)|\binclusive\b|\(?\bvia .*|{MARK}"
)
# What may stand between the two ends of a section. The loose ones also come within a name.
_SURE_SEPARATORS = (r" (?:to|To|TO) ", r" - ?| ?- ")
_LOOSE_SEPARATORS = (r" and ", r"(?<=[a-z]{3})-(?=[A-Z][a-z]{3})")
_SEPARATORS = (*_SURE_SEPARATORS, *_LOOSE_SEPARATORS)
_LONGEST_NAME = 120


class _End(NamedTuple):
    name: str
    line: str
    is_exclusive: bool


@dataclass(frozen=True)
class Section:
    at: str
    to: str
    line: str = ""
    excludes: tuple[str, ...] = ()


@lru_cache(maxsize=64)
def is_section(text: str, loosely: bool = False) -> bool:
    """`loosely` allows the separators that also come within a name."""
    bare = re.sub(rf"(?i) - ({'|'.join(LINES)})$", "", _LINE.sub("", spaced(text)))
    lower_case_words = re.findall(r"\b[a-z]{3,}", _IGNORED.sub("", _EXCLUSIVE.sub("", bare)))
    is_prose = len(bare) >= 160 or len(lower_case_words) >= 4
    separators = _SEPARATORS if loosely else _SURE_SEPARATORS
    return not is_prose and any(re.search(separator, f"{bare} ") for separator in separators)


def read_sections(cell: str, title: str) -> list[Section]:
    """One section, or one for each line where the lines end at different places."""
    text = spaced(cell)
    if re.fullmatch(r"(?i)standard headways?:?|all locations|throughout", text):
        # It is the whole route. Of what the title has in brackets, only "exclusive" and "inclusive" are kept.
        text = route_name(re.sub(r"\((?!(?i:ex|in)c).*?(\)|$)", "", spaced(title)))
    with_lines_in_brackets = _LINE.sub(lambda match: f"({match[1] or match[2]})", text)
    for separator in _SEPARATORS:
        ends = re.split(separator, with_lines_in_brackets)
        if len(ends) > 1:
            break
    if len(ends) != 2:
        raise InputError(f"{quoted(text)} does not name one section. Write it like 'Slough to Maidenhead'.")
    sections = [
        Section(
            at=start.name,
            to=finish.name,
            line=start.line or finish.line,
            excludes=tuple(end.name for end in (start, finish) if end.is_exclusive),
        )
        for start in _choices(ends[0])
        for finish in _choices(ends[1])
        if start.line == finish.line or not (start.line and finish.line)
    ]
    if not sections or len({section.line for section in sections}) < len(sections):
        raise InputError(f"{quoted(text)} has a choice of ends. Name one section.")
    return sections


def route_name(title: str) -> str:
    """From a heading in capitals, with the spaces that it lost and the usual case of each word."""
    name = re.sub(r"(?<=[A-Z]{3})(?=JUNCTION|AVOIDING|LINES?\)|CHORD)|(?<=\(VIA)(?=[A-Z])", " ", spaced(title))
    if not name.replace(" to ", " ").isupper():
        return name
    name = re.sub(r"[A-Z][A-Z']{2,}", lambda word: word[0].capitalize(), name)
    name = re.sub(r"\b(TO|Via|And|ON)\b", lambda word: word[0].lower(), name)
    return re.sub(r"\b(JN|ST)\b", lambda word: word[0].title(), name)


def _choices(end: str) -> list[_End]:
    """An end may be several, as in "Slough (Main) or Langley (Relief)"."""
    choices = []
    for choice in end.split(" or "):
        line = _LINE.search(choice)
        name = " ".join(_IGNORED.sub("", _EXCLUSIVE.sub("", _LINE.sub("", choice))).split()).strip(" ,-")
        if re.search(r"(?i)(?<!Elizabeth )\blines?\)|\b(when|if|only|using|except)\b|\((up|down)\)", name):
            raise InputError(f"{quoted(name)} holds a line, a direction or a condition that is not understood.")
        if not re.search(r"[A-Za-z]{2}", name) or len(name) > _LONGEST_NAME:
            raise InputError(f"{quoted(end)} is not the name of a place.")
        line_code = LINES.get(line[1].lower(), "") if line else ""
        choices.append(_End(name, line_code, is_exclusive=bool(_EXCLUSIVE.search(choice))))
    return choices
