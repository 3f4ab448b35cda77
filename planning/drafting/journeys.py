"""Changes to where a train goes and stops. The rest of its journey keeps its times, or follows them."""

from dataclasses import replace
from itertools import pairwise

from planning.checks.geography.codes import takes_a_platform
from planning.drafting import defaults
from planning.drafting.building import Outline, timed
from planning.drafting.leg_times import Source
from planning.drafting.like_trains import LikeTrains, between, is_an_end, with_lines_stated
from planning.drafting.links import misses_a_timing_point
from planning.drafting.points import (
    Points,
    as_destination,
    as_origin,
    as_pass,
    as_stop,
    later_from,
    leg_times,
    with_legs_timed,
    with_more_dwell,
    with_point,
)
from planning.drafting.routing import route
from planning.drafting.surroundings import Surroundings
from planning.drafting.timing_a_train import retimed
from planning.durations import HALF_MINUTE
from planning.errors import InputError
from planning.trains.schedule import Schedule


def calls_of(train: Schedule) -> list[str]:
    return [point.location for point in train.points if point.stops]


def has_only_a_new_start(train: Schedule, before: Schedule) -> bool:
    """Whether it starts somewhere else and still makes the same calls after that, which then keep their times."""
    calls = calls_of(train)
    kept = calls_of(before)[1:]
    return calls[0] != before.points[0].location and calls[-len(kept) :] == kept


def calling_at(train: Schedule, index: int, surroundings: Surroundings) -> Schedule:
    """A pass becomes a call, with the usual dwell and platform."""
    train = with_point(train, index, as_stop(train.points[index], defaults.usual_activity(train)))
    point = train.points[index]
    nearby = [each.location for each in train.points[max(index - 1, 0) : index + 2]]
    alike = LikeTrains(train, nearby, surroundings)
    stated = with_lines_stated(train, alike.rules).points
    train = with_point(train, index, replace(point, platform=defaults.usual_platform(stated, index, alike)))
    train = with_legs_timed(train, alike.rules, range(index - 1, index + 1))
    return with_more_dwell(train, index, defaults.usual_dwell(train, index, alike))


def passing_at(train: Schedule, index: int, surroundings: Surroundings) -> Schedule:
    """A call becomes a pass. It goes altogether if trains are timed there only when they stop."""
    rules = surroundings.rules
    point = train.points[index]
    passed = as_pass(point)
    passed = replace(passed, platform=passed.platform if takes_a_platform(passed, rules) else "")
    train = later_from(with_point(train, index, passed), index + 1, point.reached - point.left)
    train = with_legs_timed(train, rules, range(index - 1, index + 1))
    before = train.points[index - 1]
    if point.line in ("", before.line) and not _are_timed(train, range(index - 1, index + 1), surroundings):
        shorter = without_point(train, index, surroundings)
        is_needed = misses_a_timing_point(rules, before.location, train.points[index + 1].location, before.line)
        if not is_needed and _are_timed(shorter, range(index - 1, index), surroundings):
            return shorter
    return train


def without_point(train: Schedule, index: int, surroundings: Surroundings) -> Schedule:
    """The allowances of its leg go to the leg before. At an end, the next place becomes the origin or destination."""
    points = train.points
    if len(points) <= 2:
        raise InputError("A train needs an origin and a destination.")
    if index == 0:
        return starting_at(train, points[1].location, surroundings)
    if index == len(points) - 1:
        return ending_at(train, points[-2].location, surroundings)
    before, gone = points[index - 1 : index + 1]
    joined = replace(
        before,
        engineering=before.engineering + gone.engineering,
        pathing=before.pathing + gone.pathing,
        performance=before.performance + gone.performance,
    )
    train = replace(train, points=(*points[: index - 1], joined, *points[index + 1 :]))
    train = later_from(train, index, gone.reached - gone.left)
    return with_legs_timed(train, surroundings.rules, range(index - 1, index))


def with_call(train: Schedule, place: str, surroundings: Surroundings) -> Schedule:
    """Where it falls on the way, or else before the origin or after the destination."""
    places = [point.location for point in train.points]
    if place in places:
        index = places.index(place)
        if train.points[index].stops:
            raise InputError(f"The train already stops at {surroundings.rules.label(place)}.")
        return calling_at(train, index, surroundings)
    ends = frozenset((places[0], places[-1]))
    groups = (ends, frozenset([place]), ends)
    through = surroundings.trains_through(groups, train.runs_from, train.points[0].left)

    def in_order(first: str, middle: str, last: str) -> bool:
        ways = (between(other, first, last) for other in through)
        by_trains = any(point.location == middle for way in ways for point in way)
        geography = surroundings.rules.geography
        routes = geography.routes_joining(first, last)
        return by_trains or any(middle in geography.between(code, first, last) for code in routes)

    for index, (before, after) in enumerate(pairwise(places), 1):
        if in_order(before, place, after):
            return calling_at(_inserted(train, index, place), index, surroundings)
    if in_order(place, places[0], places[1]):
        new_start = _section(train, place, places[0], surroundings)
        return _joined(new_start, train, surroundings, tail_is_own=True)
    new_end = _section(train, places[-1], place, surroundings)
    return _joined(train, new_end, surroundings, tail_is_own=False)


