"""Puts a graph together, with everything that a page shows beside it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from planning.checks.findings import Finding
from planning.dates.running_dates import Dates
from planning.graph import svg
from planning.graph.choices import PREFIX, Choices, Field
from planning.graph.conflicts import Conflict, Finder, Mark, conflicts_of, marks_of
from planning.graph.framing import Frame, Neighbours, frame
from planning.graph.traces import Role, Stroke, Trace, busiest_lines, lines_used, set_apart, strokes_of, traces_of
from planning.phrases import counted, show_date
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, show_time

MAX_LINKS = 20
_ORDER = ("along", "top", "bottom", "path", "direction", "line", "day", "from", "minutes")
_OWN_LINES = "same"
_ROLES: dict[Role, str] = {"highlighted": "Bold", "suggested": "Suggested", "involved": "In conflict", "neighbour": ""}


@dataclass(frozen=True)
class TrainGraph:
    """`svg`, and the first of each pair in `key` and `conflicts`, are markup. All else is plain text."""

    svg: str
    title: str
    notes: list[str]
    key: list[tuple[str, str]]
    # Each conflict in view: its shape, then its number, its first finding there, and its places and times.
    conflicts: list[tuple[str, int, Finding, str]]
    # Those out of view, each with the query string that shows it, and how many more there are.
    elsewhere: list[tuple[Conflict, str]]
    more_elsewhere: int
    # Each train in view: headcode, uid, how it is drawn, where it comes into view and leaves it, and its lines.
    trains: list[tuple[str, ...]]
    fields: list[Field]
    hidden: dict[str, str]
    problems: list[str]
    earlier: str
    later: str


def train_graph(
    rules: Rules,
    query: Mapping[str, str],
    highlighted: Sequence[Schedule] = (),
    neighbours: Neighbours = (),
    findings: Iterable[Finding] = (),
    suggested: Mapping[str, Schedule] | None = None,
    day: date | None = None,
    bold_means: str = "The request",
) -> TrainGraph | None:
    """The graph that a page's `query` asks for, or None if there is nothing to draw. See templates/graph/graph.html.

    It opens on the first conflict of a highlighted train. `neighbours` may be a function that gives the trains running
    around a day, and may include the highlighted ones. `suggested` paths, by id, have the uid of a highlighted train.
    `day` is for a page that chooses the day itself.
    """
    choices, conflicts = Choices(query), conflicts_of(findings)
    highlighted = [train for train in highlighted if len(train.points) > 1 and train.dates]
    if (view := frame(rules, choices, highlighted, neighbours, conflicts, suggested or {}, day)) is None:
        return None
    finder = Finder([*highlighted, *view.trains])
    marks = [mark for mark in marks_of(conflicts, finder, view.axis, view.day) if view.start <= mark.time <= view.end]
    pairs = [{id(train) for train in (mark.train, *finder.others(mark.finding))} for mark in marks]
    involved, bold = set().union(*pairs), set(map(id, highlighted))
    trains = [*_cast(highlighted, view.trains, involved), *_in_role(view.suggested, "suggested")]
    traces = list(traces_of(trains, view.axis, rules, view.day, view.start, view.end))
    traces, dotted, narrowed = _narrowed(traces, bold.union(*(k for k in pairs if k & bold)), view, rules, choices)
    drawn = {id(trace.schedule) for trace in traces}
    marks = [mark for mark in marks if id(mark.train) in drawn]
    used = {row for trace in traces for stroke in trace.strokes for row in (stroke.origin, stroke.destination)}

    axis, plot = view.axis, svg.Plot(view.axis, view.start, view.end, used | {mark.row for mark in marks})
    title = (
        f"{axis.names[0]} to {axis.names[-1]}, {show_date(view.day)}, {show_time(view.start)} to {show_time(view.end)}"
    )
    rows = list(_conflict_rows(marks, view))
    count = counted(sum(trace.role != "suggested" for trace in traces), "train")
    drawing = plot.draw(traces, marks, f"Train graph: {title}. {count}, {len(rows)} marked. The tables give the same.")
    notes = [f"{count}{narrowed}.", f"Places are spaced by {axis.spacing}."]
    if plot.unlabelled:
        notes.append(f"There is no room for {counted(plot.unlabelled, 'headcode')}: choose a shorter time.")
    in_view = {mark.conflict.number for mark in marks}
    elsewhere = [conflict for conflict in conflicts if conflict.number not in in_view]
    along = {f"{PREFIX}was": field.value for field in choices.fields if field.name == f"{PREFIX}along"}
    return TrainGraph(
        drawing,
        title,
        notes,
        list(_key(traces, marks, bold_means, dotted)),
        rows,
        [(conflict, choices.link(True, conflict=str(conflict.number))) for conflict in elsewhere[:MAX_LINKS]],
        max(len(elsewhere) - MAX_LINKS, 0),
        [_train_row(trace, view) for trace in sorted(traces, key=lambda trace: trace.strokes[0].start)],
        sorted(choices.fields, key=lambda field: _ORDER.index(field.name.removeprefix(PREFIX))),
        choices.others | along,
        choices.problems,
        *(_moved(view, choices, way, day is not None) for way in (-1, 1)),
    )


def _in_role(trains: Iterable[Schedule], role: Role) -> list[tuple[Schedule, Dates, Role]]:
    return [(train, train.dates, role) for train in trains]


def _cast(
    highlighted: Sequence[Schedule], neighbours: Iterable[Schedule], involved: set[int]
) -> Iterator[tuple[Schedule, Dates, Role]]:
    """A highlighted train takes the place of the slot that it is, or that it amends."""
    taken: dict[object, Dates] = {}
    for train in highlighted:
        taken[train.uid or id(train)] = train.dates | taken.get(train.uid or id(train), Dates())
    yield from _in_role(highlighted, "highlighted")
    for train in neighbours:
        dates = train.dates - taken.get(train.uid or id(train), Dates())
        yield train, dates, "involved" if id(train) in involved else "neighbour"


def _narrowed(
    traces: list[Trace], kept: set[int], view: Frame, rules: Rules, choices: Choices
) -> tuple[list[Trace], str, str]:
    """Suggestions and the trains `kept` always stay. Also gives, in words, what is dotted and what was chosen."""
    own = strokes_of(view.subject, view.axis, rules) if view.subject else []
    ways = {"both": "Both ways", "1": f"Towards {view.axis.names[-1]}", "-1": f"Towards {view.axis.names[0]}"}
    way = choices.pick("direction", "Direction", ways, "1" if {stroke.way for stroke in own} == {1} else "both")
    solid = lines_used(own) if view.subject else busiest_lines(traces)
    codes = {stroke.line for trace in traces for stroke in trace.strokes} | {choices.asked.get("line", "")[:3]}
    lines = {"all": "All lines"} | {
        f"{code}": f"Line {code}" for code in sorted(codes) if code and code == code.upper()
    }
    if view.subject and solid:
        lines[_OWN_LINES] = f"The lines that {view.subject.train} uses"
    line = choices.pick("line", "Line", lines, "all")

    def is_shown(stroke: Stroke) -> bool:
        on_line = not stroke.on_other_line if line == _OWN_LINES else line == "all" or stroke.line in (line, "")
        return on_line and (way == "both" or stroke.way in (int(way), 0))

    shown = []
    for trace in traces:
        if trace.role in ("neighbour", "involved") and line in ("all", _OWN_LINES):
            trace = set_apart(trace, solid, rules)
        is_kept = trace.role == "suggested" or id(trace.schedule) in kept
        if strokes := trace.strokes if is_kept else tuple(filter(is_shown, trace.strokes)):
            shown.append(replace(trace, strokes=strokes))
    other = f"{view.subject.train}’s" if view.subject else " or ".join(sorted(set(solid.values())))
    chosen = [words for words in (ways[way], lines[line]) if words not in (ways["both"], lines["all"])]
    return shown, f"On a line other than {other}", "".join(f", {words[0].lower()}{words[1:]}" for words in chosen)


def _key(traces: Sequence[Trace], marks: Sequence[Mark], bold_means: str, dotted: str) -> Iterator[tuple[str, str]]:
    meanings: dict[Role, str] = {
        "highlighted": bold_means,
        "suggested": "Suggested path, by its departure time",
        "involved": "Train in conflict",
        "neighbour": "Other train" if any(trace.role != "neighbour" for trace in traces) else "Train",
    }
    strokes = [stroke for trace in traces for stroke in trace.strokes]
    for role, meaning in meanings.items():
        if any(trace.role == role for trace in traces):
            yield svg.sample(f'<path d="M0 12h36" {svg.pen(role)}/>'), meaning
    if any(stroke.on_other_line for stroke in strokes):
        yield svg.sample(f'<path d="M0 12h36" {svg.pen("neighbour", True)}/>'), dotted
    if any(not stroke.gaps for stroke in strokes):
        yield svg.sample(f'<path d="M4 2l8 10h12l8 10M12 11h12M12 13h12" {svg.pen("neighbour")}/>'), "Dwell"
    for severity in sorted({mark.finding.severity for mark in marks}):
        yield svg.sample(svg.shape(severity, 18, 12)), severity.capitalize()


def _conflict_rows(marks: Sequence[Mark], view: Frame) -> Iterator[tuple[str, int, Finding, str]]:
    for number in sorted({mark.conflict.number for mark in marks}):
        own = sorted((mark for mark in marks if mark.conflict.number == number), key=lambda mark: mark.time)
        places = list(dict.fromkeys(f"{view.axis.names[mark.row]} {show_time(mark.time)}" for mark in own))
        where = ", ".join(places[:6]) + (f" and {len(places) - 6} more" if len(places) > 6 else "")
        yield svg.sample(svg.shape(own[0].finding.severity, 18, 12, number)), number, own[0].finding, where


def _train_row(trace: Trace, view: Frame) -> tuple[str, ...]:
    first, last, names = trace.strokes[0], trace.strokes[-1], view.axis.names
    started = f"Started on {show_date(view.day + timedelta(trace.days_later))}" if trace.days_later else ""
    return (
        trace.schedule.train,
        trace.schedule.uid,
        f"{show_time(first.start)} {names[first.origin]}",
        f"{show_time(last.end)} {names[last.destination]}",
        ", ".join(dict.fromkeys(stroke.line for stroke in trace.strokes if stroke.line)),
        ". ".join(filter(None, (_ROLES[trace.role], started))),
    )


def _moved(view: Frame, choices: Choices, way: int, day_is_fixed: bool) -> str:
    """The query string for half a window earlier or later, or nothing if that is on a day that the page is not."""
    days, start = divmod(view.start + way * ((view.end - view.start) // 600 * 300), DAY_SECONDS)
    if day_is_fixed:
        return "" if days else choices.link(False, **{"from": show_time(start)})
    return choices.link(False, **{"from": show_time(start), "day": (view.day + timedelta(days)).isoformat()})
