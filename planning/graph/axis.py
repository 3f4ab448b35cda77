"""The places down the side of a graph, and how far apart they are."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby, pairwise

from planning.rules import Rules
from planning.trains.schedule import Schedule

# The TIPLOCs of one place.
Row = tuple[str, ...]


@dataclass(frozen=True)
class Axis:
    """`positions` are in metres if `by_distance`, and otherwise in seconds of running, booked ones if it says so."""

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
    geography, own = rules.geography, {point.location for point in train.points}
    rows, seen = [[train.points[0].location]], {train.points[0].location}
    for here, there in pairwise(point.location for point in train.points):
        if there in seen:
            continue
        order = next((geography.order[route] for route in geography.routes_joining(here, there)), {here: 0, there: 1})
        low, high = sorted((order[here], order[there]))
        between = [k for k in order if low <= order[k] <= high and k in timed and k not in own and k not in seen]
        last = order[here]
        for tiploc in sorted([there, *between], key=lambda tiploc: abs(order[tiploc] - order[here])):
            if order[tiploc] != last:
                rows.append([])
            rows[-1].insert(0 if tiploc == there else len(rows[-1]), tiploc)
            last = order[tiploc]
            seen.add(tiploc)
    return [tuple(row) for row in rows]


def spaced(rows: Sequence[Row], trains: Iterable[Schedule], rules: Rules) -> Axis:
    """The timetable's booked times come before those of the trains drawn, so that one wrong time shows as a kink."""
    gaps = _fitted(len(rows), _distances(rows, rules))
    by_distance = all(gaps)
    booked = [] if by_distance else list(_booked_times(rows, rules))
    if not by_distance:
        crossed = {gap for one, other, _ in booked for gap in range(one, other)}
        ends = {row for one, other, _ in booked for row in (one, other)}
        drawn = [
            (one, other, seconds)
            for one, other, seconds in _running_times(rows, trains)
            if not (crossed.issuperset(range(one, other)) and ends.issuperset((one, other)))
        ]
        gaps = [gap or 60 for gap in _fitted(len(rows), [*booked, *drawn])]
    return Axis(
        rows=tuple(rows),
        names=tuple(name_of(row[0], rules) for row in rows),
        positions=tuple(accumulate(gaps, initial=0.0)),
        by_distance=by_distance,
        by_booked_times=bool(booked),
    )


def _booked_times(rows: Sequence[Row], rules: Rules) -> Iterator[tuple[int, int, float]]:
    """The usual time of each timing load and stopping pattern. A link's quickest then spaces it."""
    if booked := rules.booked:
        row_of = numbered(rows)
        for origin, one in row_of.items():
            for destination in row_of.keys() & booked.onward(origin).keys():
                other = row_of[destination]
                usual = [time.usual for time in booked.usual_times(origin, destination).values() if time.usual]
                if usual and one != other:
                    yield min(one, other), max(one, other), min(usual)


def _distances(rows: Sequence[Row], rules: Rules) -> Iterator[tuple[int, int, float]]:
    """Between every two rows that BPLAN links, which need not be next to each other."""
    if catalogue := rules.catalogue:
        row_of = numbered(rows)
        for origin, one in row_of.items():
            for destination in row_of.keys() & catalogue.network_from(origin).keys():
                other = row_of[destination]
                yield min(one, other), max(one, other), catalogue.metres(origin, destination) or 0


def _running_times(rows: Sequence[Row], trains: Iterable[Schedule]) -> Iterator[tuple[int, int, float]]:
    row_of = numbered(rows)
    for train in trains:
        for start, end in pairwise(point for point in train.points if point.location in row_of):
            one, other = sorted((row_of[start.location], row_of[end.location]))
            yield one, other, end.reached - start.left


def _fitted(rows: int, spans: Iterable[tuple[int, int, float]]) -> list[float]:
    """Gaps between rows from lengths measured across one or more of them, with 0 for a gap that none crosses.

    Short spans share out the gaps, and the longer ones then scale them, so that a fast train is a straight line.
    """
    least: dict[tuple[int, int], float] = {}
    for one, other, length in spans:
        if length > 0 and one != other:
            least[one, other] = min(length, least.get((one, other), length))
    gaps = [0.0] * (rows - 1)
    for (one, other), length in sorted(least.items(), key=lambda item: item[0][1] - item[0][0]):
        known, unknown = sum(gaps[one:other]), gaps[one:other].count(0)
        share = max(length - known, length * unknown / (other - one) / 4) / (unknown or 1)
        gaps[one:other] = [gap or share for gap in gaps[one:other]]
        if (total := sum(gaps[one:other])) > length:
            gaps[one:other] = [gap * length / total for gap in gaps[one:other]]
    return gaps
