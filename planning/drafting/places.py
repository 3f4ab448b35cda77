"""Places as a planner types them: completed from everything loaded, and settled by the rest of the journey."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from planning.drafting.like_trains import between, has_load_of
from planning.drafting.surroundings import Surroundings
from planning.errors import InputError, quoted
from planning.rules import Rules
from planning.rules.places import name_key
from planning.trains.schedule import Schedule

MOST_SUGGESTED = 12
_MOST_NAMED = 5
_MOST_CANDIDATES = 40


class Candidates(NamedTuple):
    """The places that some text may mean, and whether it is their whole name or TIPLOC."""

    places: frozenset[str]
    is_whole: bool

    @property
    def is_settled(self) -> bool:
        return self.is_whole and len(self.places) == 1


class _Unlikeliness(NamedTuple):
    """It sorts the likeliest completion first, by each field in turn."""

    is_inexact: bool
    is_on_another_route: bool
    is_not_a_station: bool
    starts_otherwise: bool
    label_length: int
    label: str


class Directory:
    """The places of the rules, of BPLAN and of the timetables. Get it with `rules.derived(Directory)`."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.names: dict[str, set[str]] = {tiploc: set() for tiploc in rules.geography.routes_at}
        in_bplan = rules.catalogue.gazetteer.places.values() if rules.catalogue else ()
        for place in (*rules.gazetteer.places.values(), *in_bplan):
            self.names.setdefault(place.tiploc, set()).update(map(_key, (place.name, *place.also_called)))
        for tiploc, name in rules.names.items():
            self.names.setdefault(tiploc, set()).add(_key(name))

    def candidates(self, text: str) -> Candidates:
        typed = text.strip().upper()
        labelled = re.fullmatch(r".*\((?P<tiploc>[A-Z0-9]{1,7})\)", typed)
        code = labelled["tiploc"] if labelled else typed
        if self._is_known(code):
            return Candidates(frozenset([code]), is_whole=True)
        key = _key(text)
        if exact := frozenset(tiploc for tiploc, names in self.names.items() if key in names):
            return Candidates(exact, is_whole=True)
        return Candidates(frozenset(self._containing(f" {key} ") if key else ()), is_whole=False)

    def completions(self, text: str, near: Sequence[str] = ()) -> list[str]:
        """TIPLOCs. Those on a route with the places `near`, and then stations, come first."""
        key = _key(text)
        code = text.strip().upper()
        found = {*self._containing(f" {key}"), *(tiploc for tiploc in self.names if tiploc.startswith(code))}

        def unlikeliness(tiploc: str) -> _Unlikeliness:
            label = self.rules.label(tiploc)
            return _Unlikeliness(
                is_inexact=key not in self.names[tiploc] and tiploc != code,
                is_on_another_route=not any(self.rules.geography.routes_joining(tiploc, other) for other in near),
                is_not_a_station=not self.rules.at("platform_length", tiploc),
                starts_otherwise=not any(name.startswith(key) for name in self.names[tiploc]),
                label_length=len(label),
                label=label,
            )

        return sorted(found, key=unlikeliness)[:MOST_SUGGESTED] if key else []

    def unknown(self, text: str) -> str:
        """The message for text that is no known place."""
        places = {name: tiploc for tiploc, names in self.names.items() for name in names}
        close = get_close_matches(_key(text[:80]), places, n=1, cutoff=0.8)
        hint = f"Did you mean {self.rules.label(places[close[0]])}?" if close else "Check it, or give its TIPLOC."
        return f"{quoted(text.strip())} is not a place in the loaded rules, BPLAN or timetable. {hint}"

    def _is_known(self, code: str) -> bool:
        rules = self.rules
        if code in self.names:
            return True
        if not re.fullmatch(r"[A-Z0-9]{1,7}", code):
            return False
        return rules.has_srts_at(code) or bool(rules.at("srt", code) or (rules.booked and rules.booked.onward(code)))

    def _containing(self, words: str) -> list[str]:
        return [tiploc for tiploc, names in self.names.items() if any(words in f" {name} " for name in names)]