def ending_at(train: Schedule, place: str, surroundings: Surroundings) -> Schedule:
    """Cut short, run on, or diverted from where the way there leaves its own."""
    places = [point.location for point in train.points]
    if place in places[1:]:
        index = places.index(place, 1)
        cut = replace(train, points=(*train.points[:index], as_destination(train.points[index])))
        if train.points[index].stops:
            return cut
        return with_legs_timed(_with_end_platforms(cut, surroundings), surroundings.rules, range(index - 1, index))
    if place == places[0]:
        raise InputError(f"The train starts at {surroundings.rules.label(place)}. Give another destination.")
    calls = calls_of(train)
    way = _section(train, calls[-2] if len(calls) > 1 else places[0], place, surroundings)
    last_shared = max(index for index, point in enumerate(way.points) if point.location in places)
    head = replace(train, points=train.points[: places.index(way.points[last_shared].location) + 1])
    return _joined(head, replace(way, points=way.points[last_shared:]), surroundings, tail_is_own=False)


def starting_at(train: Schedule, place: str, surroundings: Surroundings) -> Schedule:
    """Started later on its way, or from further back, or by another way that joins its own."""
    places = [point.location for point in train.points]
    if place in places[:-1]:
        index = places.index(place)
        stated = with_lines_stated(train, surroundings.rules).points
        cut = replace(train, points=(as_origin(stated[index]), *train.points[index + 1 :]))
        if train.points[index].stops:
            return cut
        started = with_legs_timed(_with_end_platforms(cut, surroundings), surroundings.rules, range(1))
        return _ending_as_before(started, cut)
    if place == places[-1]:
        raise InputError(f"The train ends at {surroundings.rules.label(place)}. Give another origin.")
    calls = calls_of(train)
    way = _section(train, place, calls[1] if len(calls) > 1 else places[-1], surroundings)
    first_shared = min(index for index, point in enumerate(way.points) if point.location in places)
    tail = replace(train, points=train.points[places.index(way.points[first_shared].location) :])
    return _joined(replace(way, points=way.points[: first_shared + 1]), tail, surroundings, tail_is_own=True)


def _inserted(train: Schedule, index: int, place: str) -> Schedule:
    """As a pass half way along the leg. The leg's allowances stay on the approach to its end."""
    before, after = train.points[index - 1 : index + 1]
    running = after.reached - before.left - before.allowances
    new = replace(
        as_pass(before),
        location=place,
        passing=before.left + running // 2 // HALF_MINUTE * HALF_MINUTE,
        platform="",
        path="",
        suffix="",
    )
    before = replace(before, engineering=0, pathing=0, performance=0, adjustment=0)
    return replace(train, points=(*train.points[: index - 1], before, new, *train.points[index:]))


def _section(train: Schedule, origin: str, destination: str, surroundings: Surroundings) -> Schedule:
    """The train as it would run non-stop between these two."""
    if origin == destination:
        raise InputError(f"The train already stops at {surroundings.rules.label(origin)}.")
    calls = (origin, destination)
    alike = LikeTrains(train, calls, surroundings)
    return timed(replace(train, points=route(train, calls, alike)), Outline(train, calls), alike)


def _joined(head: Schedule, tail: Schedule, surroundings: Surroundings, tail_is_own: bool) -> Schedule:
    """The last point of `head` is the first of `tail`. The part that is the train's own keeps its times."""
    arriving = head.points[-1]
    leaving = tail.points[0]
    own = leaving if tail_is_own else arriving
    was_an_end = is_an_end(own)
    meeting = replace(
        leaving,
        arrive=arriving.reached if own.stops else None,
        depart=arriving.reached + own.left - own.reached if own.stops else None,
        passing=None if own.stops else arriving.reached,
        platform=own.platform,
        path=arriving.path,
        activities=defaults.usual_activity(head) if was_an_end else own.activities,
        public_arrive=None,
        public_depart=None,
        changed=own.changed,
        timing_load=own.timing_load,
    )
    later: Points = tuple(retimed(point, meeting.left - leaving.left) for point in tail.points[1:])
    if not tail_is_own:
        later = tuple(replace(point, changed=own.changed, timing_load=own.timing_load) for point in later)
    index = len(head.points) - 1
    train = replace(head, points=(*head.points[:-1], meeting, *later))
    new_leg = range(index - 1, index) if tail_is_own else range(index, index + 1)
    train = with_legs_timed(train, surroundings.rules, new_leg)
    if was_an_end:
        train = with_more_dwell(train, index, defaults.LEAST_DWELL)
    return _ending_as_before(train, tail) if tail_is_own else train


def _ending_as_before(train: Schedule, before: Schedule) -> Schedule:
    return later_from(train, 0, before.points[-1].reached - train.points[-1].reached)


def _with_end_platforms(train: Schedule, surroundings: Surroundings) -> Schedule:
    alike = LikeTrains(train, calls_of(train), surroundings)
    stated = with_lines_stated(train, alike.rules).points
    for index in (0, len(stated) - 1):
        point = train.points[index]
        train = with_point(train, index, replace(point, platform=defaults.usual_platform(stated, index, alike)))
    return train


def _are_timed(train: Schedule, legs: range, surroundings: Surroundings) -> bool:
    times = leg_times(train, surroundings.rules)[legs.start : legs.stop]
    return all(time is not None and time.source != Source.ESTIMATE for time in times)
