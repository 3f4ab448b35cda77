"""The graph's symbols as fragments of SVG text."""

from planning.graph.markup import svg_text
from planning.graph.symbols import badge, train_line
from planning.graph.traces import Role


def pen(role: Role, on_other_line: bool = False) -> str:
    """The attributes of a train's line."""
    attributes = train_line("", role, on_other_line).attrib
    return " ".join(f'{name}="{value}"' for name, value in attributes.items() if name != "d")


def shape(severity: str, x: float, y: float, number: object = "") -> str:
    return "".join(svg_text(part) for part in badge(severity, x, y, str(number)))


def sample(drawing: str) -> str:
    """`drawing` is markup, and is not escaped."""
    return f'<svg width="36" height="24" viewBox="0 0 36 24" aria-hidden="true">{drawing}</svg>'
