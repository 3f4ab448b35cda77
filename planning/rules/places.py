"""Places by TIPLOC and by name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from planning.errors import InputError, quoted
from planning.values import value_object


@value_object
class Place:
    tiploc: str
    name: str
    also_called: tuple[str, ...] = ()


@dataclass(frozen=True)
class Gazetteer:
    places: Mapping[str, Place]

    def label(self, tiploc: str) -> str:
        place = self.places.get(tiploc)
        return f"{place.name} ({tiploc})" if place else tiploc

    def named(self, text: str) -> set[str]:
        return self._names.get(name_key(text), set())

    def find(self, text: str) -> str:
        """The TIPLOC for a TIPLOC, a name or a label. A TIPLOC beyond these rules is kept as it is."""
        code = text.strip().upper()
        if code in self.places:
            return code
        named = self.named(text)
        if len(named) > 1:
            choices = " or ".join(self.label(tiploc) for tiploc in sorted(named))
            raise InputError(f"{quoted(text)} could be {choices}. Give the TIPLOC.")
        if named:
            return next(iter(named))
        if re.fullmatch(r"[A-Z0-9]{3,7}", code):
            return code
        close = get_close_matches(name_key(text[:80]), self._names, n=1, cutoff=0.8)
        hint = f"Did you mean {self.label(min(self._names[close[0]]))}?" if close else "Give its TIPLOC."
        raise InputError(f"{quoted(text)} is not a TIPLOC, or a place named in the loaded rules. {hint}")

    @cached_property
    def _names(self) -> dict[str, set[str]]:
        index: dict[str, set[str]] = {}
        for place in self.places.values():
            for name in (place.name, self.label(place.tiploc), *place.also_called):
                index.setdefault(name_key(name), set()).add(place.tiploc)
        return index


def name_key(name: str) -> str:
    """A name without the differences of case, punctuation and abbreviation that do not make it another name."""
    short = {"junction": "jn", "jct": "jn", "street": "st", "road": "rd"}
    return " ".join(short.get(word, word) for word in re.findall(r"\w+", name.lower()))
