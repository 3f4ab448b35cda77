"""Puts a graph together, with everything that a page shows beside it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from planning.checks.findings import Finding
from planning.dates.running_dates import Dates
from planning.graph.blocks import Block, Possessions, blocks_of, during, effect_of, unplaced
from planning.graph.choices import PREFIX, Choices, Field
from planning.graph.conflicts import Conflict, Finder, Mark, conflicts_of, marks_of
from planning.graph.framing import Frame, Neighbours, frame
from planning.graph.narrowing import narrowed
from planning.graph.svg import Plot
from planning.graph.symbols import badge_sample, block_sample, dwell_sample, line_sample
from planning.graph.traces import Role, Trace, traces_of
from planning.phrases import counted, show_date
from planning.possessions import Possession
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, show_time

MAX_LINKS = 20
_PLACES_NAMED = 6
_FIVE_MINUTES = 300
_ORDER_OF_FIELDS = ("along", "top", "bottom", "path", "direction", "line", "day", "from", "minutes")
_ROLE_NOTES: dict[Role, str] = {
    "highlighted": "Bold",
    "suggested": "Suggested",
    "involved": "In conflict",
    "neighbour": "",
}


class KeyEntry(NamedTuple):
    sample: str
    meaning: str


class ConflictRow(NamedTuple):
    """A conflict that is in view, with its first finding there. `where` lists its places and times."""

    badge: str
    number: int
    finding: Finding
    where: str


class ConflictLink(NamedTuple):
    """A conflict that is out of view, and the query string that shows it."""

    conflict: Conflict
    link: str


class TrainRow(NamedTuple):
    """A train that is in view. `enters` and `leaves` are the time and place at which it does so."""

    headcode: str
    uid: str
    enters: str
    leaves: str
    lines: str
    note: str


class RestrictionRow(NamedTuple):
    """A restriction of use in the time shown. `label` is what its block bears, or says that it has none."""

    label: str
    possession: Possession
    effect: str


@dataclass(frozen=True)
class TrainGraph:
    """`svg`, each `sample` in `key` and each `badge` in `conflicts` are markup. All else is plain text."""

    svg: str
    title: str
    notes: list[str]
    key: list[KeyEntry]
    conflicts: list[ConflictRow]
    # The first of the conflicts that are out of view, and how many more there are.
    elsewhere: list[ConflictLink]
    more_elsewhere: int
    trains: list[TrainRow]
    # The form that chooses what is shown, and the problems with what it last sent.
    fields: list[Field]
    hidden: dict[str, str]
    problems: list[str]
    # Query strings.
    earlier: str
    later: str
    restrictions: Sequence[RestrictionRow] = ()


def train_graph(
    rules: Rules,
    query: Mapping[str, str],
    highlighted: Sequence[Schedule] = (),
    neighbours: Neighbours = (),
    findings: Iterable[Finding] = (),
    suggested: Mapping[str, Schedule] | None = None,
    day: date | None = None,
    bold_means: str = "The request",
    possessions: Possessions = (),
) -> TrainGraph | None:
    """The graph that a page's `query` asks for, or None if there is nothing to draw. See templates/graph/graph.html.

    It opens on the first conflict of a highlighted train. `neighbours` may be a function that gives the trains running
    around a day, and may include the highlighted ones. `suggested` paths, by id, have the uid of a highlighted train.
    `day` is for a page that chooses the day itself. `possessions` may be a function of a first and a last date.
    """
    choices = Choices(query)
    conflicts = conflicts_of(findings)
    highlighted = [train for train in highlighted if len(train.points) > 1 and train.dates]
    view = frame(
        rules=rules,
        choices=choices,
        highlighted=highlighted,
        neighbours=neighbours,
        conflicts=conflicts,
        suggested=suggested or {},
        page_day=day,
    )
    if view is None:
        return None
    axis = view.axis
    finder = Finder([*highlighted, *view.trains])
    marks = [mark for mark in marks_of(conflicts, finder, axis, view.day) if view.start <= mark.time <= view.end]

    # Schedules are told apart by `id`, since two may be equal and comparing them is slow.
    in_each_conflict = [{id(train) for train in (mark.train, *finder.others(mark.finding))} for mark in marks]
    bold = {id(train) for train in highlighted}
    in_conflict_with_bold = set().union(*(trains for trains in in_each_conflict if trains & bold))
    involved = set().union(*in_each_conflict)
    trains = [*_with_roles(highlighted, view.trains, involved), *_in_role(view.suggested, "suggested")]
    in_window = list(traces_of(trains=trains, axis=axis, rules=rules, day=view.day, start=view.start, end=view.end))
    shown = narrowed(in_window, always_shown=bold | in_conflict_with_bold, view=view, rules=rules, choices=choices)
    traces = shown.traces
    drawn = {id(trace.schedule) for trace in traces}
    marks = [mark for mark in marks if id(mark.train) in drawn]

    times = f"{show_time(view.start)} to {show_time(view.end)}"
    title = f"{axis.names[0]} to {axis.names[-1]}, {show_date(view.day)}, {times}"
    conflict_rows = list(_conflict_rows(marks, view))
    count = counted(sum(trace.role != "suggested" for trace in traces), "train")
    in_force = _possessions_in(view, possessions)
    blocks = blocks_of(in_force, axis, view.day, rules)
    restricted = f", {counted(len(blocks), 'restriction')} of use" if blocks else ""
    description = f"Train graph: {title}. {count}, {len(conflict_rows)} marked{restricted}. The tables give the same."
    plot = Plot(axis, view.start, view.end, used=_rows_used(traces, marks))
    drawing = plot.draw(traces, marks, description, blocks)
    notes = [f"{', '.join([count, *shown.chosen])}.", f"Places are spaced by {axis.spacing}."]
    if plot.unlabelled:
        notes.append(f"There is no room for {counted(plot.unlabelled, 'headcode')}: choose a shorter time.")

    in_view = {mark.conflict.number for mark in marks}
    elsewhere = [conflict for conflict in conflicts if conflict.number not in in_view]
    last_along = {f"{PREFIX}was": field.value for field in choices.fields if field.name == f"{PREFIX}along"}
    return TrainGraph(
        svg=drawing,
        title=title,
        notes=notes,
        key=[*_key(traces, marks, bold_means, shown.dotted_means), *_key_to_blocks(blocks)],
        conflicts=conflict_rows,
        elsewhere=[_link_to(conflict, choices) for conflict in elsewhere[:MAX_LINKS]],
        more_elsewhere=max(len(elsewhere) - MAX_LINKS, 0),
        trains=[_train_row(trace, view) for trace in sorted(traces, key=lambda trace: trace.strokes[0].start)],
        fields=sorted(choices.fields, key=lambda field: _ORDER_OF_FIELDS.index(field.name.removeprefix(PREFIX))),
        hidden=choices.others | last_along,
        problems=choices.problems,
        earlier=_moved(view, choices, way=-1, day_is_fixed=day is not None),
        later=_moved(view, choices, way=1, day_is_fixed=day is not None),
        restrictions=list(_restriction_rows(blocks, unplaced(in_force, axis, rules))),
    )


def _possessions_in(view: Frame, possessions: Possessions) -> list[Possession]:
    if callable(possessions):
        possessions = possessions(view.day - timedelta(1), view.day + timedelta(view.end // DAY_SECONDS))
    return during(possessions, view.day, view.start, view.end)


def _restriction_rows(blocks: Sequence[Block], not_drawn: Iterable[Possession]) -> Iterator[RestrictionRow]:
    for block in blocks:
        yield RestrictionRow(block.label, block.possession, block.effect)
    for possession in not_drawn:
        yield RestrictionRow("Not drawn", possession, f"{effect_of(possession)}. Its place is not matched")


def _key_to_blocks(blocks: Sequence[Block]) -> Iterator[KeyEntry]:
    if any(block.blocks_all for block in blocks):
        yield KeyEntry(block_sample(blocks_all=True), "Restriction of use: all lines blocked")
    if not all(block.blocks_all for block in blocks):
        yield KeyEntry(block_sample(blocks_all=False), "Restriction of use: some lines may be open")


def _in_role(trains: Iterable[Schedule], role: Role) -> list[tuple[Schedule, Dates, Role]]:
    return [(train, train.dates, role) for train in trains]


def _with_roles(
    highlighted: Sequence[Schedule], neighbours: Iterable[Schedule], involved: set[int]
) -> Iterator[tuple[Schedule, Dates, Role]]:
    """A highlighted train takes the place of the slot that it is, or that it amends."""
    taken: dict[object, Dates] = {}
    for train in highlighted:
        slot = train.uid or id(train)
        taken[slot] = train.dates | taken.get(slot, Dates())
    yield from _in_role(highlighted, "highlighted")
    for train in neighbours:
        dates = train.dates - taken.get(train.uid or id(train), Dates())
        yield train, dates, "involved" if id(train) in involved else "neighbour"


def _rows_used(traces: Sequence[Trace], marks: Sequence[Mark]) -> set[int]:
    timed = {row for trace in traces for stroke in trace.strokes for row in (stroke.origin, stroke.destination)}
    return timed | {mark.row for mark in marks}


def _key(traces: Sequence[Trace], marks: Sequence[Mark], bold_means: str, dotted_means: str) -> Iterator[KeyEntry]:
    meanings: dict[Role, str] = {
        "highlighted": bold_means,
        "suggested": "Suggested path, by its departure time",
        "involved": "Train in conflict",
        "neighbour": "Other train" if any(trace.role != "neighbour" for trace in traces) else "Train",
    }
    strokes = [stroke for trace in traces for stroke in trace.strokes]
    for role, meaning in meanings.items():
        if any(trace.role == role for trace in traces):
            yield KeyEntry(line_sample(role), meaning)
    if any(stroke.on_other_line for stroke in strokes):
        yield KeyEntry(line_sample("neighbour", on_other_line=True), dotted_means)
    if any(not stroke.gaps for stroke in strokes):
        yield KeyEntry(dwell_sample(), "Dwell")
    for severity in sorted({mark.finding.severity for mark in marks}):
        yield KeyEntry(badge_sample(severity), severity.capitalize())


def _conflict_rows(marks: Sequence[Mark], view: Frame) -> Iterator[ConflictRow]:
    for number in sorted({mark.conflict.number for mark in marks}):
        own = sorted((mark for mark in marks if mark.conflict.number == number), key=lambda mark: mark.time)
        places = list(dict.fromkeys(f"{view.axis.names[mark.row]} {show_time(mark.time)}" for mark in own))
        where = ", ".join(places[:_PLACES_NAMED])
        if len(places) > _PLACES_NAMED:
            where += f" and {len(places) - _PLACES_NAMED} more"
        finding = own[0].finding
        yield ConflictRow(badge_sample(finding.severity, str(number)), number, finding, where)


def _link_to(conflict: Conflict, choices: Choices) -> ConflictLink:
    return ConflictLink(conflict, choices.link(afresh=True, conflict=str(conflict.number)))


def _train_row(trace: Trace, view: Frame) -> TrainRow:
    first = trace.strokes[0]
    last = trace.strokes[-1]
    started = f"Started on {show_date(view.day + timedelta(trace.days_later))}" if trace.days_later else ""
    return TrainRow(
        headcode=trace.schedule.train,
        uid=trace.schedule.uid,
        enters=f"{show_time(first.start)} {view.axis.names[first.origin]}",
        leaves=f"{show_time(last.end)} {view.axis.names[last.destination]}",
        lines=", ".join(dict.fromkeys(stroke.line for stroke in trace.strokes if stroke.line)),
        note=". ".join(filter(None, (_ROLE_NOTES[trace.role], started))),
    )


def _moved(view: Frame, choices: Choices, way: int, day_is_fixed: bool) -> str:
    """The query string for half a window earlier (-1) or later (1). It is empty if that would leave a fixed day."""
    half_a_window = (view.end - view.start) // 2 // _FIVE_MINUTES * _FIVE_MINUTES
    days_later, start = divmod(view.start + way * half_a_window, DAY_SECONDS)
    if day_is_fixed and days_later:
        return ""
    changes = {"from": show_time(start)}
    if not day_is_fixed:
        changes["day"] = (view.day + timedelta(days_later)).isoformat()
    return choices.link(afresh=False, **changes)
