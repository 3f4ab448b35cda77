"""Trains as lines on a graph. Times here are seconds after the midnight that begins the day shown."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Literal

from planning.dates.running_dates import Dates
from planning.graph.axis import Axis
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule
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
        return range(*sorted((self.origin, self.destination)))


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
                strokes = [k for k in strokes_of(train, axis, rules, offset) if k.start < end and k.end > start]
                if strokes:
                    yield Trace(train, role, later, tuple(strokes))


def strokes_of(train: Schedule, axis: Axis, rules: Rules, offset: int = 0) -> list[Stroke]:
    row_of, points, geography = axis.row_of, train.points, rules.geography
    strokes: list[Stroke] = []
    last, line, leaving_on = -1, "", ""
    for index, point in enumerate(points):
        line = point.line or line  # a blank means no change
        if (row := row_of.get(point.location)) is None:
            continue
        if last >= 0:
            before, skipped = points[last], [k.location for k in points[last + 1 : index]]
            routes = set(geography.routes_joining(before.location, point.location))
            known = [geography.routes_at[k] for k in skipped if k in geography.routes_at]
            origin = row_of[before.location]
            stayed = all(routes.intersection(k) for k in known) and len(skipped) - len(known) <= _MOST_UNKNOWN
            if not skipped or (stayed and origin != row):
                way = (row > origin) - (row < origin)
                strokes.append(Stroke(before.left + offset, point.reached + offset, origin, row, way, leaving_on))
        if point.left > point.reached:
            strokes.append(Stroke(point.reached + offset, point.left + offset, row, row, 0, line))
        last, leaving_on = index, line
    for index, stroke in enumerate(strokes):  # a stand belongs with the run to it, or else the run from it
        if not stroke.way and (run := next((k for k in (*strokes[index::-1], *strokes[index:]) if k.way), None)):
            strokes[index] = replace(stroke, way=run.way, line=run.line)
    return strokes


def lines_used(strokes: Iterable[Stroke]) -> dict[tuple[int, int], str]:
    """The line code for each gap between rows and each way."""
    return {(gap, stroke.way): stroke.line for stroke in strokes for gap in stroke.gaps if stroke.line}


def busiest_lines(traces: Sequence[Trace]) -> dict[tuple[int, int], str]:
    """Each way's most used line, wherever it is used."""
    strokes = [stroke for trace in traces for stroke in trace.strokes if stroke.line]
    counts: Counter[tuple[int, str]] = Counter()
    for stroke in strokes:
        counts[stroke.way, stroke.line] += len(stroke.gaps)
    busiest = dict(key for key, _ in reversed(counts.most_common()))
    if len({(stroke.way, stroke.line) for stroke in strokes if stroke.line in busiest.values()}) > len(busiest):
        busiest = dict.fromkeys(busiest, counts.most_common(1)[0][0][1])  # the same codes serve both ways
    return lines_used(stroke for stroke in strokes if busiest[stroke.way] == stroke.line)


def set_apart(trace: Trace, lines: dict[tuple[int, int], str], rules: Rules) -> Trace:
    """Notes where a train is on a line other than these, so that passing there is not read as overtaking."""
    usual = [set(rule.line.split()) for rule in rules.of_kind("usual_line")]
    strokes, other = [], False
    for stroke in trace.strokes:
        if stroke.gaps:
            own = lines.get((stroke.gaps[:: stroke.way][0], stroke.way), stroke.line)
            other = stroke.line not in ("", own) and not any({own, stroke.line} <= codes for codes in usual)
        strokes.append(replace(stroke, on_other_line=other))
    return replace(trace, strokes=tuple(strokes))
