"""Matches the words of a restriction to places and lines. What is ambiguous is left unmatched."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime

from planning.errors import quoted
from planning.phrases import listed_with
from planning.possessions.lines import PLATFORM, UNKNOWN
from planning.possessions.nature import Nature, read_lines_alone, read_nature
from planning.possessions.places import readings_of
from planning.possessions.possession import Possession
from planning.possessions.ways import Way
from planning.rules import Rules

_PLATFORMS = r"plat(?:form)?s? \w{1,3}(?:(?:, ?| and | & | to | ?[-–/] ?)(?:\d{1,2}[a-z]?|[a-z])\b)*"
_PLATFORMS_LAST = re.compile(rf"(?i)(?P<place>.+?)[ ,:(–-]+(?P<platforms>{_PLATFORMS})\)?")
_PLATFORMS_FIRST = re.compile(rf"(?i)(?P<platforms>{_PLATFORMS})(?: at |, | )(?P<place>.+)")
_GAP = re.compile(r"[ ,:;(]+(?:[-–—] )?")
_WHERE = re.compile(r"(?i) (?=(?:from|between|at) )")
_MOST_WORDS_OF_LINES = 10
_READINGS_NAMED = 3


@dataclass(frozen=True)
class Match:
    """The first three are as a `Possession` has them. `problems` say in sentences what could not be matched."""

    tiplocs: tuple[str, ...]
    lines: tuple[str, ...]
    blocks: bool
    problems: tuple[str, ...] = ()


def match(place_text: str, nature_text: str, rules: Rules, routes: Collection[str] = ()) -> Match:
    """`routes` are those of the manager's network, which settle a name that two places share."""
    place, platforms = without_platforms(place_text)
    codes = rules.derived(_line_codes)
    nature = read_nature(nature_text, codes)
    readings = readings_of(place, rules, routes)
    lines = None
    if not readings:
        readings, lines = _beside_its_lines(place, rules, routes, may_say_blocked=nature.blocks)
    tiplocs = readings[0].places if len(readings) == 1 else ()
    if tiplocs and UNKNOWN in nature.lines:
        nature = read_nature(_without_the_place(nature_text, tiplocs, rules, routes), codes)
    if lines is not None:
        nature = _narrowed(nature, lines)
    if platforms:
        nature = _narrowed(nature, read_nature(platforms, codes).lines)
    if len(tiplocs) > 1 and any(line.startswith(PLATFORM) for line in nature.lines):
        # Nothing says at which of the places the platform is.
        nature = nature._replace(lines=(UNKNOWN,))

    problems = []
    if not tiplocs:
        problems.append(_why_unmatched(place_text, readings, rules))
    if UNKNOWN in nature.lines:
        problems.append(
            f"{quoted(nature_text)} does not show which lines are blocked. "
            "Write it like All lines blocked, Up Relief blocked or, at one station, Platform 3 blocked."
        )
    return Match(tiplocs=tiplocs, lines=nature.lines, blocks=nature.blocks, problems=tuple(problems))


def matched(
    *,
    reference: str,
    place: str,
    starts: datetime,
    ends: datetime,
    nature: str,
    rules: Rules,
    routes: Collection[str] = (),
) -> Possession:
    """The restriction that these words describe."""
    found = match(place, nature, rules, routes)
    return Possession(
        reference=reference,
        place=place,
        tiplocs=found.tiplocs,
        lines=found.lines,
        starts=starts,
        ends=ends,
        nature=nature,
        blocks=found.blocks,
        routes=tuple(routes),
    )


def without_platforms(place_text: str) -> tuple[str, str]:
    """Splits "Reading platforms 7 and 8" into the place and its platforms."""
    words = " ".join(place_text.split())
    found = _PLATFORMS_LAST.fullmatch(words) or _PLATFORMS_FIRST.fullmatch(words)
    return (found["place"], found["platforms"]) if found else (words, "")


def _beside_its_lines(
    text: str, rules: Rules, routes: Collection[str], *, may_say_blocked: bool
) -> tuple[list[Way], tuple[str, ...] | None]:
    """Reads "all lines from Paddington to Whitechapel". A name may end in "Main Line", so the longest place counts."""
    codes = rules.derived(_line_codes)
    for place, phrase in sorted(_halves(text), key=lambda halves: len(halves[1])):
        lines = read_lines_alone(phrase.strip("()."), codes, may_say_blocked=may_say_blocked)
        if lines is not None and (readings := readings_of(place, rules, routes)):
            return readings, lines
    return [], None


def _halves(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part a few words from either end, as the rest and those words."""
    gaps = list(_GAP.finditer(text))
    for gap in gaps[:_MOST_WORDS_OF_LINES]:
        yield text[gap.end() :], text[: gap.start()]
    for gap in gaps[-_MOST_WORDS_OF_LINES:]:
        yield text[: gap.start()], text[gap.end() :]


def _without_the_place(nature_text: str, tiplocs: tuple[str, ...], rules: Rules, routes: Collection[str]) -> str:
    """A nature may end by naming its place again. If it names another, that stays, and is not understood."""
    rest, *named = _WHERE.split(nature_text, maxsplit=1)
    ways = [set(way.places) for place in named for way in readings_of(place, rules, routes)]
    return rest if ways == [set(tiplocs)] else nature_text


def _narrowed(nature: Nature, lines: tuple[str, ...]) -> Nature:
    """The place narrows "all lines" to the lines or platforms that it names. If the nature has others, they clash."""
    agrees = set(nature.lines) <= set(lines)
    return nature._replace(lines=lines if agrees else (UNKNOWN,))


def _line_codes(rules: Rules) -> frozenset[str]:
    points = rules.of_kind("timing_point")
    return frozenset(code for point in points for code in f"{point['down_lines']} {point['up_lines']}".split())


def _why_unmatched(text: str, readings: list[Way], rules: Rules) -> str:
    if not readings:
        return (
            f"{quoted(text)} is not a place in the loaded rules, or two places that they join. "
            "Name it like Acton West to Southall."
        )
    choices = [_in_words(way, rules) for way in readings[:_READINGS_NAMED]]
    return f"{quoted(text)} could be {listed_with(choices, 'or')}. Give TIPLOCs, or add via and a place on the way."


def _in_words(way: Way, rules: Rules) -> str:
    if not way.steps:
        return rules.label(way.places[0])
    return f"{rules.label(way.places[0])} to {rules.label(way.places[-1])} by {listed_with(sorted(way.routes))}"