def settle(texts: Sequence[str], like: Schedule, surroundings: Surroundings) -> list[str]:
    """The TIPLOC of each place of a journey. Where a name fits several, the trains that run that way decide.

    `like` is the train's heading. Every place that cannot be settled is reported.
    """
    directory = surroundings.rules.derived(Directory)
    all_candidates = [directory.candidates(text) for text in texts]
    groups = [places if len(places) <= _MOST_CANDIDATES else frozenset() for places, _ in all_candidates]
    trains: Sequence[Schedule] = ()
    if not all(candidates.is_settled for candidates in all_candidates):
        trains = surroundings.trains_through(tuple(groups), like.runs_from, like.points[0].left)
    problems = []
    for index, (text, candidates) in enumerate(zip(texts, all_candidates, strict=True)):
        if not candidates.is_settled:
            context = _Context(groups=groups, index=index, trains=trains, like=like, rules=surroundings.rules)
            groups[index] = context.narrowed(candidates.is_whole)
        if not candidates.places:
            problems.append(directory.unknown(text))
        elif len(groups[index]) != 1:
            problems.append(_which(text, groups[index] or candidates.places, directory))
    if problems:
        raise InputError(*problems)
    return [next(iter(group)) for group in groups]


def settle_near(text: str, train: Schedule, surroundings: Surroundings) -> str:
    """The TIPLOC of a place that is to join this train's journey, anywhere along it."""
    directory = surroundings.rules.derived(Directory)
    candidates = directory.candidates(text)
    places = candidates.places
    if not places:
        raise InputError(directory.unknown(text))
    if not candidates.is_settled and len(places) <= _MOST_CANDIDATES:
        journey = frozenset(point.location for point in train.points)
        ends = frozenset((train.points[0].location, train.points[-1].location))
        trains = surroundings.trains_through((ends, places, ends), train.runs_from, train.points[0].left)
        context = _Context(
            groups=[journey, places, journey], index=1, trains=trains, like=train, rules=surroundings.rules
        )
        places = context.narrowed(candidates.is_whole) or places
    if len(places) != 1:
        raise InputError(_which(text, places, directory))
    return next(iter(places))


class _Context:
    """One place of a journey, with those before and after it."""

    def __init__(
        self, groups: list[frozenset[str]], index: int, trains: Sequence[Schedule], like: Schedule, rules: Rules
    ) -> None:
        self.places = groups[index]
        self.before = groups[index - 1] if index else frozenset()
        self.after = groups[index + 1] if index + 1 < len(groups) else frozenset()
        self.trains = trains
        self.like = like
        self.rules = rules

    def narrowed(self, is_whole: bool) -> frozenset[str]:
        """Part of a name, such as Didcot, is taken only for a place at which trains on the journey stop."""
        # From the most alike trains to any train.
        tests: tuple[Callable[[Schedule], bool], ...] = (
            lambda train: has_load_of(train, self.like) and train.operator == self.like.operator,
            lambda train: has_load_of(train, self.like),
            lambda train: train.operator == self.like.operator,
            lambda train: True,
        )
        for test in tests:
            if served := frozenset(place for place in self.places if self._is_served(place, test)):
                return frozenset(place for place in served if self._is_a_station(place)) or served
        on_route = frozenset(place for place in self.places if self._shares_a_route(place))
        if is_whole:
            return on_route or self.places
        return frozenset(place for place in on_route if self._is_a_station(place))

    def _is_served(self, place: str, test: Callable[[Schedule], bool]) -> bool:
        for train in filter(test, self.trains):
            arrivals = (between(train, other, place)[-1:] for other in self.before)
            departures = (between(train, place, other)[:1] for other in self.after)
            if any(point.stops for found in (*arrivals, *departures) for point in found):
                return True
        return False

    def _shares_a_route(self, place: str) -> bool:
        return any(self.rules.geography.routes_joining(place, other) for other in self.before | self.after)

    def _is_a_station(self, place: str) -> bool:
        return bool(self.rules.at("platform_length", place))


def _which(text: str, places: frozenset[str], directory: Directory) -> str:
    likeliest = [tiploc for tiploc in directory.completions(text) if tiploc in places] or sorted(places)
    named = " or ".join(directory.rules.label(tiploc) for tiploc in likeliest[:_MOST_NAMED])
    return f"{quoted(text.strip())} could be {named}. Give the whole name or the TIPLOC."


def _key(name: str) -> str:
    return name_key(name.replace("&", " and "))
