"""The platforms and lines that a train could use in place of its own."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from planning.checks.geography.codes import takes_a_platform
from planning.checks.geography.legs import NO_CODE
from planning.checks.two_trains.visits import USUAL, Visit, line_of, visits_of
from planning.pathing.paths import LINE, PLATFORM, Switch
from planning.rules import Rules
from planning.rules.catalogue import BUS
from planning.rules.leg_srts import SrtLeg, legs_of, srts_on
from planning.rules.sections import Sections
from planning.rules.stock import length_of
from planning.rules.trains import selects
from planning.trains.schedule import Schedule, TimingPoint

# If this train is in passenger service, or is electric, only another that is too shows that a track is open to it.
_SORTS = ("in service", "EMU")


class Line(NamedTuple):
    """A way over one leg: its codes at each end, and the tracks that the checks take them for."""

    code: str = ""
    path: str = ""
    leaves_by: str = ""
    arrives_by: str = ""


class Routing(NamedTuple):
    """A way through one place. `written` is the line code to show there, which is blank if the last one carries on."""

    line_in: Line
    platform: str
    line_out: Line
    written: str


@dataclass
class _Shown:
    """What the timetabled trains do at one of the train's places, coming and going as it does."""

    # Each line onward, with how many trains use it, and the least running time booked on it for this stopping pattern.
    lines: Counter[Line] = field(default_factory=Counter)
    quickest: dict[tuple[str, str], int] = field(default_factory=dict)
    # The platforms reached from each track, those left by each, and those used between two.
    reached: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    left: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    between: dict[tuple[str, str], set[str]] = field(default_factory=lambda: defaultdict(set))
    is_run_through: bool = False


def routings_of(train: Schedule, rules: Rules, timetable: Iterable[Schedule]) -> list[list[Routing]]:
    """For each timing point, its own routing first, and then every other that is part of a whole journey."""
    return _Survey(train, rules, timetable).routings()


def rerouted(train: Schedule, routings: Sequence[Routing], own: Sequence[Routing]) -> Schedule:
    points = (
        point if routing == asked else _on_tracks(point, routing.line_in.path, routing.platform, routing.written)
        for point, routing, asked in zip(train.points, routings, own, strict=True)
    )
    return replace(train, points=tuple(points))


def switches_of(routings: Sequence[Routing], own: Sequence[Routing]) -> tuple[Switch, ...]:
    switches = []
    for index, (routing, asked) in enumerate(zip(routings, own, strict=True)):
        if routing.platform != asked.platform:
            switches.append(Switch(index, PLATFORM, asked.platform, routing.platform))
        if routing.line_out != asked.line_out:
            was, now = _names(asked.line_out, routing.line_out)
            switches.append(Switch(index, LINE, was, now))
    return tuple(switches)


def _names(*lines: Line) -> list[str]:
    """Two lines that leave by one code differ in the code by which they arrive."""
    if len({line.code for line in lines}) > 1:
        return [line.code for line in lines]
    return [f"{line.code} to {line.path}" if line.path not in ("", line.code) else line.code for line in lines]


def _on_tracks(point: TimingPoint, path: str, platform: str, line: str) -> TimingPoint:
    return replace(point, path=path, platform=platform, line=line)


def _lines_of(visits: Sequence[Visit]) -> Iterator[Line]:
    carried = ""
    for visit in visits:
        if visit.after:
            carried = visit.point.line or visit.point.path or carried
            code = visit.point.line or ("" if visit.track_out in ("", *USUAL) else carried)
            yield Line(code, visit.after.point.path, visit.track_out, visit.after.track_in)


