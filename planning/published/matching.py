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
_GENERAL = {"jn", "st", "rd", "sdg", "sig", "lc", "gf", "sb", "north", "south", "east", "west", "up", "down", "loop"}


@lru_cache(maxsize=1 << 15)
def _words(name: str) -> tuple[str, ...]:
    text = re.sub(r"[^a-z0-9]+", " ", re.sub(r"(?<=\b\w)\.(?=\w\b)|['’]", "", name.lower())).strip()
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
        for places in (rules.gazetteer, *([rules.catalogue.gazetteer] if rules.catalogue else [])):
            for place in places.places.values():
                for name in (place.name, *place.also_called):
                    self._names.setdefault(place.tiploc, set()).add(name)
                    self._by_name.setdefault(name_key(name), set()).add(place.tiploc)
                    if "(" in name:
                        self._rivals.setdefault(name_key(name.partition("(")[0]), set()).add(place.tiploc)

    def knows(self, tiploc: str) -> bool:
        return tiploc in self._names

    def question(self, named: Named) -> str:
        """What a person settles once: a name, or a name on one route if several places bear it."""
        route, key = named[0], name_key(named[1])
        return f"{key}-{route}" if len(self._namesakes(key)) > 1 else key

    def match(self, names: Iterable[Named], given: Mapping[Named, str]) -> dict[Named, str]:
        """`given` are those that the table or a person has settled, which the others are judged beside."""
        stated = {(route, name_key(name)): tiploc for (route, name), tiploc in given.items()}
        sure, likely = dict(given), {}
        for route, name in dict.fromkeys(named for named in names if named not in given):
            key = name_key(name)
            exact, namesakes = self._by_name.get(key, set()), self._namesakes(key)
            on_route = namesakes & self.rules.geography.order.get(route, {}).keys()
            if not on_route and re.fullmatch(r"[a-z]{0,3}\d{2,4}", key):  # a signal, without the place that it is at
                own = self.rules.geography.order.get(route, {})
                on_route = {k for k in own if any(key in _words(known) for known in self._names.get(k, ()))}
            code = re.search(r"\(([A-Z0-9]{4,7})\)$", name)
            if (route, key) in stated:
                sure[route, name] = stated[route, key]
            elif code and self.knows(code[1]):
                sure[route, name] = code[1]
            elif len(on_route) == 1:
                sure[route, name] = min(on_route)
            elif len(namesakes) == 1 and exact:
                likely[route, name] = min(exact)
        return sure | self._near_the_others(likely, sure | likely)

    def candidates(self, named: Named) -> list[str]:
        """The likeliest first: those of this name, then those of like name, with the route's own ahead."""
        route, key = named[0], name_key(named[1])
        own = self.rules.geography.order.get(route, {})
        words = [word for word in _words(named[1]) if word not in _GENERAL]
        shared = Counter(
            tiploc for word in {key, *words[:8], *re.findall(r"\d+", key)} for tiploc in self._by_word.get(word[:5], ())
        )
        pool = {*self._namesakes(key), *sorted(shared, key=lambda k: (k not in own, -shared[k], k))[:60]}

        def likeness(tiploc: str) -> float:
            others = {name_key(part) for name in self._names[tiploc] for part in (name, name.partition("(")[0])}
            alike = max(SequenceMatcher(None, key, other).ratio() + 0.3 * (key in other) for other in others)
            return alike + 0.2 * (tiploc in own)

        scores = {tiploc: likeness(tiploc) for tiploc in sorted(pool)}
        return sorted((k for k in scores if scores[k] > 0.6), key=lambda k: -scores[k])[:MAX_CANDIDATES]

    def _namesakes(self, key: str) -> set[str]:
        return self._by_name.get(key, set()) | self._rivals.get(key, set())

    def _near_the_others(self, likely: Mapping[Named, str], matched: Mapping[Named, str]) -> dict[Named, str]:
        """The Knighton on a Leicestershire route is not the one in Wales, though only that one has the bare name."""
        zones: dict[str, Counter[str]] = {}
        for route, tiploc in {(route, tiploc) for (route, _), tiploc in matched.items() if tiploc in self.zones}:
            for part in {route, route[:2]}:
                zones.setdefault(part, Counter())[self.zones[tiploc]] += 1

        def is_near(route: str, tiploc: str) -> bool:
            if tiploc not in self.zones:
                regions = {other[:2] for other in self.rules.geography.routes_at.get(tiploc, ())}
                return not regions or route[:2] in regions
            zone, region = self.zones[tiploc], zones[route[:2]]
            return zones[route][zone] > 1 or (region[zone] > _OWN_ZONE * region.total() and region[zone] > 1)

        return {named: tiploc for named, tiploc in likely.items() if is_near(named[0], tiploc)}

    @cached_property
    def _by_word(self) -> dict[str, set[str]]:
        index: dict[str, set[str]] = {}
        for tiploc, names in self._names.items():
            for word in {word for name in names for word in (name_key(name), *_words(name), *re.findall(r"\d+", name))}:
                index.setdefault(word[:5], set()).add(tiploc)
        return index
