"""A move at a timing point, written like "down depart/pass platform 7/8 to RDNGORJ"."""

import re
from functools import lru_cache

from planning.errors import InputError, quoted
from planning.values import value_object

EVENTS = ("arrive", "pass", "depart")
_MOST_CHARACTERS = 300
_PARTS = ("platform", "from", "off", "to", "onto")
_EVENT = "|".join(EVENTS)
_MOVE = re.compile(
    rf"(?:(up|down) )?(?:((?:{_EVENT})(?:/(?:{_EVENT}))*) )?"
    + "".join(rf"(?:{part} ([a-z0-9]{{1,7}}(?:/[a-z0-9]{{1,7}})*) )?" for part in _PARTS),
    re.ASCII,
)


@value_object
class Movement:
    """A description of a move, in which an empty part fits every move.

    `detail` counts the parts that are given. Where two rules fit a move, the one with more detail holds.
    """

    direction: str
    events: frozenset[str]
    platforms: frozenset[str]
    came_from: frozenset[str]
    lines_in: frozenset[str]
    goes_to: frozenset[str]
    lines_out: frozenset[str]
    detail: int


def parse_move(typed: str) -> str:
    """The standard spelling."""
    direction, events, *parts = _parts(typed)
    named = (f"{name} {part}" for name, part in zip(_PARTS, parts, strict=True) if part)
    in_order = "/".join(event for event in EVENTS if event in events.split("/"))
    return " ".join(word for word in (direction, in_order, *named) if word)


@lru_cache(maxsize=1024)
def movement(written: str) -> Movement:
    parts = _parts(written)
    direction, events, platforms, came_from, off, goes_to, onto = parts
    return Movement(
        direction=direction,
        events=_alternatives(events),
        platforms=_alternatives(platforms),
        came_from=_alternatives(came_from),
        lines_in=_alternatives(off),
        goes_to=_alternatives(goes_to),
        lines_out=_alternatives(onto),
        detail=sum(1 for part in parts if part),
    )


def _alternatives(part: str) -> frozenset[str]:
    return frozenset(part.split("/")) - {""}


def _parts(typed: str) -> list[str]:
    """The direction, the events, and then one for each of `_PARTS`. Any may be empty."""
    words = re.sub(" ?/ ?", "/", " ".join(typed.lower().split()))
    if len(words) > _MOST_CHARACTERS or not (found := _MOVE.fullmatch(f"{words} ".lstrip())):
        raise InputError(
            f"{quoted(typed)} is not a move. Give any of these, in this order: up or down; arrive, pass or depart; "
            "platform 1/2; from a TIPLOC; off a line; to a TIPLOC; onto a line."
        )
    direction, events, *parts = found.groups("")
    return [direction, events, *(part.upper() for part in parts)]
