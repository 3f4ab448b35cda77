"""Draws a graph. It uses attributes and no stylesheet, so it looks the same on a page, in a report and on paper."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from planning.graph.axis import Axis
from planning.graph.conflicts import Mark
from planning.graph.labels import Line, Point, Room, spread
from planning.graph.traces import Role, Stroke, Trace
from planning.trains.schedule import show_time

WIDTH = 1120
_TOP, _RIGHT, _NAME_GAP, _LONGEST_NAME = 40, WIDTH - 84, 14, 30
_INK, _QUIET, _RULE, _RED, _AMBER = "#14181c", "#4d565e", "#d5dadf", "#b3201a", "#8a6100"
_PENS: dict[Role, tuple[str, float]] = {
    "neighbour": ("#7d8791", 1.2),
    "involved": (_INK, 1.6),
    "suggested": ("#00663a", 2.4),
    "highlighted": ("#12436d", 3.6),
}
_DOTTED, _DASHED = ' stroke-dasharray="0.5 3.5" stroke-linecap="round"', ' stroke-dasharray="8 4"'


def pen(role: Role, on_other_line: bool = False) -> str:
    colour, width = _PENS[role]
    dashes = _DASHED if role == "suggested" else _DOTTED if on_other_line else ""
    return f'fill="none" stroke="{colour}" stroke-width="{width + 0.4 * on_other_line:g}"{dashes}'


def shape(severity: str, x: float, y: float, number: object = "") -> str:
    """A solid diamond for an error, and an open circle for a warning."""
    if severity == "error":
        outline = f'<path d="M{x:.1f} {y - 12:.1f}l12 12-12 12-12-12z" fill="{_RED}" stroke="#fff"/>'
    else:
        outline = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="9" fill="#fff" stroke="{_AMBER}" stroke-width="2"/>'
    size = 11 if len(str(number)) < 3 else 8
    style = (
        f'font-size="{size}" font-weight="700" text-anchor="middle" fill="{"#fff" if severity == "error" else _INK}"'
    )
    return f'{outline}<text x="{x:.1f}" y="{y + 4:.1f}" {style}>{number}</text>'


def sample(drawing: str) -> str:
    """For a key."""
    return f'<svg width="36" height="24" viewBox="0 0 36 24" aria-hidden="true">{drawing}</svg>'


class Plot:
    def __init__(self, axis: Axis, start: int, end: int, used: set[int]) -> None:
        """Only the rows `used`, and the two ends, are ruled and named."""
        self.axis, self.start, self.end = axis, start, end
        self.rows = sorted(used | {0, len(axis.rows) - 1})
        names = (axis.names[row] for row in self.rows)
        self.names = [name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…" for name in names]
        self.left = 30 + 7 * max(map(len, self.names))
        height = max(min(60 * len(axis.rows), 460), 15 * len(self.rows))
        self.ys = [_TOP + height * position / axis.positions[-1] for position in axis.positions]
        self._name_ys = spread([self.ys[row] for row in self.rows], _NAME_GAP, _TOP)
        self.bottom = _TOP + height
        self.room = Room(self.left, _TOP - 16, _RIGHT, self.bottom + 16)
        self.unlabelled = self._apart = 0

    def draw(self, traces: Sequence[Trace], marks: Sequence[Mark], description: str) -> str:
        # Each way has its own side of a place's rule, so that the dwells of the two do not hide each other.
        self._apart = 2 * ({1, -1} <= {stroke.way for trace in traces for stroke in trace.strokes})
        ordered = sorted(traces, key=lambda trace: list(_PENS).index(trace.role))
        trains = [self._train(trace) for trace in ordered]
        badges = [self._mark(mark) for mark in {(k.conflict.number, k.row, k.time): k for k in marks}.values()]
        headcodes = [self._headcode(trace) for trace in reversed(ordered)]
        layers = *self._clock(), *self._rules(), *trains, *headcodes, *badges, *self._names()
        size = f"{WIDTH} {self.bottom + _TOP}"
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" class="train-graph" viewBox="0 0 {size}" role="img" '
            f'aria-label="{escape(description)}" font-family="system-ui, Arial, sans-serif" font-size="12" '
            f'stroke-linejoin="round">{"".join(layers)}</svg>'
        )

    def _x(self, time: float) -> float:
        return self.left + (_RIGHT - self.left) * (time - self.start) / (self.end - self.start)

    def _clock(self) -> Iterator[str]:
        span = self.end - self.start
        fine, bold = next(
            k for k in ((60, 300), (120, 600), (300, 900), (600, 1800), (1800, 3600)) if span <= k[1] * 12
        )
        for time in range(-(-self.start // fine) * fine, self.end + 1, fine):
            x, colour = self._x(time), "#eceff2" if time % bold else "#c9cfd5"
            yield f'<path d="M{x:.1f} {_TOP}V{self.bottom}" stroke="{colour}"/>'
            for y in (_TOP - 20, self.bottom + 28) if time % bold == 0 else ():
                yield f'<text x="{x:.1f}" y="{y}" text-anchor="middle" fill="{_INK}">{show_time(time)}</text>'

    def _rules(self) -> Iterator[str]:
        for row, at in zip(self.rows, self._name_ys, strict=True):
            y, tiploc = self.ys[row], self.axis.rows[row][0]
            rule = f"M{self.left - 3} {y:.1f}H{_RIGHT + 3}L{_RIGHT + 16} {at:.1f}"
            yield f'<path d="{rule}" fill="none" stroke="{_RULE}"/>'
            yield f'<text x="{_RIGHT + 19}" y="{at + 4:.1f}" font-size="11" fill="{_QUIET}">{escape(tiploc)}</text>'

    def _names(self) -> Iterator[str]:
        """In a group with its own background, which a page can hold still while the rest scrolls."""
        left = self.left
        yield f'<g class="places"><path d="M0 {_TOP - 14}H{left - 3}V{self.bottom + 14}H0z" fill="#fff"/>'
        for name, row, at in zip(self.names, self.rows, self._name_ys, strict=True):
            yield f'<path d="M{left - 16} {at:.1f}L{left - 3} {self.ys[row]:.1f}" stroke="{_RULE}"/>'
            yield f'<text x="{left - 19}" y="{at + 4:.1f}" text-anchor="end" fill="{_INK}">{escape(name)}</text>'
        yield "</g>"

    def _line(self, stroke: Stroke) -> Line:
        """Cut at the edges of the time shown."""

        def at(time: int, otherwise: float) -> Point:
            part = (time - stroke.start) / (stroke.end - stroke.start) if stroke.end != stroke.start else otherwise
            y = self.ys[stroke.origin] * (1 - part) + self.ys[stroke.destination] * part
            return self._x(time), y - self._apart * stroke.way

        return at(max(stroke.start, self.start), 0), at(min(stroke.end, self.end), 1)

    def _train(self, trace: Trace) -> str:
        paths = []
        for on_other_line, strokes in groupby(trace.strokes, lambda stroke: stroke.on_other_line):
            steps, last = [], None
            for start, end in map(self._line, strokes):
                self.room.ink((start, end), 1 if trace.role == "neighbour" else 4)
                steps.append(f"M{start[0]:.1f} {start[1]:.1f}" * (start != last) + f"L{end[0]:.1f} {end[1]:.1f}")
                last = end
            paths.append(f'<path d="{"".join(steps)}" {pen(trace.role, on_other_line)}/>')
        colour, width = _PENS[trace.role]
        stands = [self._line(stroke) for stroke in trace.strokes if not stroke.gaps]
        if bars := "".join(f"M{start[0]:.1f} {start[1]:.1f}H{end[0]:.1f}" for start, end in stands):
            paths.append(f'<path d="{bars}" stroke="{colour}" stroke-width="{width + 1.2:g}"/>')
        train = trace.schedule
        ends = (f"{show_time(point.left)} {point.location}" for point in (train.points[0], train.points[-1]))
        title = escape(f"{train.train} {train.uid} {train.operator}, {' to '.join(ends)}")
        return f'<g class="{trace.role}"><title>{title}</title>{"".join(paths)}</g>'

    def _headcode(self, trace: Trace) -> str:
        words, role = (trace.schedule.train or trace.schedule.uid)[:8], trace.role
        if role == "suggested":
            words = show_time(trace.schedule.points[0].left)
        size = 11 if role == "neighbour" else 12
        lines = [self._line(stroke) for stroke in trace.strokes]
        runs = [line for line in lines if line[0][1] != line[1][1]]
        found = self.room.label(runs, 0.68 * size * len(words), 9) or self.room.label(
            lines, 0.68 * size * len(words), 9
        )
        if found is None:
            self.unlabelled += 1
            return ""
        (x, y), angle = found
        style = f'fill="{_QUIET}"' if role == "neighbour" else f'fill="{_PENS[role][0]}" font-weight="700"'
        return (
            f'<text transform="translate({x:.1f} {y:.1f}) rotate({angle:.0f})" y="4" text-anchor="middle" '
            f'font-size="{size}" {style} stroke="#fff" stroke-width="2.5" paint-order="stroke">{escape(words)}</text>'
        )

    def _mark(self, mark: Mark) -> str:
        """A bar across the gap between the two trains, and the number beside it."""
        times = (min(max(time, self.start), self.end) for time in (mark.time, mark.other_time))
        (left, right), y, severity = sorted(map(self._x, times)), self.ys[mark.row], mark.finding.severity
        beside = [(x, y + rise) for far in (18, 44, 70) for rise in (0, -14, 14) for x in (right + far, left - far)]
        x, at = self.room.badge(beside, 10)
        bar = f"M{left:.1f} {y - 5:.1f}v10m0-5H{right:.1f}m0-5v10"
        colour = _RED if severity == "error" else _AMBER
        return (
            f'<g class="mark"><title>{escape(mark.finding.message)}</title>'
            f'<path d="{bar}" fill="none" stroke="{colour}" stroke-width="2.5"/>'
            f'<path d="M{right if x > right else left:.1f} {y:.1f}L{x:.1f} {at:.1f}" stroke="{colour}"/>'
            f"{shape(severity, x, at, mark.conflict.number)}</g>"
        )
