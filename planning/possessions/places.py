"""Reads the place of a restriction: one place, or two with the railway between them."""

import re
from collections.abc import Collection, Iterator
from functools import reduce
from itertools import islice, pairwise, product

from planning.possessions.ways import Way, Ways
from planning.rules import Rules

_OPENING = re.compile(r"(?i)^(?:between|from|at) ")
_LIMIT = re.compile(r"(?i) ?\((?:in|ex)cl(?:usive|\.)?\)| (?:in|ex)clusive$")
_SEPARATOR = re.compile(r"(?i) (?:to|and|&) | ?(?:->|[-–—→/,]) ?")
_VIA = re.compile(r"(?i),? \(?via ")
_MOST_NAMES = 4
_MOST_READINGS = 50
_LONGEST_TEXT = 2000


def readings_of(text: str, rules: Rules, routes: Collection[str] = ()) -> list[Way]:
    """Everything that the words can mean. More than one is ambiguous.

    A name that two places share is settled by `routes`, which are those of the manager's network, and then by the
    other end: Paddington to Whitechapel is one line of route only from the Elizabeth line's Paddington.
    """
    words = _LIMIT.sub("", _OPENING.sub("", " ".join(text.split()).rstrip(".")))
    if len(words) > _LONGEST_TEXT:
        return []
    ways = rules.derived(Ways)
    found = {way.places: way for names in _names_in(words, rules) for way in _joining(names, ways)}
    readings = list(found.values())
    readings = [way for way in readings if _is_within(way, routes, rules)] or readings
    fewest_routes = min((len(way.routes) for way in readings), default=0)
    return [way for way in readings if len(way.routes) == fewest_routes]


def _is_within(way: Way, routes: Collection[str], rules: Rules) -> bool:
    if way.steps:
        return way.routes <= set(routes)
    return any(route in routes for route in rules.geography.routes_at.get(way.places[0], ()))


def _names_in(words: str, rules: Rules) -> Iterator[list[set[str]]]:
    """Each way to read the words as places in order, with the TIPLOCs that each place may be."""
    if whole := _tiplocs_named(words, rules):
        yield [whole]
        return
    codes = re.split(r"[ ,]+", words)
    if all(map(rules.derived(Ways).is_known, codes)):
        yield [{code} for code in codes]
        return
    ends, *via = _VIA.split(words, maxsplit=1)
    on_the_way = [_tiplocs_named(name.rstrip(")"), rules) for name in via]
    for names in _split(ends, rules, most=2 if via else _MOST_NAMES):
        if len(names) > 1:
            yield [names[0], *on_the_way, *names[1:]]


def _split(words: str, rules: Rules, most: int) -> Iterator[list[set[str]]]:
    """A name may itself hold "and" or a dash, so each is tried as the separator."""
    if whole := _tiplocs_named(words, rules):
        yield [whole]
    elif most > 1:
        for separator in _SEPARATOR.finditer(words):
            if first := _tiplocs_named(words[: separator.start()], rules):
                for rest in _split(words[separator.end() :], rules, most - 1):
                    yield [first, *rest]


def _tiplocs_named(name: str, rules: Rules) -> set[str]:
    code = name.strip().upper()
    if rules.derived(Ways).is_known(code):
        return {code}
    bare = re.sub(r"(?i) station$", "", name.strip())
    spellings = (name, bare, bare.replace("&", "and"), bare.replace(" and ", " & "))
    return next(filter(None, map(rules.gazetteer.named, spellings)), set())


def _joining(names: list[set[str]], ways: Ways) -> Iterator[Way]:
    for tiplocs in product(*map(sorted, names)):
        if len(tiplocs) == 1:
            yield Way(places=tiplocs, steps=())
            continue
        stages = [ways.between(origin, destination) for origin, destination in pairwise(tiplocs)]
        for parts in islice(product(*stages), _MOST_READINGS):
            way = reduce(Way.then, parts)
            if len(set(way.places)) == len(way.places):
                yield way
