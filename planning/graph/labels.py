"""Finds room for the words on a graph. Everything here is in pixels."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import atan2, degrees, hypot

Point = tuple[float, float]
Line = tuple[Point, Point]
Cell = tuple[int, int]

_CELL = 4
_BESIDE = 9


class Room:
    """A coarse map of the plot. A label never covers another, and covers as few lines as it can."""

    def __init__(self, left: float, top: float, right: float, bottom: float) -> None:
        self._across = range(int(left // _CELL), int(right // _CELL) + 1)
        self._down = range(int(top // _CELL), int(bottom // _CELL) + 1)
        self._inked: Counter[Cell] = Counter()
        self._taken: set[Cell] = set()

    def ink(self, line: Line, weight: int) -> None:
        self._inked.update({(int(x // _CELL), int(y // _CELL)): weight for x, y in _along(line, _CELL / 2)})

    def badge(self, near: Sequence[Point], radius: float) -> Point:
        """The first of these spots that is free, or else the first."""
        covers = [_cells((x, y), (1, 0), 2 * radius, 2 * radius) for x, y in near]
        chosen = next((index for index, cells in enumerate(covers) if self._is_free(cells)), 0)
        self._taken |= covers[chosen]
        return near[chosen]

    def label(self, lines: Sequence[Line], width: float, height: float) -> tuple[Point, float] | None:
        """The centre and angle of a label that lies beside one of a train's lines, as early on it as is clear."""
        best: tuple[float, set[Cell], Point, float] | None = None
        for tried, (centre, way, overhang) in enumerate(_spots(lines, width)):
            cells = _cells(centre, way, width, height)
            if self._is_free(cells):
                cost = sum(self._inked[cell] for cell in cells if cell in self._inked) + overhang / 4 + tried / 10
                if best is None or cost < best[0]:
                    best = cost, cells, centre, degrees(atan2(way[1], way[0]))
            if best and best[0] <= tried / 10:
                break
        if best is None:
            return None
        self._taken |= best[1]
        return best[2], best[3]

    def _is_free(self, cells: set[Cell]) -> bool:
        return self._taken.isdisjoint(cells) and all(x in self._across and y in self._down for x, y in cells)


def spread(wanted: Sequence[float], gap: float, top: float) -> list[float]:
    """Positions in the same order and at least `gap` apart, each crowd centred on where it wanted to be."""
    crowds: list[tuple[float, int]] = []
    for index, position in enumerate(wanted):
        total, count = position - index * gap, 1
        while crowds and crowds[-1][0] / crowds[-1][1] > total / count:
            before = crowds.pop()
            total, count = total + before[0], count + before[1]
        crowds.append((total, count))
    starts = [total / count for total, count in crowds for _ in range(count)]
    last = wanted[-1] - (len(wanted) - 1) * gap
    return [max(min(start, last), top) + index * gap for index, start in enumerate(starts)]


def _along(line: Line, step: float) -> Iterator[Point]:
    (x, y), (to_x, to_y) = line
    steps = max(int(hypot(to_x - x, to_y - y) / step), 1)
    for done in range(steps + 1):
        yield x + (to_x - x) * done / steps, y + (to_y - y) * done / steps


def _spots(lines: Sequence[Line], width: float) -> Iterator[tuple[Point, Point, float]]:
    """Each with the way that its line runs, and by how much the label is longer than that line."""
    for (x, y), (to_x, to_y) in lines:
        if length := hypot(to_x - x, to_y - y):
            dx, dy = (to_x - x) / length, (to_y - y) / length
            spare = max(length - width, 0)
            for distance in range(0, int(spare) + 1, 16) if spare > 16 else (spare / 2,):
                middle = min(width, length) / 2 + distance
                for side in (_BESIDE, -_BESIDE):
                    yield (x + dx * middle + dy * side, y + dy * middle - dx * side), (dx, dy), max(width - length, 0)


def _cells(centre: Point, way: Point, width: float, height: float) -> set[Cell]:
    (x, y), (dx, dy) = centre, way
    lengthwise = [width * (step / 12 - 0.5) for step in range(13)]
    crosswise = [height * (step / 3 - 0.5) for step in range(4)]
    return {
        (int((x + dx * a - dy * b) // _CELL), int((y + dy * a + dx * b) // _CELL))
        for a in lengthwise
        for b in crosswise
    }