class _Survey:
    """Learns from the timetable which lines and platforms there are along a train's way, and how they connect."""

    def __init__(self, train: Schedule, rules: Rules, timetable: Iterable[Schedule]) -> None:
        self.train = train
        self.rules = rules
        self.sections = rules.derived(Sections)
        self.visits = visits_of(train, self.sections)
        self.shown = [_Shown() for _ in self.visits]
        self.indexes: dict[str, list[int]] = defaultdict(list)
        for index, visit in enumerate(self.visits):
            if visit.place in self.sections.places:
                self.indexes[visit.place].append(index)
        sorts = [sort for sort in _SORTS if selects(sort, train, train.points[0])]
        self._learn_from(train)
        for other in timetable:
            if other.by_rail and other.points and all(selects(sort, other, other.points[0]) for sort in sorts):
                self._learn_from(other)

    def routings(self) -> list[list[Routing]]:
        legs = zip(_lines_of(self.visits), legs_of(self.train), strict=True)
        lines = [[own, *self._other_lines(index, own, leg)] for index, (own, (_, _, leg)) in enumerate(legs)]
        lines_in = [[Line()], *lines]
        lines_out = [*lines, [Line()]]
        found = [list(self._through(index, lines_in[index], lines_out[index])) for index in range(len(self.visits))]
        # Keep only those that can be reached from the origin, and that lead on to the destination.
        for index in range(1, len(found)):
            reached = {routing.line_out for routing in found[index - 1]}
            found[index] = [routing for routing in found[index] if routing.line_in in reached]
        for index in reversed(range(len(found) - 1)):
            continued = {routing.line_in for routing in found[index + 1]}
            found[index] = [routing for routing in found[index] if routing.line_out in continued]
        return found

    def _learn_from(self, other: Schedule) -> None:
        visits = visits_of(other, self.sections)
        for theirs, line in zip(visits, (*_lines_of(visits), None), strict=True):
            for index in self.indexes.get(theirs.place, ()):
                self._note(self.visits[index], self.shown[index], theirs, line)

    def _note(self, own: Visit, shown: _Shown, theirs: Visit, line: Line | None) -> None:
        comes_alike = theirs.side_in == own.side_in
        goes_alike = theirs.side_out == own.side_out
        shown.is_run_through |= theirs.runs_through
        if theirs.stops or not own.stops:
            platform = theirs.point.platform
            if comes_alike:
                shown.reached[theirs.track_in].add(platform)
            if goes_alike:
                shown.left[theirs.track_out].add(platform)
            if comes_alike and goes_alike:
                shown.between[theirs.track_in, theirs.track_out].add(platform)
        if line and own.after and theirs.after and theirs.after.place == own.after.place:
            shown.lines[line] += 1
            # A train that stops at an end shows too what one that passes there can do.
            if (theirs.stops or not own.stops) and (theirs.after.stops or not own.after.stops):
                tracks = line.leaves_by, line.arrives_by
                shown.quickest[tracks] = min(
                    _net_running_time(theirs), shown.quickest.get(tracks, _net_running_time(theirs))
                )

    def _other_lines(self, index: int, own: Line, leg: SrtLeg) -> Iterator[Line]:
        visit = self.visits[index]
        if not (visit.leg_out and visit.leg_out.route):
            return
        codes = set(visit.leg_out.codes)
        if self.rules.catalogue:
            codes.update(track.code for track in self.rules.catalogue.network_from(leg.origin).get(leg.destination, ()))
        listed = [self._listed_line(index, code) for code in sorted(codes - {"", NO_CODE, BUS})]
        timetabled = sorted(self.shown[index].lines, key=lambda line: (-self.shown[index].lines[line], line))
        seen = {(own.leaves_by, own.arrives_by)}
        for line in (*timetabled, *listed):
            tracks = line.leaves_by, line.arrives_by
            if all(tracks) and tracks not in seen and self._is_timed_right(index, leg, line):
                if _has_headway(visit, own) and not _has_headway(visit, line):
                    continue
                seen.add(tracks)
                yield line

    def _listed_line(self, index: int, code: str) -> Line:
        start, end = self.train.points[index : index + 2]
        leaving, arriving = self._visits_at(replace(start, line=code), replace(end, path=""))
        return Line(code, "", leaving.track_out, arriving.track_in)

    def _is_timed_right(self, index: int, leg: SrtLeg, line: Line) -> bool:
        """It meets that line's SRT or, where the leg has no SRT, another train is booked as quickly on that line."""
        running = _net_running_time(self.visits[index])
        if srts := srts_on(self.rules, leg._replace(line=line.code, carried=line.code), self.train.dates):
            return running >= max(srts)
        quickest = self.shown[index].quickest.get((line.leaves_by, line.arrives_by))
        return quickest is not None and running >= quickest and not srts_on(self.rules, leg, self.train.dates)

    def _through(self, index: int, lines_in: list[Line], lines_out: list[Line]) -> Iterator[Routing]:
        """Those on the train's own lines and platform come first."""
        point = self.train.points[index]
        is_linked = any(link.location == point.location for link in self.train.associations)
        own_line_in = lines_in[0]
        own_line_out = lines_out[0]
        for line_in, line_out in product(lines_in, lines_out):
            written: str | None = point.line
            if line_in == own_line_in and line_out == own_line_out:
                platforms = {point.platform} | self._other_platforms(index, line_in, line_out)
            elif platforms := self._platforms_to_show(point, self._platforms(index, line_in, line_out)):
                written = self._code_to_write(index, line_in, line_out, own_line_out)
            if written is None:
                continue
            for platform in sorted(platforms, key=lambda name: (name != point.platform, len(name), name)):
                # A train that joins, divides or forms another here must keep its platform.
                if platform == point.platform or (not is_linked and self._is_long_enough(point, platform)):
                    yield Routing(line_in, platform, line_out, written)

    def _other_platforms(self, index: int, line_in: Line, line_out: Line) -> set[str]:
        """On its own lines. Where plain double track has two platforms, one is for each direction."""
        visit = self.visits[index]
        stated = {name for rule in self.rules.at("platform_length", visit.place) for name in rule["platform"].split()}
        is_plain = {visit.track_in, visit.track_out} <= {"", *USUAL} and not self._is_a_terminus(index)
        if (is_plain and len(stated) == 2 and visit.point.platform) or not (visit.stops or visit.point.platform):
            return set()
        return (self._platforms(index, line_in, line_out) | self._listed_platforms(index)) - {""}

    def _platforms(self, index: int, line_in: Line, line_out: Line) -> set[str]:
        """Those that timetabled trains show to lie between these lines. A blank is a way through with none."""
        point = self.train.points[index]
        shown = self.shown[index]
        tracks = line_in.arrives_by, line_out.leaves_by
        platforms = set(shown.between[tracks])
        platforms |= (shown.reached[line_in.arrives_by] & shown.left[line_out.leaves_by]) - {""}
        if point.stops or point.platform or takes_a_platform(point, self.rules):
            return platforms
        return {""} if platforms or line_in.arrives_by == line_out.leaves_by else set()

    def _platforms_to_show(self, point: TimingPoint, platforms: set[str]) -> set[str]:
        """A platform is left blank only where no train shows one, and a stop never loses its own."""
        if platforms == {""} and not (point.stops and point.platform):
            return platforms
        return platforms - {""}

    def _listed_platforms(self, index: int) -> set[str]:
        """The rules and BPLAN do not say which line a platform is on, so they serve only where that is plain."""
        visit = self.visits[index]
        stated = self.rules.at("platform_length", visit.place)
        if not visit.stops or visit.place not in self.indexes:
            return set()
        if self._is_a_terminus(index):
            in_bplan = self.rules.catalogue.platforms(visit.place) if self.rules.catalogue else ()
            return {name for rule in stated for name in rule["platform"].split()} | {track.code for track in in_bplan}
        ways = {visit.track_in, visit.track_out} - {""}
        return {name for rule in stated if {rule.direction} == ways for name in rule["platform"].split()}

    def _is_a_terminus(self, index: int) -> bool:
        place = self.visits[index].place
        geography = self.rules.geography
        routes = geography.routes_at.get(place, ())
        if len(routes) != 1 or self.shown[index].is_run_through:
            return False
        order = geography.order[routes[0]]
        return order[place] in (min(order.values()), max(order.values()))

    def _is_long_enough(self, point: TimingPoint, platform: str) -> bool:
        """The checks judge a train whose length is known. Any other keeps to platforms as long as its own."""
        if not point.stops:
            return True
        stated = self.rules.at("platform_length", point.location)
        metres = {name: rule.value or 0 for rule in stated for name in rule["platform"].split()}
        needed: float = metres.get(point.platform, 0)
        if length := length_of(self.train, point):
            shortest, longest = length
            if shortest == longest:
                return True
            needed = min(needed, longest)
        return metres.get(platform, needed) >= needed

    def _code_to_write(self, index: int, line_in: Line, line_out: Line, own: Line) -> str | None:
        """A blank code carries on the line before, so it stays blank only if that is still right."""
        points = self.train.points
        point = points[index]
        if index == len(points) - 1:
            return point.line
        before = [replace(points[index - 1], line=line_in.code)] if index else []
        after = replace(points[index + 1], path=line_out.path)
        first_choice = point.line if line_out == own or not point.line else line_out.code
        for code in (first_choice, line_out.code):
            *_, here, there = self._visits_at(*before, _on_tracks(point, line_in.path, point.platform, code), after)
            if (here.track_out, there.track_in) == (line_out.leaves_by, line_out.arrives_by):
                return code
        return None

    def _visits_at(self, *points: TimingPoint) -> list[Visit]:
        return visits_of(replace(self.train, points=points), self.sections)


def _has_headway(visit: Visit, line: Line) -> bool:
    leg = visit.leg_out
    return leg is not None and any(end.on(line_of(line.leaves_by)) for end in (leg.leaving, leg.reaching))


def _net_running_time(visit: Visit) -> int:
    return visit.after.reached - visit.left - visit.point.allowances if visit.after else 0
