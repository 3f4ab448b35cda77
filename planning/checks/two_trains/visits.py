"""A train at each of its timing points, with the track by which it comes and goes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from planning.rules.moves import Movement
from planning.rules.sections import RouteLeg, Sections, Side
from planning.rules.trains import Answer
from planning.trains.schedule import Schedule, TimingPoint

# A track is a direction's usual line, the single line, a code such as DML or 3, or empty if it is not known.
USUAL = ("down", "up")
SINGLE = "single"


@dataclass(slots=True, eq=False)
class Visit:
    point: TimingPoint
    place: str
    reached: int
    left: int
    stops: bool
    # Whether other trains on its way may not be timed here.
    optional: bool = False
    before: "Visit | None" = None
    after: "Visit | None" = None
    leg_in: RouteLeg | None = None
    leg_out: RouteLeg | None = None
    side_in: Side | None = None
    side_out: Side | None = None
    track_in: str = ""
    track_out: str = ""

    @property
    def arrives(self) -> bool:
        return self.stops and self.point.arrive is not None

    @property
    def leaves(self) -> bool:
        return not self.stops or self.point.depart is not None

    @property
    def runs_through(self) -> bool:
        return not self.stops or (None not in (self.side_in, self.side_out) and self.side_in != self.side_out)

    @property
    def clear(self) -> int:
        """When it reaches the next place where every train is timed."""
        end = self.after
        while end and end.optional and end.after:
            end = end.after
        return end.reached if end else self.left

    def onward(self) -> Iterator["Visit"]:
        """As far as the next place where every train is timed."""
        visit = self.after
        while visit:
            yield visit
            visit = visit.after if visit.optional else None

    def backward(self) -> Iterator["Visit"]:
        visit = self.before
        while visit:
            yield visit
            visit = visit.before if visit.optional else None


def visits_of(schedule: Schedule, sections: Sections) -> list[Visit]:
    visits = [Visit(k, k.location, k.reached, k.left, k.passing is None) for k in schedule.points]
    carried, route = "", ""
    for start, end in pairwise(visits):
        start.after, end.before = end, start
        start.leg_out = end.leg_in = leg = sections.leg(start.place, end.place)
        start.optional, end.optional = start.optional and leg.optional[0], leg.optional[1]
        start.side_out, end.side_in = leg.side_out, leg.side_in
        line = start.point.line or _unstated(start, leg, carried if route == leg.route or carried in leg.codes else "")
        line = line or end.point.path
        carried, route = end.point.path or line, leg.route
        start.track_out = _track(line, leg)
        end.track_in = start.track_out if carried == line else _track(carried, leg)
    return visits


def _unstated(start: Visit, leg: RouteLeg, carried: str) -> str:
    """A blank code means no change, except where the geography gives a blank a meaning of its own."""
    return "" if "-" in leg.codes and not (start.optional and carried in leg.codes) else carried


@lru_cache(maxsize=8192)
def _track(line: str, leg: RouteLeg) -> str:
    if any(_within(leg, stretch.places) for stretch in leg.single_lines):
        return SINGLE
    if line in ("", "-"):
        several = leg.leaving.lines or (len(leg.codes) > 1 and "-" not in leg.codes and not leg.usual)
        return "" if several else leg.direction
    if usual := dict(leg.usual).get(line):
        return usual
    return line if line.isdigit() or line[0] in "UD" else leg.direction[0].upper() + line


def _within(leg: RouteLeg, places: frozenset[str]) -> bool:
    return leg.leaving.place in places and leg.reaching.place in places


def line_of(track: str) -> str:
    """The code by which its headway is looked up."""
    return "" if track in (*USUAL, SINGLE) else track


def same_track(one: str, other: str) -> Answer:
    """An unfamiliar code may or may not be the usual line."""
    if one == other:
        return True if one else None
    return None if not (one and other) or (one in USUAL) != (other in USUAL) else False


def same_way_in(one: Visit, other: Visit) -> Answer:
    return same_track(one.track_in, other.track_in) if one.side_in and one.side_in == other.side_in else False


def same_way_out(one: Visit, other: Visit) -> Answer:
    return same_track(one.track_out, other.track_out) if one.side_out and one.side_out == other.side_out else False


def same_platform(one: Visit, other: Visit) -> Answer:
    """13A and 13B are two platforms, and either may be in the way of a train in 13."""
    first, second = one.point.platform, other.point.platform
    if not (first and second):
        return None
    if first == second:
        return True
    return None if first == whole_platform(second) or second == whole_platform(first) else False


def whole_platform(platform: str) -> str:
    return platform[:-1] if platform[:-1].isdigit() and platform[-1].isalpha() else platform


def makes(move: Movement, visit: Visit, event: str) -> Answer:
    """Whether the train, as it arrives, passes or departs, is making this move."""
    if move.events and event not in move.events:
        return False
    if move.came_from and not any(k.place in move.came_from for k in visit.backward()):
        return False
    if move.goes_to and not any(k.place in move.goes_to for k in visit.onward()):
        return False
    answers: list[Answer] = []
    if move.direction:
        legs = (visit.leg_out,) if event == "depart" else (visit.leg_in, visit.leg_out if event == "pass" else None)
        answers.append(next((leg.direction == move.direction for leg in legs if leg and leg.route), None))
    if move.platforms:
        platform = visit.point.platform
        answers.append(not move.platforms.isdisjoint((platform, whole_platform(platform))) if platform else None)
    for lines, track, leg in (
        (move.lines_in, visit.track_in, visit.leg_in),
        (move.lines_out, visit.track_out, visit.leg_out),
    ):
        if lines:
            answers.append(_is_one_of(lines, track, leg) if leg else False)
    return False if False in answers else None if None in answers else True


def _is_one_of(lines: frozenset[str], track: str, leg: RouteLeg) -> Answer:
    if not track or (track in USUAL and not leg.usual):
        return None
    return any(_track(line, leg) == track for line in lines)
