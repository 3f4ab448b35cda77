"""A train at each of its timing points, with the track by which it comes and goes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from planning.rules.moves import Movement
from planning.rules.sections import RouteLeg, Sections, Side
from planning.rules.trains import Answer, all_hold
from planning.trains.schedule import Schedule, TimingPoint

# A track is written as one of USUAL for that direction's usual line, as SINGLE, or as a line code such as DML or 3.
# It is empty if it is not known.
USUAL = ("down", "up")
SINGLE = "single"


@dataclass(slots=True, eq=False)
class Visit:
    """A train at one timing point, linked to its visits `before` and `after`.

    Each pair of `_in` and `_out` fields is for the way that it comes and the way that it goes.
    """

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
        """Whether it goes on, and does not start, end or reverse here."""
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
        """Back as far as the last place where every train is timed."""
        visit = self.before
        while visit:
            yield visit
            visit = visit.before if visit.optional else None


def visits_of(schedule: Schedule, sections: Sections) -> list[Visit]:
    visits = [
        Visit(point, point.location, point.reached, point.left, stops=point.passing is None)
        for point in schedule.points
    ]
    # The line code that the train was last known to be on, and the route of that leg.
    carried = ""
    last_route = ""
    for start, end in pairwise(visits):
        leg = sections.leg(start.place, end.place)
        start_is_optional, end_is_optional = leg.optional
        start.optional = start.optional and start_is_optional
        if last_route != leg.route and carried not in leg.codes:
            carried = ""
        line_out = start.point.line or _line_for_a_blank(start, leg, carried) or end.point.path
        line_in = end.point.path or line_out

        start.after = end
        start.leg_out = leg
        start.side_out = leg.side_out
        start.track_out = _track(line_out, leg)

        end.before = start
        end.leg_in = leg
        end.side_in = leg.side_in
        end.optional = end_is_optional
        end.track_in = start.track_out if line_in == line_out else _track(line_in, leg)

        carried = line_in
        last_route = leg.route
    return visits


def _line_for_a_blank(start: Visit, leg: RouteLeg, carried: str) -> str:
    """A blank code means no change of line, except where the geography lists "no code" as a line of its own."""
    if "-" not in leg.codes:
        return carried
    return carried if start.optional and carried in leg.codes else ""


@lru_cache(maxsize=8192)
def _track(line: str, leg: RouteLeg) -> str:
    """The track that a line code means on this leg."""
    if any(_within(leg, stretch.places) for stretch in leg.single_lines):
        return SINGLE
    if line in ("", "-"):
        has_several_lines = leg.leaving.lines or (len(leg.codes) > 1 and "-" not in leg.codes and not leg.usual)
        return "" if has_several_lines else leg.direction
    if usual := dict(leg.usual).get(line):
        return usual
    if line.isdigit() or line.startswith(("U", "D")):
        return line
    # ML is DML for a down train, and UML for an up train.
    return leg.direction[0].upper() + line


def _within(leg: RouteLeg, places: frozenset[str]) -> bool:
    return leg.leaving.place in places and leg.reaching.place in places


def line_of(track: str) -> str:
    """The code by which its headway is looked up."""
    return "" if track in (*USUAL, SINGLE) else track


def same_track(one: str, other: str) -> Answer:
    if not (one and other):
        return None
    if one == other:
        return True
    # An unfamiliar code may or may not be the usual line.
    return None if (one in USUAL) != (other in USUAL) else False


def same_way_in(one: Visit, other: Visit) -> Answer:
    return same_track(one.track_in, other.track_in) if one.side_in and one.side_in == other.side_in else False


def same_way_out(one: Visit, other: Visit) -> Answer:
    return same_track(one.track_out, other.track_out) if one.side_out and one.side_out == other.side_out else False


def same_platform(one: Visit, other: Visit) -> Answer:
    """13A and 13B are two platforms, and either may be in the way of a train in 13."""
    first = one.point.platform
    second = other.point.platform
    if not (first and second):
        return None
    if first == second:
        return True
    return None if first == whole_platform(second) or second == whole_platform(first) else False


def whole_platform(platform: str) -> str:
    """13 for 13A."""
    return platform[:-1] if platform[:-1].isdigit() and platform[-1].isalpha() else platform


def makes(move: Movement, visit: Visit, event: str) -> Answer:
    """Whether the train, as it arrives, passes or departs, is making this move."""
    if move.events and event not in move.events:
        return False
    if move.came_from and not any(other.place in move.came_from for other in visit.backward()):
        return False
    if move.goes_to and not any(other.place in move.goes_to for other in visit.onward()):
        return False
    answers: list[Answer] = []
    if move.direction:
        answers.append(_is_going(move.direction, visit, event))
    if move.platforms:
        platform = visit.point.platform
        answers.append(not move.platforms.isdisjoint((platform, whole_platform(platform))) if platform else None)
    for lines, track, leg in (
        (move.lines_in, visit.track_in, visit.leg_in),
        (move.lines_out, visit.track_out, visit.leg_out),
    ):
        if lines:
            answers.append(_is_one_of(lines, track, leg) if leg else False)
    return all_hold(*answers)


def _is_going(direction: str, visit: Visit, event: str) -> Answer:
    """A passing train goes by the direction in which it comes or, if that is not known, in which it leaves."""
    if event != "depart" and visit.leg_in and visit.leg_in.route:
        return visit.leg_in.direction == direction
    if event != "arrive" and visit.leg_out and visit.leg_out.route:
        return visit.leg_out.direction == direction
    return None


def _is_one_of(lines: frozenset[str], track: str, leg: RouteLeg) -> Answer:
    if not track or (track in USUAL and not leg.usual):
        return None
    return any(_track(line, leg) == track for line in lines)
