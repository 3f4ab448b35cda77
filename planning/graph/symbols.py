"""How each kind of train and finding looks, on a graph and in its key."""

from math import ceil
from typing import NamedTuple
from xml.etree.ElementTree import Element

from planning.graph.markup import element, svg_text
from planning.graph.traces import Role

INK = "#14181c"
GREY = "#4d565e"
WHITE = "#fff"
RED = "#b3201a"
AMBER = "#8a6100"
PURPLE = "#4c2c72"


class Pen(NamedTuple):
    colour: str
    width: float


# In the order of drawing, so that the last is on top.
PENS: dict[Role, Pen] = {
    "neighbour": Pen(colour="#7d8791", width=1.2),
    "involved": Pen(colour=INK, width=1.6),
    "suggested": Pen(colour="#00663a", width=2.4),
    "highlighted": Pen(colour="#12436d", width=3.6),
}
_EXTRA_WIDTH_OF_DOTS = 0.4
_HATCH_COLOUR = "#a98bc4"
_HATCH_GAP = 10
_SAMPLE_WIDTH = 36
_SAMPLE_HEIGHT = 24


def pixels(position: float) -> str:
    return f"{position:.1f}"


def train_line(steps: str, role: Role, on_other_line: bool = False) -> Element:
    """`steps` are SVG path data. A suggestion is dashed, and a train on another line is dotted."""
    pen = PENS[role]
    width = pen.width + _EXTRA_WIDTH_OF_DOTS if on_other_line else pen.width
    line = element("path", d=steps, fill="none", stroke=pen.colour, stroke_width=f"{width:g}")
    if role == "suggested":
        line.set("stroke-dasharray", "8 4")
    elif on_other_line:
        line.set("stroke-dasharray", "0.5 3.5")
        line.set("stroke-linecap", "round")
    return line


def badge(severity: str, x: float, y: float, number: str = "") -> list[Element]:
    """A solid diamond for an error, or an open circle for a warning, with a conflict's number on it."""
    if severity == "error":
        outline = element("path", d=f"M{x:.1f} {y - 12:.1f}l12 12-12 12-12-12z", fill=RED, stroke=WHITE)
    else:
        outline = element("circle", cx=pixels(x), cy=pixels(y), r=9, fill=WHITE, stroke=AMBER, stroke_width=2)
    label = element(
        "text",
        number,
        x=pixels(x),
        y=pixels(y + 4),
        font_size=11 if len(number) < 3 else 8,
        font_weight=700,
        text_anchor="middle",
        fill=WHITE if severity == "error" else INK,
    )
    return [outline, label]


def hatched(corner: tuple[float, float], width: float, height: float, blocks_all: bool) -> list[Element]:
    """A box that is hatched both ways if it blocks all lines, and otherwise one way.

    Each stroke is drawn, because a pattern needs an id, and a page may have several graphs.
    """
    left, top = corner
    strokes = []
    for number in range(1, ceil((width + height) / _HATCH_GAP)):
        reach = number * _HATCH_GAP
        first = max(reach - height, 0)
        length = min(reach, width) - first
        strokes.append(f"M{left + first:.1f} {top + reach - first:.1f}l{length:.1f} {-length:.1f}")
        if blocks_all:
            strokes.append(f"M{left + first:.1f} {top + height - reach + first:.1f}l{length:.1f} {length:.1f}")
    outline = element(
        "rect",
        x=pixels(left),
        y=pixels(top),
        width=pixels(width),
        height=pixels(height),
        fill="none",
        stroke=PURPLE,
    )
    return [element("path", d="".join(strokes), stroke=_HATCH_COLOUR, stroke_width="0.7"), outline]


def block_sample(blocks_all: bool) -> str:
    return _sample(*hatched((1, 2), width=_SAMPLE_WIDTH - 2, height=_SAMPLE_HEIGHT - 4, blocks_all=blocks_all))


def line_sample(role: Role, on_other_line: bool = False) -> str:
    return _sample(train_line("M0 12h36", role, on_other_line))


def dwell_sample() -> str:
    return _sample(train_line("M4 2l8 10h12l8 10M12 11h12M12 13h12", "neighbour"))


def badge_sample(severity: str, number: str = "") -> str:
    return _sample(*badge(severity, _SAMPLE_WIDTH / 2, _SAMPLE_HEIGHT / 2, number))


def _sample(*parts: Element) -> str:
    """A small drawing for a key or a table, which says the same in words."""
    drawing = element(
        "svg",
        *parts,
        width=_SAMPLE_WIDTH,
        height=_SAMPLE_HEIGHT,
        viewBox=f"0 0 {_SAMPLE_WIDTH} {_SAMPLE_HEIGHT}",
        aria_hidden="true",
    )
    return svg_text(drawing)
