"""Finds room for the words on a graph. Everything here is in pixels."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import atan2, degrees, hypot, inf
from typing import NamedTuple

Point = tuple[float, float]
Line = tuple[Point, Point]
Cell = tuple[int, int]

_CELL_SIZE = 4
_DISTANCE_FROM_LINE = 9
_STEP_ALONG_LINE = 16


class _Spot(NamedTuple):
    """Somewhere to put a label. `direction` is a unit vector, and `overhang` how much longer it is than its line."""

    centre: Point
    direction: Point
    overhang: float


class _Crowd(NamedTuple):
    """Names that are spread out as one block. `total` is the sum of the offsets that they want."""

    total: float
    size: int

    @property
    def offset(self) -> float:
        return self.total / self.size


class Room:
    """A coarse map of the plot. A label never covers another, and covers as few lines as it can."""

    def __init__(self, left: float, top: float, right: float, bottom: float) -> None:
        self._across = range(int(left // _CELL_SIZE), int(right // _CELL_SIZE) + 1)
        self._down = range(int(top // _CELL_SIZE), int(bottom // _CELL_SIZE) + 1)
        self._inked: Counter[Cell] = Counter()
        self._taken: set[Cell] = set()

    def ink(self, line: Line, weight: int) -> None:
        """Notes that a line is drawn here. `weight` is the cost of covering each of its cells."""
        points = _along(line, step=_CELL_SIZE / 2)
        self._inked.update({(int(across // _CELL_SIZE), int(down // _CELL_SIZE)): weight for across, down in points})

    def badge(self, near: Sequence[Point], radius: float) -> Point:
        """The first of these spots that is free, or else the first."""
        covers = [_cells(centre, direction=(1, 0), width=2 * radius, height=2 * radius) for centre in near]
        chosen = next((index for index, cells in enumerate(covers) if self._is_free(cells)), 0)
        self._taken |= covers[chosen]
        return near[chosen]

    def label(self, lines: Sequence[Line], width: float, height: float) -> tuple[Point, float] | None:
        """The centre and angle of a label that lies beside one of a train's lines, as early on it as is clear."""
        best: _Spot | None = None
        least_cost = inf
        for tried, spot in enumerate(_spots(lines, width)):
            cost_of_lateness = tried / 10
            cells = _cells(spot.centre, spot.direction, width, height)
            if self._is_free(cells):
                ink_covered = sum(self._inked[cell] for cell in cells if cell in self._inked)
                cost = ink_covered + spot.overhang / 4 + cost_of_lateness
                if cost < least_cost:
                    best = spot
                    least_cost = cost
            if least_cost <= cost_of_lateness:  # no later spot can do better
                break
        if best is None:
            return None
        self._taken |= _cells(best.centre, best.direction, width, height)
        dx, dy = best.direction
        return best.centre, degrees(atan2(dy, dx))

    def _is_free(self, cells: set[Cell]) -> bool:
        return self._taken.isdisjoint(cells) and all(
            across in self._across and down in self._down for across, down in cells
        )


def spread(wanted: Sequence[float], gap: float, top: float) -> list[float]:
    """Positions in the same order and at least `gap` apart, each crowd centred on where it wanted to be.

    Each position is `index * gap` plus an offset, so they are far enough apart if the offsets never fall. Where one
    would, it joins the crowd before it, and they all take their mean.
    """
    crowds: list[_Crowd] = []
    for index, position in enumerate(wanted):
        crowd = _Crowd(total=position - index * gap, size=1)
        while crowds and crowds[-1].offset > crowd.offset:
            before = crowds.pop()
            crowd = _Crowd(crowd.total + before.total, crowd.size + before.size)
        crowds.append(crowd)
    offsets = [crowd.offset for crowd in crowds for _ in range(crowd.size)]
    greatest = wanted[-1] - (len(wanted) - 1) * gap
    return [max(min(offset, greatest), top) + index * gap for index, offset in enumerate(offsets)]


def _along(line: Line, step: float) -> Iterator[Point]:
    (x, y), (to_x, to_y) = line
    steps = max(int(hypot(to_x - x, to_y - y) / step), 1)
    for done in range(steps + 1):
        yield x + (to_x - x) * done / steps, y + (to_y - y) * done / steps


def _spots(lines: Sequence[Line], width: float) -> Iterator[_Spot]:
    """Along each line in turn, on one side of it and then the other."""
    for line in lines:
        (x, y), (to_x, to_y) = line
        length = hypot(to_x - x, to_y - y)
        if not length:
            continue
        dx = (to_x - x) / length
        dy = (to_y - y) / length
        spare = max(length - width, 0)
        distances = range(0, int(spare) + 1, _STEP_ALONG_LINE) if spare > _STEP_ALONG_LINE else (spare / 2,)
        for distance in distances:
            middle = min(width, length) / 2 + distance
            for side in (_DISTANCE_FROM_LINE, -_DISTANCE_FROM_LINE):
                centre = (x + dx * middle + dy * side, y + dy * middle - dx * side)
                yield _Spot(centre, direction=(dx, dy), overhang=max(width - length, 0))


def _cells(centre: Point, direction: Point, width: float, height: float) -> set[Cell]:
    """Those that a turned rectangle covers, found by sampling it at 13 by 4 points."""
    x, y = centre
    dx, dy = direction
    lengthwise = [width * (step / 12 - 0.5) for step in range(13)]
    crosswise = [height * (step / 3 - 0.5) for step in range(4)]
    return {
        (int((x + dx * along - dy * across) // _CELL_SIZE), int((y + dy * along + dx * across) // _CELL_SIZE))
        for along in lengthwise
        for across in crosswise
    }
