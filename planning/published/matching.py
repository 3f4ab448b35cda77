"""From the names in a table to TIPLOCs. A name is matched only if it can mean one place; the rest get candidates."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher
from functools import cached_property, lru_cache

from planning.rules import Rules

Named = tuple[str, str]  # a route, and a name on it
MAX_CANDIDATES = 5
# A zone that holds this share of a region's places is one of that region's own.
_OWN_ZONE = 0.2
# Candidates are found by the first letters of their words, and then the best of them are scored for likeness.
_LETTERS_INDEXED = 5
_MOST_SCORED = 60
_LEAST_LIKENESS = 0.6
_BONUS_FOR_HOLDING_THE_NAME = 0.3
_BONUS_FOR_THE_SAME_ROUTE = 0.2

# Each short form, and a pattern for the other ways to write it.
_SHORT = {
    "jn": "junction|jcn|jct|junc",
    "st": "street|saint",
    "rd": "road",
    "sdg": "sidings?|sdgs|sdngs?",
    "sig": "signals?",
    "lc": "level crossing",
    "gf": "ground frame",
    "sb": "sig box",
    "north": "nth|n(?= jn)",
    "south": "sth|s(?= jn)",
    "east": "e(?= jn)",
    "west": "w(?= jn)",
    "intl": "international",
    "": "and|station$",
}
_SHORTENED = [(re.compile(rf"\b(?:{long})\b"), short) for short, long in _SHORT.items()]
# Words that too many places share to be of any use in finding one.
_GENERAL = {"jn", "st", "rd", "sdg", "sig", "lc", "gf", "sb", "north", "south", "east", "west", "up", "down", "loop"}


@lru_cache(maxsize=1 << 15)
def _words(name: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=\b\w)\.(?=\w\b)|['’]", "", name.lower())  # L.C. is LC, and King's is Kings
    text = re.sub(r"[^a-z0-9]+", " ", text).strip()
    for pattern, short in _SHORTENED:
        text = pattern.sub(short, text)
    return tuple(text.split())


def name_key(name: str) -> str:
    """Without spaces, which a wrapped name loses, or the word "signal", which comes on either side of its number."""
    words = _words(name)
    return "".join(word for word in words if word != "sig" or not re.search(r"\d", name))


class Matcher:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.zones = rules.catalogue.zones if rules.catalogue else {}
        self._by_name: dict[str, set[str]] = {}
        # Whitchurch (Hants) is a rival for Whitchurch, but never its match.
        self._rivals: dict[str, set[str]] = {}
        self._names: dict[str, set[str]] = {}
        gazetteers = [rules.gazetteer, rules.catalogue.gazetteer] if rules.catalogue else [rules.gazetteer]
        for gazetteer in gazetteers:
            for place in gazetteer.places.values():
                for name in (place.name, *place.also_called):
                    self._names.setdefault(place.tiploc, set()).add(name)
                    self._by_name.setdefault(name_key(name), set()).add(place.tiploc)
                    if "(" in name:
                        self._rivals.setdefault(name_key(name.partition("(")[0]), set()).add(place.tiploc)

    def knows(self, tiploc: str) -> bool:
        return tiploc in self._names

    def question(self, named: Named) -> str:
        """What a person settles once: a name, or a name on one route if several places bear it."""
        route, name = named
        key = name_key(name)
        return f"{key}-{route}" if len(self._namesakes(key)) > 1 else key

    def match(self, names: Iterable[Named], given: Mapping[Named, str]) -> dict[Named, str]:
        """`given` are the names that the table or a person has settled. The others are judged beside those."""
        stated = {(route, name_key(name)): tiploc for (route, name), tiploc in given.items()}
        sure = dict(given)
        likely = {}
        for route, name in dict.fromkeys(named for named in names if named not in given):
            key = name_key(name)
            on_route = self._on_route(route, key)
            in_brackets = re.search(r"\((?P<tiploc>[A-Z0-9]{4,7})\)$", name)
            if (route, key) in stated:
                sure[route, name] = stated[route, key]
            elif in_brackets and self.knows(in_brackets["tiploc"]):
                sure[route, name] = in_brackets["tiploc"]
            elif len(on_route) == 1:
                (sure[route, name],) = on_route
            elif len(self._namesakes(key)) == 1 and key in self._by_name:
                (likely[route, name],) = self._by_name[key]
        return sure | self._near_the_others(likely, sure | likely)

    def _on_route(self, route: str, key: str) -> set[str]:
        """The places of this route that bear this name."""
        places = self.rules.geography.order.get(route, {})
        found = self._namesakes(key) & places.keys()
        is_a_signal_number = re.fullmatch(r"[a-z]{0,3}\d{2,4}", key)
        if found or not is_a_signal_number:
            return found
        return {tiploc for tiploc in places if any(key in _words(name) for name in self._names.get(tiploc, ()))}

    def candidates(self, named: Named) -> list[str]:
        """The likeliest first: those of this name, then those of like name, with the route's own ahead."""
        route, name = named
        key = name_key(name)
        on_route = self.rules.geography.order.get(route, {})
        telling_words = [word for word in _words(name) if word not in _GENERAL]
        words_shared: Counter[str] = Counter()
        for word in {key, *telling_words[:8], *re.findall(r"\d+", key)}:
            words_shared.update(self._by_word.get(word[:_LETTERS_INDEXED], ()))
        promising = sorted(words_shared, key=lambda tiploc: (tiploc not in on_route, -words_shared[tiploc], tiploc))

        scores = {}
        for tiploc in sorted({*self._namesakes(key), *promising[:_MOST_SCORED]}):
            scores[tiploc] = self._likeness(key, tiploc) + (_BONUS_FOR_THE_SAME_ROUTE if tiploc in on_route else 0)
        alike = [tiploc for tiploc, score in scores.items() if score > _LEAST_LIKENESS]
        return sorted(alike, key=lambda tiploc: -scores[tiploc])[:MAX_CANDIDATES]

    def _likeness(self, key: str, tiploc: str) -> float:
        """To the best of the place's names, with or without what is in brackets."""
        others = {name_key(part) for name in self._names[tiploc] for part in (name, name.partition("(")[0])}
        return max(
            SequenceMatcher(None, key, other).ratio() + (_BONUS_FOR_HOLDING_THE_NAME if key in other else 0)
            for other in others
        )

    def _namesakes(self, key: str) -> set[str]:
        return self._by_name.get(key, set()) | self._rivals.get(key, set())

    def _near_the_others(self, likely: Mapping[Named, str], matched: Mapping[Named, str]) -> dict[Named, str]:
        """The Knighton on a Leicestershire route is not the one in Wales, though only that one has the bare name."""
        # For each route, and each region, how many of its matched places are in each of BPLAN's zones.
        zones: dict[str, Counter[str]] = {}
        for route, tiploc in {(route, tiploc) for (route, _), tiploc in matched.items() if tiploc in self.zones}:
            for part in {route, _region(route)}:
                zones.setdefault(part, Counter())[self.zones[tiploc]] += 1

        def is_near(route: str, tiploc: str) -> bool:
            if tiploc not in self.zones:
                regions = {_region(other) for other in self.rules.geography.routes_at.get(tiploc, ())}
                return not regions or _region(route) in regions
            zone = self.zones[tiploc]
            region = zones[_region(route)]
            return zones[route][zone] > 1 or (region[zone] > _OWN_ZONE * region.total() and region[zone] > 1)

        return {(route, name): tiploc for (route, name), tiploc in likely.items() if is_near(route, tiploc)}

    @cached_property
    def _by_word(self) -> dict[str, set[str]]:
        index: dict[str, set[str]] = {}
        for tiploc, names in self._names.items():
            for name in names:
                for word in (name_key(name), *_words(name), *re.findall(r"\d+", name)):
                    index.setdefault(word[:_LETTERS_INDEXED], set()).add(tiploc)
        return index


def _region(route: str) -> str:
    """GW for GW103."""
    return route[:2]
