"""The places down the side of a graph, and how far apart they are."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from planning.rules import Rules
from planning.trains.schedule import Schedule

# The TIPLOCs of one place, which share a row of the graph.
Row = tuple[str, ...]
_GAP_IF_UNKNOWN = 60


class _Span(NamedTuple):
    """A length, in metres or seconds, from one row to a lower one."""

    upper: int
    lower: int
    length: float

    @classmethod
    def between(cls, one: int, other: int, length: float) -> "_Span":
        return cls(one, other, length) if one < other else cls(other, one, length)


@dataclass(frozen=True)
class Axis:
    """`positions` are in metres if `by_distance`, and otherwise in seconds of running time."""

    rows: tuple[Row, ...]
    names: tuple[str, ...]
    positions: tuple[float, ...]
    by_distance: bool
    by_booked_times: bool = False

    @property
    def spacing(self) -> str:
        if self.by_distance:
            return "BPLAN distance"
        return "booked running time" if self.by_booked_times else "running time"

    @cached_property
    def row_of(self) -> dict[str, int]:
        return numbered(self.rows)


def numbered(rows: Iterable[Row]) -> dict[str, int]:
    return {tiploc: number for number, row in enumerate(rows) for tiploc in row}


def name_of(tiploc: str, rules: Rules) -> str:
    return rules.label(tiploc).removesuffix(f" ({tiploc})")


def along_route(route: str, rules: Rules, timed: set[str]) -> list[Row]:
    """In the down direction, leaving out the places at which no train is timed."""
    order = rules.geography.order[route]
    return [tuple(row) for _, row in groupby((tiploc for tiploc in order if tiploc in timed), order.get)]


def along_journey(train: Schedule, rules: Rules, timed: set[str]) -> list[Row]:
    """Its own timing points, and those between them at which other trains are timed. A place comes once."""
    places = [point.location for point in train.points]
    timed_by_others = timed.difference(places)
    rows = [[places[0]]]
    seen = {places[0]}
    for here, there in pairwise(places):
        if there in seen:
            continue
        routes = rules.geography.routes_joining(here, there)
        order = next((rules.geography.order[route] for route in routes), {here: 0, there: 1})
        low, high = sorted((order[here], order[there]))
        between = [
            tiploc
            for tiploc in order
            if low <= order[tiploc] <= high and tiploc in timed_by_others and tiploc not in seen
        ]
        last_position = order[here]
        for tiploc in sorted([there, *between], key=lambda tiploc: abs(order[tiploc] - order[here])):
            if order[tiploc] != last_position:
                rows.append([])
            if tiploc == there:  # a row is named after its first TIPLOC
                rows[-1].insert(0, tiploc)
            else:
                rows[-1].append(tiploc)
            last_position = order[tiploc]
            seen.add(tiploc)
    return [tuple(row) for row in rows]


def spaced(rows: Sequence[Row], trains: Iterable[Schedule], rules: Rules) -> Axis:
    """The timetable's booked times come before those of the trains drawn, so that one wrong time shows as a kink."""
    gaps = _fitted(len(rows), _distances(rows, rules))
    by_distance = all(gaps)
    booked = [] if by_distance else list(_booked_times(rows, rules))
    if not by_distance:
        gaps_booked = {gap for span in booked for gap in range(span.upper, span.lower)}
        rows_booked = {row for span in booked for row in (span.upper, span.lower)}
        drawn = [
            span
            for span in _running_times(rows, trains)
            if not (gaps_booked.issuperset(range(span.upper, span.lower)) and {span.upper, span.lower} <= rows_booked)
        ]
        gaps = [gap or _GAP_IF_UNKNOWN for gap in _fitted(len(rows), [*booked, *drawn])]
    return Axis(
        rows=tuple(rows),
        names=tuple(name_of(row[0], rules) for row in rows),
        positions=tuple(accumulate(gaps, initial=0.0)),
        by_distance=by_distance,
        by_booked_times=bool(booked),
    )


def _booked_times(rows: Sequence[Row], rules: Rules) -> Iterator[_Span]:
    """For each link, the least of the usual times of its timing loads and stopping patterns."""
    if booked := rules.booked:
        row_of = numbered(rows)
        for origin, one in row_of.items():
            for destination in row_of.keys() & booked.onward(origin).keys():
                other = row_of[destination]
                usual = [time.usual for time in booked.usual_times(origin, destination).values() if time.usual]
                if usual and one != other:
                    yield _Span.between(one, other, min(usual))


def _distances(rows: Sequence[Row], rules: Rules) -> Iterator[_Span]:
    """Between every two rows that BPLAN links, which need not be next to each other."""
    if catalogue := rules.catalogue:
        row_of = numbered(rows)
        for origin, one in row_of.items():
            for destination in row_of.keys() & catalogue.network_from(origin).keys():
                yield _Span.between(one, row_of[destination], catalogue.metres(origin, destination) or 0)


def _running_times(rows: Sequence[Row], trains: Iterable[Schedule]) -> Iterator[_Span]:
    """Each different one that these trains are booked."""
    row_of = numbered(rows)
    runs = dict.fromkeys(
        (row_of[start.location], row_of[end.location], end.reached - start.left)
        for train in trains
        for start, end in pairwise(point for point in train.points if point.location in row_of)
    )
    return (_Span.between(one, other, seconds) for one, other, seconds in runs)


def _fitted(rows: int, spans: Iterable[_Span]) -> list[float]:
    """Gaps between rows from lengths measured across one or more of them, with 0 for a gap that none crosses.

    Short spans share out the gaps, and the longer ones then scale them, so that a fast train is a straight line.
    """
    least: dict[tuple[int, int], float] = {}
    for upper, lower, length in spans:
        if length > 0 and upper != lower:
            least[upper, lower] = min(length, least.get((upper, lower), length))
    distinct = [_Span(upper, lower, length) for (upper, lower), length in least.items()]
    gaps = [0.0] * (rows - 1)
    for upper, lower, length in sorted(distinct, key=lambda span: span.lower - span.upper):
        crossed = gaps[upper:lower]
        if unknown := crossed.count(0):
            # The unknown gaps share what is left of the length, and get at least a quarter of an even share.
            to_share = max(length - sum(crossed), length * unknown / len(crossed) / 4)
            crossed = [gap or to_share / unknown for gap in crossed]
        total = sum(crossed)
        gaps[upper:lower] = [gap * length / total for gap in crossed] if total > length else crossed
    return gaps
