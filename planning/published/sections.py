"""The first cell of a headway row: two places, which ends are exclusive, and sometimes a line."""

import re
from dataclasses import dataclass
from functools import lru_cache

from planning.errors import InputError, quoted
from planning.published.notation import MARK, spaced

CROSS_REFERENCE = re.compile(r"(?i)\b(see|refer)\b.{0,80}(planning rules|TPRs?\b)", re.DOTALL)
LINES = {"main": "ML", "relief": "RL", "fast": "FL", "slow": "SL", "goods": "GL", "electric": "EL"}

_LINE = re.compile(rf"(?i)\((all|{'|'.join(LINES)})(?: lines?)?\)|(?: -| on the| on)? (all|{'|'.join(LINES)}) lines?$")
_EXCLUSIVE = re.compile(r"(?i)\( ?ex(?:c|cl|clusive|cluding)?\.?(?: of [^)]*)? ?\)|\bexclusive\b")
_IGNORED = re.compile(
    rf"(?i)\( ?(?:inc|incl|inclusive|including|dep|arr)\.?(?: of [^)]*)? ?\)|\binclusive\b|\(?\bvia .*|{MARK}"
)
_SEPARATORS = (r" (?:to|To|TO) ", r" - ?| ?- ", r" and ", r"(?<=[a-z]{3})-(?=[A-Z][a-z]{3})")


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
    is_short = len(bare) < 160 and len(re.findall(r"\b[a-z]{3,}", _IGNORED.sub("", _EXCLUSIVE.sub("", bare)))) < 4
    return is_short and any(re.search(separator, f"{bare} ") for separator in _SEPARATORS[: 4 if loosely else 2])


def read_sections(cell: str, title: str) -> list[Section]:
    """One section, or one for each line where the lines end at different places."""
    text = spaced(cell)
    if re.fullmatch(r"(?i)standard headways?:?|all locations|throughout", text):
        text = route_name(re.sub(r"\((?!(?i:ex|in)c).*?(\)|$)", "", spaced(title)))
    for separator in _SEPARATORS:
        ends = re.split(separator, _LINE.sub(lambda match: f"({match[1] or match[2]})", text))
        if len(ends) > 1:
            break
    if len(ends) != 2:
        raise InputError(f"{quoted(text)} does not name one section. Write it like 'Slough to Maidenhead'.")
    sections = [
        Section(at, to, line or other, tuple(name for name, out in ((at, at_out), (to, to_out)) if out))
        for at, line, at_out in _choices(ends[0])
        for to, other, to_out in _choices(ends[1])
        if line == other or not (line and other)
    ]
    if not sections or len({section.line for section in sections}) < len(sections):
        raise InputError(f"{quoted(text)} has a choice of ends. Name one section.")
    return sections


def route_name(title: str) -> str:
    """From a heading in capitals."""
    name = re.sub(r"(?<=[A-Z]{3})(?=JUNCTION|AVOIDING|LINES?\)|CHORD)|(?<=\(VIA)(?=[A-Z])", " ", spaced(title))
    if not name.replace(" to ", " ").isupper():
        return name
    name = re.sub(r"[A-Z][A-Z']*", lambda word: word[0].capitalize() if len(word[0]) > 2 else word[0], name)
    return re.sub(
        r"\b(TO|Via|And|ON)\b|\b(JN|ST)\b", lambda word: word[1].lower() if word[1] else word[2].title(), name
    )


def _choices(end: str) -> list[tuple[str, str, bool]]:
    choices = []
    for choice in end.split(" or "):
        line = _LINE.search(choice)
        name = " ".join(_IGNORED.sub("", _EXCLUSIVE.sub("", _LINE.sub("", choice))).split()).strip(" ,-")
        if re.search(r"(?i)(?<!Elizabeth )\blines?\)|\b(when|if|only|using|except)\b|\((up|down)\)", name):
            raise InputError(f"{quoted(name)} holds a line, a direction or a condition that is not understood.")
        if not re.search(r"[A-Za-z]{2}", name) or len(name) > 120:
            raise InputError(f"{quoted(end)} is not the name of a place.")
        choices.append((name, LINES.get(line[1].lower(), "") if line else "", bool(_EXCLUSIVE.search(choice))))
    return choices
