"""Narrows a graph's trains to the direction and line that the user has chosen."""

from dataclasses import replace
from typing import NamedTuple

from planning.graph.choices import Choices
from planning.graph.framing import Frame
from planning.graph.traces import Stroke, Trace, busiest_lines, lines_used, set_apart, strokes_of
from planning.rules import Rules

_BOTH_WAYS = "both"
_DOWN_THE_PAGE = "1"
_UP_THE_PAGE = "-1"
_ALL_LINES = "all"
_OWN_LINES = "same"
_LONGEST_LINE_CODE = 3


class Narrowed(NamedTuple):
    traces: list[Trace]
    # For the key.
    dotted_means: str
    # To follow the count of trains, such as "towards Reading" and "line ML".
    chosen: list[str]


def narrowed(traces: list[Trace], always_shown: set[int], view: Frame, rules: Rules, choices: Choices) -> Narrowed:
    """Suggested paths stay whatever is chosen, and so do the schedules whose `id` is in `always_shown`."""
    own_strokes = strokes_of(view.subject, view.axis, rules) if view.subject else []
    ways = {
        _BOTH_WAYS: "Both ways",
        _DOWN_THE_PAGE: f"Towards {view.axis.names[-1]}",
        _UP_THE_PAGE: f"Towards {view.axis.names[0]}",
    }
    goes_only_down = {stroke.way for stroke in own_strokes} == {1}
    way = choices.pick("direction", "Direction", ways, usual=_DOWN_THE_PAGE if goes_only_down else _BOTH_WAYS)

    solid_lines = lines_used(own_strokes) if view.subject else busiest_lines(traces)
    lines = _line_options(traces, choices)
    if view.subject and solid_lines:
        lines[_OWN_LINES] = f"The lines that {view.subject.train} uses"
    line = choices.pick("line", "Line", lines, usual=_ALL_LINES)

    shown = []
    for trace in traces:
        if trace.role in ("neighbour", "involved") and line in (_ALL_LINES, _OWN_LINES):
            trace = set_apart(trace, solid_lines, rules)
        if trace.role == "suggested" or id(trace.schedule) in always_shown:
            shown.append(trace)
        elif strokes := tuple(stroke for stroke in trace.strokes if _is_on(stroke, line) and _goes(stroke, way)):
            shown.append(replace(trace, strokes=strokes))

    chosen = []
    if way != _BOTH_WAYS:
        chosen.append(_uncapitalised(ways[way]))
    if line != _ALL_LINES:
        chosen.append(_uncapitalised(lines[line]))
    solid = f"{view.subject.train}’s" if view.subject else " or ".join(sorted(set(solid_lines.values())))
    return Narrowed(shown, dotted_means=f"On a line other than {solid}", chosen=chosen)


def _line_options(traces: list[Trace], choices: Choices) -> dict[str, str]:
    """The line that was asked for stays on offer at a time when no train uses it."""
    codes = {stroke.line for trace in traces for stroke in trace.strokes}
    codes.add(choices.asked.get("line", "")[:_LONGEST_LINE_CODE])
    return {_ALL_LINES: "All lines"} | {code: f"Line {code}" for code in sorted(codes) if code and code == code.upper()}


def _is_on(stroke: Stroke, line: str) -> bool:
    if line == _OWN_LINES:
        return not stroke.on_other_line
    return line == _ALL_LINES or stroke.line in (line, "")


def _goes(stroke: Stroke, way: str) -> bool:
    return way == _BOTH_WAYS or stroke.way in (int(way), 0)


def _uncapitalised(words: str) -> str:
    return words[0].lower() + words[1:]
