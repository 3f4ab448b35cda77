"""Trains as lines on a graph. Times here are seconds after the midnight that begins the day shown."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Literal

from planning.dates.running_dates import Dates
from planning.graph.axis import Axis
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint
from planning.values import value_object

Role = Literal["neighbour", "involved", "suggested", "highlighted"]
# A train timed at more unknown places than this between two of the graph's is taken to have gone another way.
_MOST_UNKNOWN = 4


@value_object
class Stroke:
    """A run from one row to another, or a stand at one. `way` is 1 down the page, -1 up it, and 0 if it never moves."""

    start: int
    end: int
    origin: int
    destination: int
    way: int
    line: str
    on_other_line: bool = False

    @property
    def gaps(self) -> range:
        """The gaps between rows that it crosses, each numbered as the row above it. A stand crosses none."""
        return range(min(self.origin, self.destination), max(self.origin, self.destination))


@value_object
class Trace:
    schedule: Schedule
    role: Role
    # The day on which the train starts, counted from the day shown.
    days_later: int
    strokes: tuple[Stroke, ...]


def days_around(day: date) -> dict[int, Dates]:
    """The days on which a train that is running on this one, or just after its midnight, may have started."""
    return {later: Dates.of([day + timedelta(later)]) for later in (-2, -1, 0, 1)}


def traces_of(
    trains: Iterable[tuple[Schedule, Dates, Role]], axis: Axis, rules: Rules, day: date, start: int, end: int
) -> Iterator[Trace]:
    days = days_around(day)
    for train, dates, role in trains:
        for later, on in days.items():
            offset = later * DAY_SECONDS
            if train.points[0].reached + offset < end and train.points[-1].left + offset > start and dates & on:
                strokes = [
                    stroke
                    for stroke in strokes_of(train, axis, rules, offset)
                    if stroke.start < end and stroke.end > start
                ]
                if strokes:
                    yield Trace(train, role, later, tuple(strokes))


def strokes_of(train: Schedule, axis: Axis, rules: Rules, offset: int = 0) -> list[Stroke]:
    points = train.points
    strokes: list[Stroke] = []
    line = ""
    # The last of its points that is on the graph, and the line by which it left there.
    last_index: int | None = None
    last_line = ""
    for index, point in enumerate(points):
        line = point.line or line  # a blank means no change
        row = axis.row_of.get(point.location)
        if row is None:
            continue
        if last_index is not None:
            before = points[last_index]
            origin = axis.row_of[before.location]
            skipped = points[last_index + 1 : index]
            if not skipped or (origin != row and _keeps_to_the_route(before, skipped, point, rules)):
                run = Stroke(
                    start=before.left + offset,
                    end=point.reached + offset,
                    origin=origin,
                    destination=row,
                    way=_way(origin, row),
                    line=last_line,
                )
                strokes.append(run)
        if point.left > point.reached:
            stand = Stroke(
                start=point.reached + offset, end=point.left + offset, origin=row, destination=row, way=0, line=line
            )
            strokes.append(stand)
        last_index = index
        last_line = line
    _give_stands_a_way(strokes)
    return strokes


def _way(origin: int, destination: int) -> int:
    if origin == destination:
        return 0
    return 1 if destination > origin else -1


def _keeps_to_the_route(start: TimingPoint, skipped: Sequence[TimingPoint], end: TimingPoint, rules: Rules) -> bool:
    """Whether the points that are not on the graph lie along it, so that a line from start to end is true."""
    routes_at = rules.geography.routes_at
    routes = set(rules.geography.routes_joining(start.location, end.location))
    known = [point.location for point in skipped if point.location in routes_at]
    are_on_it = all(routes.intersection(routes_at[place]) for place in known)
    return are_on_it and len(skipped) - len(known) <= _MOST_UNKNOWN


def _give_stands_a_way(strokes: list[Stroke]) -> None:
    """A stand takes the direction and line of the run to it, or else of the run from it."""
    for index, stroke in enumerate(strokes):
        if not stroke.way:
            back_then_forward = (*reversed(strokes[:index]), *strokes[index:])
            if run := next((other for other in back_then_forward if other.way), None):
                strokes[index] = replace(stroke, way=run.way, line=run.line)


def lines_used(strokes: Iterable[Stroke]) -> dict[tuple[int, int], str]:
    """The line code for each gap between rows and each way."""
    return {(gap, stroke.way): stroke.line for stroke in strokes for gap in stroke.gaps if stroke.line}


def busiest_lines(traces: Sequence[Trace]) -> dict[tuple[int, int], str]:
    """Each way's most used line, wherever it is used."""
    strokes = [stroke for trace in traces for stroke in trace.strokes if stroke.line]
    counts: Counter[tuple[int, str]] = Counter()
    for stroke in strokes:
        counts[stroke.way, stroke.line] += len(stroke.gaps)
    ranked = [way_and_line for way_and_line, _ in counts.most_common()]
    busiest: dict[int, str] = {}
    for way, line in ranked:
        busiest.setdefault(way, line)
    # Where the same codes serve both ways, as ML and RL do, one line is chosen for both.
    if any(line in busiest.values() and line != busiest[way] for way, line in ranked):
        _, busiest_of_all = ranked[0]
        busiest = dict.fromkeys(busiest, busiest_of_all)
    return lines_used(stroke for stroke in strokes if busiest[stroke.way] == stroke.line)


def set_apart(trace: Trace, lines: dict[tuple[int, int], str], rules: Rules) -> Trace:
    """Notes where a train is on a line other than these, so that passing there is not read as overtaking."""
    usual = [set(rule.line.split()) for rule in rules.of_kind("usual_line")]
    strokes = []
    on_other_line = False  # a stand is as the run before it
    for stroke in trace.strokes:
        if gaps := stroke.gaps:
            first_gap = gaps[0] if stroke.way > 0 else gaps[-1]
            solid = lines.get((first_gap, stroke.way), stroke.line)
            is_same = stroke.line in ("", solid) or any({solid, stroke.line} <= codes for codes in usual)
            on_other_line = not is_same
        strokes.append(replace(stroke, on_other_line=on_other_line))
    return replace(trace, strokes=tuple(strokes))
