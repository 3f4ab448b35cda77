"""Draws a graph. It uses attributes and no stylesheet, so it looks the same on a page, in a report and on paper."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil
from typing import NamedTuple
from xml.etree.ElementTree import Element

from planning.graph.axis import Axis
from planning.graph.blocks import Block
from planning.graph.conflicts import Mark
from planning.graph.labels import Line, Point, Room, spread
from planning.graph.markup import SVG_NAMESPACE, element, svg_text
from planning.graph.symbols import AMBER, GREY, INK, PENS, PURPLE, RED, WHITE, badge, hatched, pixels, train_line
from planning.graph.traces import Stroke, Trace
from planning.trains.schedule import show_time

# In pixels.
WIDTH = 1120
_TOP = 40
_RIGHT = WIDTH - 84
_GAP_BETWEEN_NAMES = 14
_WIDTH_OF_A_LETTER = 7
_HEADCODE_HEIGHT = 9
_BADGE_RADIUS = 10
_LEAST_BLOCK = 12
# In characters.
_LONGEST_NAME = 30
_LONGEST_HEADCODE = 8

_PLACE_LINE = "#d5dadf"
_FINE_TIME_LINE = "#eceff2"
_LABELLED_TIME_LINE = "#c9cfd5"


class _TimeScale(NamedTuple):
    """The seconds between the upright lines, and between those that are labelled."""

    fine: int
    labelled: int


_TIME_SCALES = (
    _TimeScale(fine=60, labelled=300),
    _TimeScale(fine=120, labelled=600),
    _TimeScale(fine=300, labelled=900),
    _TimeScale(fine=600, labelled=1800),
    _TimeScale(fine=1800, labelled=3600),
)
_MOST_TIME_LABELS = 12


class _Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class Plot:
    def __init__(self, axis: Axis, start: int, end: int, used: set[int]) -> None:
        """Only the rows `used`, and the two ends, are ruled and named."""
        self.axis = axis
        self.start = start
        self.end = end
        self.rows = sorted(used | {0, len(axis.rows) - 1})
        self.names = [_shortened(axis.names[row]) for row in self.rows]
        self.left = 30 + _WIDTH_OF_A_LETTER * max(map(len, self.names))
        usual_height = min(60 * len(axis.rows), 460)
        height = max(usual_height, (_GAP_BETWEEN_NAMES + 1) * len(self.rows))
        self.bottom = _TOP + height
        self.ys = [_TOP + height * position / axis.positions[-1] for position in axis.positions]
        # Where places are close together, their names are moved apart.
        self._name_ys = spread([self.ys[row] for row in self.rows], _GAP_BETWEEN_NAMES, _TOP)
        self.room = Room(self.left, _TOP - 16, _RIGHT, self.bottom + 16)
        # How many headcodes there was no room for.
        self.unlabelled = 0
        self._offset_by_direction = 0

    def draw(
        self, traces: Sequence[Trace], marks: Sequence[Mark], description: str, blocks: Sequence[Block] = ()
    ) -> str:
        # Each direction has its own side of a place's line, so that the dwells of the two do not hide each other.
        ways = {stroke.way for trace in traces for stroke in trace.strokes}
        self._offset_by_direction = 2 if {1, -1} <= ways else 0
        # Room is given to the trains' lines, then the marks, then the headcodes of the most important trains first.
        ordered = sorted(traces, key=lambda trace: list(PENS).index(trace.role))
        trains = [self._train(trace) for trace in ordered]
        block_labels = list(self._block_labels(blocks))
        distinct_marks = {(mark.conflict.number, mark.row, mark.time): mark for mark in marks}
        badges = [self._mark(mark) for mark in distinct_marks.values()]
        headcodes = [label for trace in reversed(ordered) if (label := self._headcode(trace)) is not None]
        drawing = element(
            "svg",
            xmlns=SVG_NAMESPACE,
            class_="train-graph",
            viewBox=f"0 0 {WIDTH} {self.bottom + _TOP}",
            role="img",
            aria_label=description,
            font_family="system-ui, Arial, sans-serif",
            font_size=12,
            stroke_linejoin="round",
        )
        drawing.extend([*self._time_lines(), *self._place_lines(), *map(self._block, blocks)])
        drawing.extend([*trains, *block_labels, *headcodes, *badges, self._place_names()])
        return svg_text(drawing)

    def _x(self, time: float) -> float:
        return self.left + (_RIGHT - self.left) * (time - self.start) / (self.end - self.start)

    def _time_lines(self) -> Iterator[Element]:
        scale = next(scale for scale in _TIME_SCALES if self.end - self.start <= scale.labelled * _MOST_TIME_LABELS)
        first = ceil(self.start / scale.fine) * scale.fine
        for time in range(first, self.end + 1, scale.fine):
            x = pixels(self._x(time))
            is_labelled = time % scale.labelled == 0
            colour = _LABELLED_TIME_LINE if is_labelled else _FINE_TIME_LINE
            yield element("path", d=f"M{x} {_TOP}V{self.bottom}", stroke=colour)
            if is_labelled:
                for label_y in (_TOP - 20, self.bottom + 28):
                    yield element("text", show_time(time), x=x, y=label_y, text_anchor="middle", fill=INK)

    def _place_lines(self) -> Iterator[Element]:
        """A line across for each place, with its TIPLOC on the right."""
        for row, name_y in zip(self.rows, self._name_ys, strict=True):
            steps = f"M{self.left - 3} {self.ys[row]:.1f}H{_RIGHT + 3}L{_RIGHT + 16} {name_y:.1f}"
            yield element("path", d=steps, fill="none", stroke=_PLACE_LINE)
            tiploc, *_ = self.axis.rows[row]
            yield element("text", tiploc, x=_RIGHT + 19, y=pixels(name_y + 4), font_size=11, fill=GREY)

    def _place_names(self) -> Element:
        """In a group with its own background, which a page can hold still while the rest scrolls."""
        left = self.left
        background = element("path", d=f"M0 {_TOP - 14}H{left - 3}V{self.bottom + 14}H0z", fill=WHITE)
        group = element("g", background, class_="places")
        for name, row, name_y in zip(self.names, self.rows, self._name_ys, strict=True):
            pointer = f"M{left - 16} {name_y:.1f}L{left - 3} {self.ys[row]:.1f}"
            group.append(element("path", d=pointer, stroke=_PLACE_LINE))
            group.append(element("text", name, x=left - 19, y=pixels(name_y + 4), text_anchor="end", fill=INK))
        return group

    def _boxes(self, block: Block) -> Iterator[_Box]:
        """Cut at the edges of the time shown. One place is a narrow band."""
        left = self._x(max(block.start, self.start))
        width = self._x(min(block.end, self.end)) - left
        scale = (self.bottom - _TOP) / self.axis.positions[-1]
        for upper, lower in block.reaches:
            height = max((lower - upper) * scale, _LEAST_BLOCK)
            middle = _TOP + scale * (upper + lower) / 2
            yield _Box(left=left, top=middle - height / 2, width=width, height=height)

    def _block(self, block: Block) -> Element:
        title = element("title", f"{block.possession.name}, {block.possession.times}")
        group = element("g", title, class_="restriction")
        for box in self._boxes(block):
            group.extend(hatched((box.left, box.top), box.width, box.height, blocks_all=block.blocks_all))
        return group

    def _block_labels(self, blocks: Sequence[Block]) -> Iterator[Element]:
        """In the top corner of each, or under the label that is there. A narrow block has only its number."""
        taken: list[_Box] = []
        for block in blocks:
            box = next(self._boxes(block))
            words = f"{block.label} {block.effect}"
            if _WIDTH_OF_A_LETTER * len(words) > box.width:
                words = block.label
            label = _Box(box.left + 4, box.top, width=_WIDTH_OF_A_LETTER * len(words), height=_GAP_BETWEEN_NAMES)
            while any(_overlap(label, other) for other in taken):
                label = label._replace(top=label.top + _GAP_BETWEEN_NAMES)
            taken.append(label)
            baseline = label.top + min(box.height - 2, _GAP_BETWEEN_NAMES)
            self.room.ink(((label.left, baseline - 4), (label.left + label.width, baseline - 4)), weight=8)
            yield element(
                "text",
                words,
                x=pixels(label.left),
                y=pixels(baseline),
                font_weight=700,
                fill=PURPLE,
                stroke=WHITE,
                stroke_width=4,
                paint_order="stroke",
            )

    def _line(self, stroke: Stroke) -> Line:
        """Cut at the edges of the time shown."""
        first = max(stroke.start, self.start)
        last = min(stroke.end, self.end)
        duration = stroke.end - stroke.start
        if not duration:
            return self._point(stroke, first, part_done=0), self._point(stroke, last, part_done=1)
        return (
            self._point(stroke, first, part_done=(first - stroke.start) / duration),
            self._point(stroke, last, part_done=(last - stroke.start) / duration),
        )

    def _point(self, stroke: Stroke, time: int, part_done: float) -> Point:
        y = self.ys[stroke.origin] * (1 - part_done) + self.ys[stroke.destination] * part_done
        return self._x(time), y - self._offset_by_direction * stroke.way

    def _train(self, trace: Trace) -> Element:
        train = trace.schedule
        journey = " to ".join(f"{show_time(end.left)} {end.location}" for end in (train.points[0], train.points[-1]))
        title = element("title", f"{train.train} {train.uid} {train.operator}, {journey}")
        group = element("g", title, class_=trace.role)
        for on_other_line, strokes in groupby(trace.strokes, lambda stroke: stroke.on_other_line):
            lines = [self._line(stroke) for stroke in strokes]
            for line in lines:
                self.room.ink(line, weight=1 if trace.role == "neighbour" else 4)
            group.append(train_line(_steps_along(lines), trace.role, on_other_line))
        dwells = [self._line(stroke) for stroke in trace.strokes if not stroke.gaps]
        if dwells:
            pen = PENS[trace.role]
            bars = "".join(f"M{left:.1f} {level:.1f}H{right:.1f}" for (left, level), (right, _) in dwells)
            group.append(element("path", d=bars, stroke=pen.colour, stroke_width=f"{pen.width + 1.2:g}"))
        return group

    def _headcode(self, trace: Trace) -> Element | None:
        """Beside a sloping part of its line if there is room, and otherwise beside a dwell."""
        train = trace.schedule
        words = show_time(train.points[0].left) if trace.role == "suggested" else train.name[:_LONGEST_HEADCODE]
        is_neighbour = trace.role == "neighbour"
        size = 11 if is_neighbour else 12
        width = 0.68 * size * len(words)
        lines = [self._line(stroke) for stroke in trace.strokes]
        sloping = [line for line in lines if not _is_level(line)]
        found = self.room.label(sloping, width, _HEADCODE_HEIGHT) or self.room.label(lines, width, _HEADCODE_HEIGHT)
        if found is None:
            self.unlabelled += 1
            return None
        (x, y), angle = found
        label = element(
            "text",
            words,
            transform=f"translate({x:.1f} {y:.1f}) rotate({angle:.0f})",
            y=4,
            text_anchor="middle",
            font_size=size,
            fill=GREY if is_neighbour else PENS[trace.role].colour,
            stroke=WHITE,
            stroke_width="2.5",
            paint_order="stroke",
        )
        if not is_neighbour:
            label.set("font-weight", "700")
        return label

    def _mark(self, mark: Mark) -> Element:
        """A bar across the gap between the two trains, and the conflict's number beside it."""
        times_in_view = (min(max(time, self.start), self.end) for time in (mark.time, mark.other_time))
        left, right = sorted(map(self._x, times_in_view))
        y = self.ys[mark.row]
        spots = [
            (side, y + drop) for away in (18, 44, 70) for drop in (0, -14, 14) for side in (right + away, left - away)
        ]
        badge_x, badge_y = self.room.badge(spots, _BADGE_RADIUS)
        nearer_end = right if badge_x > right else left
        bar = f"M{left:.1f} {y - 5:.1f}v10m0-5H{right:.1f}m0-5v10"
        pointer = f"M{nearer_end:.1f} {y:.1f}L{badge_x:.1f} {badge_y:.1f}"
        colour = RED if mark.finding.severity == "error" else AMBER
        return element(
            "g",
            element("title", mark.finding.message),
            element("path", d=bar, fill="none", stroke=colour, stroke_width="2.5"),
            element("path", d=pointer, stroke=colour),
            *badge(mark.finding.severity, badge_x, badge_y, str(mark.conflict.number)),
            class_="mark",
        )


def _overlap(one: _Box, other: _Box) -> bool:
    is_level = abs(one.top - other.top) < one.height
    return is_level and one.left < other.left + other.width and other.left < one.left + one.width


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _is_level(line: Line) -> bool:
    (_, start_y), (_, end_y) = line
    return start_y == end_y


def _steps_along(lines: Sequence[Line]) -> str:
    """As SVG path data. The pen is lifted only where a line does not start at the end of the last."""
    steps = []
    pen_is_at = None
    for start, end in lines:
        if start != pen_is_at:
            steps.append(f"M{_coordinates(start)}")
        steps.append(f"L{_coordinates(end)}")
        pen_is_at = end
    return "".join(steps)


def _coordinates(point: Point) -> str:
    x, y = point
    return f"{x:.1f} {y:.1f}"
