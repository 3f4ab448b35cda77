"""The editor's grid, as its page and its script need it."""

import hashlib
from dataclasses import dataclass

from consultations.forms.base import Problem, problems_of
from planning.checks.findings import Report
from planning.drafting.leg_times import LegTime, Source
from planning.drafting.points import leg_times, running_time
from planning.durations import show_minutes
from planning.graph.axis import name_of
from proposals.editor.grid import COLUMNS, cell_name, cells_of
from proposals.editor.updating import Editor


@dataclass(frozen=True)
class Cell:
    """With no `name`, the row has nothing in this column."""

    column: str
    name: str = ""
    label: str = ""
    value: str = ""
    error: str = ""


@dataclass(frozen=True)
class GridRow:
    index: int
    place: str
    # Stays the same when rows are added or removed above it.
    key: str
    stops: bool
    cells: list[Cell]
    running: str
    # "error", "warning" or nothing: the worst finding at this place.
    severity: str


def grid_rows(editor: Editor, report: Report | None) -> list[GridRow]:
    train = editor.draft.train
    rules = editor.surroundings.rules
    times = leg_times(train, rules)
    severities = _severities(editor, report) if report else {}
    rows = []
    for index, point in enumerate(train.points):
        place = name_of(point.location, rules)
        visits_before = sum(earlier.location == point.location for earlier in train.points[:index])
        row = GridRow(
            index=index,
            place=place,
            key=f"{point.location}-{visits_before}",
            stops=point.stops,
            cells=_cells(editor, index, place),
            running=_running(running_time(train, index), times[index]) if index < len(times) else "",
            severity=severities.get(point.location, ""),
        )
        rows.append(row)
    return rows


def shape_of(rows: list[GridRow]) -> str:
    """The same for two grids whose rows and cells are the same, whatever is in them."""
    layout = [(row.key, [cell.name for cell in row.cells]) for row in rows]
    return hashlib.sha256(repr(layout).encode()).hexdigest()[:16]


def problems(editor: Editor, rows: list[GridRow]) -> list[Problem]:
    cells = (cell for row in rows for cell in row.cells if cell.error)
    in_grid = [Problem(field=cell.name, label=cell.label, anchor=cell.name, message=cell.error) for cell in cells]
    return [*problems_of(editor.form), *in_grid]


def _cells(editor: Editor, index: int, place: str) -> list[Cell]:
    shown = cells_of(editor.draft.train, index, editor.surroundings.rules)
    cells = []
    for column, label in COLUMNS.items():
        if column not in shown:
            cells.append(Cell(column))
            continue
        name = cell_name(index, column)
        value = shown[column] if editor.posted is None else editor.posted.get(name, "")
        error = editor.cell_errors.get(name, "")
        cells.append(Cell(column, name=name, label=f"{label}, {place}", value=value, error=error))
    return cells


def _running(seconds: int, time: LegTime | None) -> str:
    """Such as "2½ (SRT 2)". A booked time is never called an SRT."""
    if time is None:
        return f"{show_minutes(seconds)} (none known)"
    source = time.source.label if time.source == Source.SRT else time.source.label.lower()
    usual = "" if seconds == time.seconds else f" {show_minutes(time.seconds)}"
    return f"{show_minutes(seconds)} ({source}{usual})"


def _severities(editor: Editor, report: Report) -> dict[str, str]:
    name = editor.draft.train.name
    own = [finding for finding in report.findings if name in (finding.train, finding.other_train)]
    errors_last = sorted(own, key=lambda finding: finding.severity == "error")
    return {finding.location: finding.severity for finding in errors_last}
