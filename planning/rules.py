"""The values that the validators check against, from one pack or several."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Literal

from planning.errors import InputError, quoted

Direction = Literal["down", "up"]
PATTERNS = {"S-S": "stop to stop", "S-P": "stop to pass", "P-S": "pass to stop", "P-P": "pass to pass"}
ON_TRACK_MACHINE = "OTM"


@dataclass(frozen=True)
class Edition:
    """Where a pack's values come from. `digest` changes whenever one of them does."""

    pack: str
    title: str
    provenance: str
    covers: str
    digest: str


@dataclass(frozen=True)
class Place:
    tiploc: str
    name: str
    pack: str
    also_called: tuple[str, ...] = ()
    conditional: bool = False


@dataclass(frozen=True)
class Link:
    """The SRTs from one timing point to the next, in seconds by stop and pass pattern.

    With `all_units`, they also bind timing loads other than those that they were calculated for.
    """

    origin: str
    destination: str
    line: str
    seconds: Mapping[str, int]
    timing_loads: tuple[str, ...]
    clause: str
    all_units: bool = False


@dataclass(frozen=True)
class Headway:
    """Under `seconds` is a breach. Under `possibly` may be one, for the reason in `doubt`."""

    seconds: int
    possibly: int = 0
    doubt: str = ""


@dataclass(frozen=True)
class Section:
    """A stretch of one line of route, with its timing points in the down direction."""

    route: str
    points: tuple[str, ...]
    clause: str
    headways: Mapping[Direction, Headway] = field(default_factory=dict)
    behind_machine: Headway | None = None
    single_line: bool = False
    normal_lines: Mapping[Direction, tuple[str, ...]] = field(default_factory=dict)
    machine_classes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Junction:
    """Where `by_platform` is set, only their platform codes show that two trains share a line."""

    margin: int
    clause: str
    by_platform: bool = False


@dataclass(frozen=True)
class Rules:
    editions: tuple[Edition, ...] = ()
    places: Mapping[str, Place] = field(default_factory=dict)
    links: tuple[Link, ...] = ()
    sections: tuple[Section, ...] = ()
    junctions: Mapping[str, Junction] = field(default_factory=dict)

    @classmethod
    def combine(cls, packs: Iterable["Rules"]) -> "Rules":
        """Where two packs give a value for the same thing, the later one holds."""
        whole = cls()
        for pack in packs:
            replaced = {(link.origin, link.destination, link.line, link.timing_loads) for link in pack.links}
            kept = [k for k in whole.links if (k.origin, k.destination, k.line, k.timing_loads) not in replaced]
            whole = cls(
                tuple(dict.fromkeys((*whole.editions, *pack.editions))),
                {**whole.places, **pack.places},
                (*kept, *pack.links),
                (*whole.sections, *pack.sections),
                {**whole.junctions, **pack.junctions},
            )
        return whole

    def links_between(self, origin: str, destination: str) -> list[Link]:
        return self._links.get((origin, destination), [])

    def has_srts_at(self, tiploc: str) -> bool:
        return tiploc in self._timed_places

    def section_between(self, origin: str, destination: str) -> tuple[Section, Direction] | None:
        return self._sections.get((origin, destination))

    def label(self, tiploc: str) -> str:
        place = self.places.get(tiploc)
        return f"{place.name} ({tiploc})" if place else tiploc

    def find_place(self, text: str) -> str:
        """The TIPLOC for a TIPLOC, a name or a label. A TIPLOC beyond these rules is kept as it is."""
        code = text.strip().upper()
        if code in self.places:
            return code
        named = self._names.get(_name_key(text), set())
        if len(named) > 1:
            choices = " or ".join(self.label(tiploc) for tiploc in sorted(named))
            raise InputError(f"{quoted(text)} could be {choices}. Give the TIPLOC.")
        if named:
            return next(iter(named))
        if re.fullmatch(r"[A-Z0-9]{3,7}", code):
            return code
        close = get_close_matches(_name_key(text[:80]), self._names, n=1, cutoff=0.8)
        hint = f"Did you mean {self.label(min(self._names[close[0]]))}?" if close else "Give its TIPLOC."
        raise InputError(f"{quoted(text)} is not a TIPLOC, or a place named in the loaded rules. {hint}")

    @cached_property
    def _links(self) -> dict[tuple[str, str], list[Link]]:
        index: dict[tuple[str, str], list[Link]] = {}
        for link in self.links:
            index.setdefault((link.origin, link.destination), []).append(link)
        return index

    @cached_property
    def _timed_places(self) -> set[str]:
        return {tiploc for ends in self._links for tiploc in ends}

    @cached_property
    def _sections(self) -> dict[tuple[str, str], tuple[Section, Direction]]:
        index: dict[tuple[str, str], tuple[Section, Direction]] = {}
        for section in self.sections:
            for position, near in enumerate(section.points):
                for far in section.points[position + 1 :]:
                    index[near, far], index[far, near] = (section, "down"), (section, "up")
        return index

    @cached_property
    def _names(self) -> dict[str, set[str]]:
        index: dict[str, set[str]] = {}
        for place in self.places.values():
            for name in (place.name, self.label(place.tiploc), *place.also_called):
                index.setdefault(_name_key(name), set()).add(place.tiploc)
        return index


def _name_key(name: str) -> str:
    short = {"junction": "jn", "jct": "jn", "street": "st", "road": "rd"}
    return " ".join(short.get(word, word) for word in re.findall(r"\w+", name.lower()))


def timing_load_code(text: str) -> str:
    """Class 345, EMU345 and 345 are one timing load."""
    code = " ".join(text.upper().split())
    if code.replace("-", " ") == "ON TRACK MACHINE":
        return ON_TRACK_MACHINE
    return re.sub(r"^(?:CLASS|CL|EMU)[ /.]*(?=\d)", "", code)
