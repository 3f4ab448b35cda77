"""The trains that run through a restriction of use."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise, product
from math import ceil

from planning.dates.running_dates import Dates
from planning.errors import InputError, quoted
from planning.impact.effects import RESTRICTED, Affected, Impact, affected
from planning.phrases import LONDON
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint, show_time


@dataclass(frozen=True)
class Restriction:
    place: str
    starts: datetime
    ends: datetime


@dataclass(frozen=True)
class Stretch:
    """Positions along a line of route. For one place, `first` and `last` are equal."""

    order: dict[str, int]
    first: int
    last: int

    def is_used(self, start: TimingPoint, end: TimingPoint) -> tuple[int, int] | None:
        """Between which times a train on this leg may be in it. A train standing at either end counts."""
        if start.location in self.order and end.location in self.order:
            low, high = sorted((self.order[start.location], self.order[end.location]))
            if low < self.last and self.first < high:
                return start.left, end.reached
        within = [point for point in (start, end) if self._holds(point.location)]
        return (within[0].reached, within[-1].left) if within else None

    def _holds(self, place: str) -> bool:
        return place in self.order and self.first <= self.order[place] <= self.last


def stretches_named(text: str, rules: Rules) -> list[Stretch]:
    """One place, or two on a line of route with "to", "and" or a dash between them."""
    words = re.sub(r"(?i)^(between|from|at) ", "", text.strip())
    if places := _known(words, rules):
        return [stretch for place in places for stretch in _stretches_at(place, rules)]
    # A name may itself hold "and" or a dash, so each is tried as the separator.
    for separator in re.finditer(r"(?i) (?:to|and|[-–—]) ", words):
        ends = product(_known(words[: separator.start()], rules), _known(words[separator.end() :], rules))
        if stretches := [stretch for one, other in ends for stretch in _stretches_between(one, other, rules)]:
            return stretches
    raise InputError(
        f"{quoted(text)} is not a place in the loaded rules, or two places on one line of route, so no train is listed "
        "for it. Name it like Acton West to Southall."
    )


def places_of(restrictions: Iterable[Restriction], rules: Rules) -> set[str]:
    """Every place of their routes, since a train can cross a stretch without being timed in it."""
    places: set[str] = set()
    for restriction in restrictions:
        try:
            places.update(*(stretch.order for stretch in stretches_named(restriction.place, rules)))
        except InputError:
            continue  # `assess` says so
    return places


def assess(restrictions: Sequence[Restriction], rules: Rules, timetable: Sequence[Schedule]) -> Impact:
    impact = Impact(places=sorted(places_of(restrictions, rules)))
    for restriction in restrictions:
        try:
            stretches = stretches_named(restriction.place, rules)
        except InputError as error:
            impact.not_checked.append(str(error))
            continue
        impact.examined = len(timetable)
        for train in timetable:
            if train.by_rail and (effect := _effect_on(train, restriction, stretches, rules)):
                impact.trains.append(effect)
    return impact


def _known(name: str, rules: Rules) -> set[str]:
    code = name.strip().upper()
    return {code} if code in rules.gazetteer.places else rules.gazetteer.named(name)


def _stretches_at(place: str, rules: Rules) -> list[Stretch]:
    """One on each of its routes. A place that is on none stands as a route of its own."""
    orders = [rules.geography.order[route] for route in rules.geography.routes_at.get(place, ())] or [{place: 0}]
    return [Stretch(order, first=order[place], last=order[place]) for order in orders]


def _stretches_between(one: str, other: str, rules: Rules) -> Iterator[Stretch]:
    for route in rules.geography.routes_joining(one, other):
        order = rules.geography.order[route]
        first, last = sorted((order[one], order[other]))
        yield Stretch(order, first, last)


def _effect_on(train: Schedule, restriction: Restriction, stretches: list[Stretch], rules: Rules) -> Affected | None:
    dates = Dates()
    why = ""
    for (start, end), stretch in product(pairwise(train.points), stretches):
        if not (times := stretch.is_used(start, end)):
            continue
        enters, leaves = times
        if days := _dates_caught(train, enters, leaves, restriction):
            dates |= days
            if not why:
                line = f", on line {start.line}" if start.line else ""
                why = f"It reaches {restriction.place} at about {show_time(enters)}{line}."
    return affected(effect=RESTRICTED, train=train, dates=dates, why=why, rules=rules) if dates else None


def _dates_caught(train: Schedule, enters: int, leaves: int, restriction: Restriction) -> Dates:
    """Those of its dates on which it is in the stretch at some time during the restriction."""
    first_day, starts, ends = _on_the_clock(restriction)
    # In days after `first_day`.
    earliest = ceil((starts - leaves) / DAY_SECONDS)
    too_late = ceil((ends - enters) / DAY_SECONDS)
    days = train.dates.before(first_day + timedelta(too_late))
    return days - days.before(first_day + timedelta(earliest))


def _on_the_clock(restriction: Restriction) -> tuple[date, int, int]:
    """Its first day, and its start and end in seconds from that day's midnight. Timetables are in local time."""
    starts = restriction.starts.astimezone(LONDON).replace(tzinfo=None)
    ends = restriction.ends.astimezone(LONDON).replace(tzinfo=None)
    midnight = datetime.combine(starts.date(), time())
    return starts.date(), int((starts - midnight).total_seconds()), int((ends - midnight).total_seconds())
