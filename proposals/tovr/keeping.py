"""A TOVR's next version, when its trains were changed by something other than its form.

The form's rows and files are rewritten to match, so that a later revision starts from the new times and not the old.
A train that no row or file can give is "kept": the form offers it as it stands.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.files.base import ContentFile

from consultations.actions.proposing import Version
from consultations.models import Case
from planning.formats.cif.writing import write_changes
from planning.formats.csv_export import write_schedules
from planning.pathing import Path
from planning.trains.schedule import Schedule, show_time
from planning.trains.slot_changes import REMOVE, SlotChange
from proposals import slots
from proposals.models import Tovr
from proposals.tovr import naming
from proposals.tovr.rows import MOST_REMOVAL_ROWS
from proposals.tovr.snapshot import TypedRow
from rulebook import timetables
from rulebook.periods import periods_between
from rulebook.rules import rules_in_force

# The editor gives the form its trains under this name, which is no field's.
EDITED = "edited_trains"


@dataclass(frozen=True)
class EditedTrains:
    """All the trains of a request, in place of its rows and files. `reading` says how they were read and timed."""

    changes: Sequence[SlotChange]
    reading: Sequence[str] = ()


def about_trains(requested: list[SlotChange]) -> dict[str, Any]:
    """The part of a request's content that follows from its trains."""
    first = min((change.first_departure() for change in requested), default=None)
    periods = periods_between(first.date(), max(change.schedule.runs_to for change in requested)) if first else []
    return slots.summary(requested) | {"first_departure": first, "timetable_periods": list(map(str, periods))}


def schedule_files(case: Case) -> list[int]:
    return list(case.attachments.filter(in_proposal=True, purpose="schedules").values_list("pk", flat=True))


def version_with_paths(tovr: Tovr, changes: list[SlotChange], paths: Mapping[int, Path], at: datetime) -> Version:
    """`changes` are all its trains once they have taken `paths`, which are by index in the request.

    Files that are replaced stay on the case, outside the proposal.
    """
    case = tovr.case
    before = tovr.request.requested
    content = case.content | about_trains(changes) | {"title": _title_after(case, before, changes)}
    is_typed = [index < len(tovr.typed_trains) for index in paths]

    if all(is_typed) and all(_only_shifts(path, before[index].schedule) for index, path in paths.items()):
        rows = [dict(row) for row in tovr.typed_trains]
        for index, path in paths.items():
            rows[index]["departs"] = show_time(path.schedule.points[0].left)
        return Version(content | {"trains": rows})

    removals = [_removal_row(change.schedule) for change in changes if change.action == REMOVE]
    if any(is_typed) or tovr.kept_trains or len(removals) > MOST_REMOVAL_ROWS:
        all_kept = {"trains": [], "removals": [], "kept_trains": list(range(len(changes)))}
        return Version(content | all_kept, removed_files=schedule_files(case))

    running = [change for change in changes if change.action != REMOVE]
    return Version(
        content | {"trains": [], "removals": removals},
        new_files={"schedules": [_file_of(running, f"{case.reference}-with-suggested-paths", at)]},
        removed_files=schedule_files(case),
    )


def _title_after(case: Case, before: Sequence[SlotChange], after: Sequence[SlotChange]) -> str:
    """A title that was made from the first train gives its time, so it follows the train."""
    rules = timetables.with_timetable(rules_in_force())
    return naming.title_of(after, rules) if case.title == naming.title_of(before, rules) else case.title


def _only_shifts(path: Path, asked: Schedule) -> bool:
    """Whether the path is the train as asked for, but leaving at another time of the same day."""
    return not (path.holds or path.lengthened or path.switches) and path.schedule.dates == asked.dates


def _removal_row(slot: Schedule) -> TypedRow:
    return {"uid": slot.uid, "runs_from": str(slot.runs_from), "runs_to": str(slot.runs_to), "days": str(slot.days)}


def _file_of(changes: list[SlotChange], name: str, at: datetime) -> ContentFile:
    """Trains that came as CIF go back as CIF, since a spreadsheet would lose some of it."""
    if all(change.schedule.detail("format") == "cif" for change in changes):
        cif, _ = write_changes(changes, at)
        return ContentFile(cif, f"{name}.cif")
    return ContentFile(write_schedules(change.schedule for change in changes), f"{name}.csv")
