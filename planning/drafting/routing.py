"""The timing points of a new train between its calls, with their lines. It follows like trains where it can."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from planning.checks.geography.legs import NO_CODE, Legs
from planning.drafting.leg_times import Source, stopping_pattern, time_for
from planning.drafting.like_trains import LikeTrains, between, traction_of
from planning.drafting.links import misses_a_timing_point, way_by_links
from planning.drafting.points import Points
from planning.errors import InputError
from planning.rules import Rules
from planning.rules.leg_srts import SrtLeg, choices
from planning.trains.schedule import Schedule, TimingPoint

_MOST_WAYS_TRIED = 8
# What a way is charged for each leg, for one with only an estimate, and for leaving out a like train's passing point.
_FOR_A_LEG = 1
_FOR_AN_ESTIMATE = 100
_FOR_A_DROPPED_PASS = 3


class _Way(NamedTuple):
    points: Points
    estimated_legs: int


class _Selection(NamedTuple):
    """The indexes of the points that are kept of a like train's way, as far as the last of them."""

    cost: int
    estimated_legs: int
    kept: tuple[int, ...]


def route(train: Schedule, calls: Sequence[str], alike: LikeTrains, example: Schedule | None = None) -> Points:
    """The points of the journey, with every time 0.

    `train` has the heading, and a first point with the timing load. The way of the train `example` is tried first.
    """
    points: list[TimingPoint] = []
    for origin, destination in pairwise(calls):
        line_so_far = points[-2].line if points else ""
        first, *rest = _section(train, origin, destination, alike=alike, example=example, line=line_so_far)
        if points:
            # The two sections may follow different trains, which may have been in bays. So unless they agree on
            # the platform, it is left to the defaults.
            arriving = points.pop()
            platform = first.platform if first.platform == arriving.platform else ""
            first = replace(first, path=arriving.path, platform=platform)
        points += [first, *rest]
    return tuple(points)


def _section(
    train: Schedule, origin: str, destination: str, alike: LikeTrains, example: Schedule | None, line: str
) -> Points:
    """From one call to the next, by the way that has the fewest legs with only an estimate."""
    ways = [between(example, origin, destination) if example else (), *alike.ways(origin, destination)]
    by_places_and_lines: dict[tuple[tuple[str, str], ...], Points] = {}
    for way in filter(None, ways):
        by_places_and_lines.setdefault(tuple((point.location, point.line) for point in way), way)
    options: list[_Way] = []
    for way in islice(by_places_and_lines.values(), _MOST_WAYS_TRIED):
        if followed := _following(way, train, alike.rules):
            if not followed.estimated_legs:
                return followed.points
            options.append(followed)
    try:
        linked = _by_links(train, origin, destination, rules=alike.rules, line=line)
    except InputError:
        if not options:
            raise
    else:
        options.append(_following(linked, train, alike.rules) or _Way(linked, estimated_legs=_FOR_AN_ESTIMATE))
    return min(options, key=lambda option: option.estimated_legs).points


def _following(way: Points, train: Schedule, rules: Rules) -> _Way | None:
    """A like train's way, as this train would run it non-stop. None if some leg has no time at all.

    A place at which the like train was timed only because it stopped is left out.
    """
    last = len(way) - 1
    traction = traction_of(train)
    # By the index of each point, the cheapest selection that ends there.
    cheapest = {0: _Selection(cost=0, estimated_legs=0, kept=(0,))}
    for end in range(1, last + 1):
        for start in reversed(range(end)):
            dropped = way[start + 1 : end]
            if dropped and not _can_drop(way[start], dropped, way[end], rules):
                break
            pattern = stopping_pattern(starts=start == 0, stops=end == last)
            leg = SrtLeg(way[start].location, way[end].location, pattern, traction, line=way[start].line)
            if start not in cheapest or (time := time_for(rules, leg, train.dates)) is None:
                continue
            before = cheapest[start]
            estimated = 1 if time.source == Source.ESTIMATE else 0
            dropped_passes = sum(not point.stops for point in dropped)
            cost = _FOR_A_LEG + _FOR_AN_ESTIMATE * estimated + _FOR_A_DROPPED_PASS * dropped_passes
            option = _Selection(before.cost + cost, before.estimated_legs + estimated, kept=(*before.kept, end))
            cheapest[end] = min(option, cheapest.get(end, option))
    if last not in cheapest:
        return None
    points = tuple(_untimed(way[index], train, stops=index in (0, last)) for index in cheapest[last].kept)
    return _Way(points, cheapest[last].estimated_legs)


def _can_drop(start: TimingPoint, dropped: Points, end: TimingPoint, rules: Rules) -> bool:
    if any(point.line not in ("", start.line) for point in dropped):
        return False
    if not rules.geography.routes_joining(start.location, end.location):
        return all(point.stops for point in dropped)
    return not misses_a_timing_point(rules, start.location, end.location, start.line)


def _untimed(point: TimingPoint, train: Schedule, stops: bool) -> TimingPoint:
    return TimingPoint(
        location=point.location,
        arrive=0 if stops else None,
        depart=0 if stops else None,
        passing=None if stops else 0,
        timing_load=train.points[0].timing_load,
        line=point.line,
        platform=point.platform,
        path=point.path,
    )


def _by_links(train: Schedule, origin: str, destination: str, rules: Rules, line: str) -> Points:
    traction = traction_of(train)
    hops = way_by_links(rules, origin, destination, traction=traction, dates=train.dates)
    places = [origin, *(hop.place for hop in hops)]
    points = []
    for here, there in pairwise(places):
        pattern = stopping_pattern(starts=here == origin, stops=there == destination)
        line = _line_for(SrtLeg(here, there, pattern, traction), train, rules, kept=line)
        points.append(_untimed(TimingPoint(here, line=line), train, stops=here == origin))
    return (*points, _untimed(TimingPoint(destination), train, stops=True))


def _line_for(leg: SrtLeg, train: Schedule, rules: Rules, kept: str) -> str:
    """One that has an SRT, or else one that the rules list. The train keeps to its line where it can."""
    geography = rules.derived(Legs)[leg.origin, leg.destination]
    # No code is needed where the rules allow none, list only one line, or have an SRT for the usual line.
    listed = () if NO_CODE in geography.lines or len(geography.lines) < 2 else geography.lines
    periods = (choice for choice in choices(rules.on(train.runs_from), leg) if choice.dates & train.dates)
    with_srts = [link.line for choice in periods for link in choice.links]
    if "" in with_srts or geography.usual.intersection(with_srts):
        with_srts = []
    lines = [line for line in listed if line in with_srts] or with_srts or listed
    return kept if kept in lines else next(iter(lines), "")
