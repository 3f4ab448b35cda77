"""The trains that run through a restriction of use."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import pairwise, product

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
        near, far = (self.order.get(point.location) for point in (start, end))
        if near is not None and far is not None and min(near, far) < self.last and self.first < max(near, far):
            return start.left, end.reached
        within = [p for p, at in ((start, near), (end, far)) if at is not None and self.first <= at <= self.last]
        return (within[0].reached, within[-1].left) if within else None


def stretches_named(text: str, rules: Rules) -> list[Stretch]:
    """One place, or two on a line of route with "to", "and" or a dash between them."""
    geography, words = rules.geography, re.sub(r"(?i)^(between|from|at) ", "", text.strip())
    if places := _known(words, rules):
        return [
            Stretch(order, order[place], order[place])
            for place in places
            for order in [geography.order[route] for route in geography.routes_at.get(place, ())] or [{place: 0}]
        ]
    for gap in re.finditer(r"(?i) (?:to|and|[-–—]) ", words):
        ends = product(_known(words[: gap.start()], rules), _known(words[gap.end() :], rules))
        orders = [(geography.order[route], a, b) for a, b in ends for route in geography.routes_joining(a, b)]
        if orders:
            return [Stretch(order, *sorted((order[a], order[b]))) for order, a, b in orders]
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
        impact.trains += [
            k for train in timetable if train.by_rail for k in _through(train, restriction, stretches, rules)
        ]
    return impact


def _known(name: str, rules: Rules) -> set[str]:
    code = name.strip().upper()
    return {code} if code in rules.gazetteer.places else rules.gazetteer.named(name)


def _through(train: Schedule, restriction: Restriction, stretches: list[Stretch], rules: Rules) -> Iterator[Affected]:
    # Timetables are in local time, as the clock on the wall shows it.
    starts, ends = (
        instant.astimezone(LONDON).replace(tzinfo=None) for instant in (restriction.starts, restriction.ends)
    )
    midnight = datetime.combine(starts.date(), time())
    opens, closes = (int((instant - midnight).total_seconds()) for instant in (starts, ends))
    dates, why = Dates(), ""
    for (start, end), stretch in product(pairwise(train.points), stretches):
        if times := stretch.is_used(start, end):
            first, last = (opens - times[1] - 1) // DAY_SECONDS + 1, (closes - times[0] - 1) // DAY_SECONDS
            days = train.dates.before(starts.date() + timedelta(last + 1))
            if days := days - days.before(starts.date() + timedelta(first)):
                line = f", on line {start.line}" if start.line else ""
                dates, why = (
                    dates | days,
                    why or f"It reaches {restriction.place} at about {show_time(times[0])}{line}.",
                )
    if dates:
        yield affected(RESTRICTED, train, dates, why, rules)
