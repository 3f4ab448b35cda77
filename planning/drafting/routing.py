"""The timing points of a new train between its calls, with their lines. It follows like trains where it can."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise

from planning.checks.geography.legs import NO_CODE, Legs
from planning.drafting.leg_times import Source, time_for
from planning.drafting.like_trains import LikeTrains, between, traction_of
from planning.drafting.links import misses_a_timing_point, way_by_links
from planning.drafting.points import Points
from planning.errors import InputError
from planning.rules import Rules
from planning.rules.leg_srts import SrtLeg, choices
from planning.trains.schedule import Schedule, TimingPoint

_MOST_WAYS_TRIED = 8
# What a way is charged for a leg with only an estimate, and for leaving out a point at which the like train passed.
_FOR_AN_ESTIMATE = 100
_FOR_A_DROPPED_PASS = 3


def route(train: Schedule, calls: Sequence[str], alike: LikeTrains, leader: Schedule | None = None) -> Points:
    """Every time is 0. `train` has the heading, and a first point with the timing load. `leader` is tried first."""
    points: list[TimingPoint] = []
    for origin, destination in pairwise(calls):
        first, *rest = _section(train, origin, destination, alike, leader, line=points[-2].line if points else "")
        if points:
            # Two trains that differ here may have ended and started in bays, so the defaults choose.
            arriving = points.pop()
            platform = first.platform if first.platform == arriving.platform else ""
            first = replace(first, path=arriving.path, platform=platform)
        points += [first, *rest]
    return tuple(points)


def _section(
    train: Schedule, origin: str, destination: str, alike: LikeTrains, leader: Schedule | None, line: str
) -> Points:
    ways = [between(leader, origin, destination) if leader else (), *alike.ways(origin, destination)]
    different = {tuple((point.location, point.line) for point in way): way for way in reversed(ways) if way}
    in_order = (way for way in ways if any(way is kept for kept in different.values()))
    options: list[tuple[int, Points]] = []
    for way in islice(in_order, _MOST_WAYS_TRIED):
        if followed := _following(way, train, alike.rules):
            if not followed[0]:
                return followed[1]
            options.append(followed)
    try:
        linked = _by_links(train, origin, destination, alike.rules, line)
        options.append(_following(linked, train, alike.rules) or (_FOR_AN_ESTIMATE, linked))
    except InputError:
        if not options:
            raise
    return min(options, key=lambda option: option[0])[1]


def _following(way: Points, train: Schedule, rules: Rules) -> tuple[int, Points] | None:
    """How many legs have only an estimate, and the way as run non-stop. None if some leg has no time at all.

    A place at which the like train was timed only because it stopped is left out.
    """
    last = len(way) - 1
    best: dict[int, tuple[int, int, tuple[int, ...]]] = {0: (0, 0, (0,))}
    for end in range(1, last + 1):
        for start in reversed(range(end)):
            dropped = way[start + 1 : end]
            if dropped and not _can_drop(way[start], dropped, way[end], rules):
                break
            pattern = f"{'S' if start == 0 else 'P'}-{'S' if end == last else 'P'}"
            leg = SrtLeg(way[start].location, way[end].location, pattern, traction_of(train), way[start].line)
            if start not in best or (time := time_for(rules, leg, train.dates)) is None:
                continue
            cost, estimates, kept = best[start]
            estimated = time.source == Source.ESTIMATE
            cost += 1 + _FOR_AN_ESTIMATE * estimated + _FOR_A_DROPPED_PASS * sum(not point.stops for point in dropped)
            option = (cost, estimates + estimated, (*kept, end))
            best[end] = min(option, best.get(end, option))
    if last not in best:
        return None
    _, estimates, kept = best[last]
    return estimates, tuple(_untimed(way[index], train, stops=index in (0, last)) for index in kept)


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
    places = [origin, *(place for place, _ in way_by_links(rules, origin, destination, traction, train.dates))]
    points = []
    for here, there in pairwise(places):
        pattern = f"{'S' if here == origin else 'P'}-{'S' if there == destination else 'P'}"
        line = _line_for(SrtLeg(here, there, pattern, traction), train, rules, kept=line)
        points.append(_untimed(TimingPoint(here, line=line), train, stops=here == origin))
    return (*points, _untimed(TimingPoint(destination), train, stops=True))


def _line_for(leg: SrtLeg, train: Schedule, rules: Rules, kept: str) -> str:
    """One that has an SRT, or else one that the rules list. The train keeps to its line where it can."""
    geography = rules.derived(Legs)[leg.origin, leg.destination]
    listed = () if NO_CODE in geography.lines or len(geography.lines) < 2 else geography.lines
    periods = (choice for choice in choices(rules.on(train.runs_from), leg) if choice.dates & train.dates)
    timed = [link.line for choice in periods for link in choice.links]
    if "" in timed or geography.usual.intersection(timed):
        timed = []
    lines = [line for line in listed if line in timed] or timed or listed
    return kept if kept in lines else next(iter(lines), "")
