"""Taking suggested paths: as the operator's revision, or as the manager's modification."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, considerations
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Text
from consultations.forms.nested import Group
from consultations.models import Event
from consultations.procedure import DRAFT
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.refusals import OutOfTurn
from planning.formats.cif.writing import write_changes
from planning.formats.csv_export import write_schedules
from planning.pathing import Path
from planning.pathing.obstacles import obstacles_in
from planning.trains.schedule import Schedule, show_time
from planning.trains.slot_changes import REMOVE, SlotChange
from proposals import slots
from proposals.models import SlotRequest
from proposals.paths import searches
from proposals.tovr.answering import AnswerForm, answer_request
from proposals.tovr.keeping import about_trains, as_they_stand, schedule_files
from proposals.tovr.request import listed
from rulebook import timetables
from rulebook.rules import rules_in_force

NONE = "none"
REASONS = "As asked, the request does not meet the Timetable Planning Rules."
PERFORMANCE = "Paths that meet the Rules protect the punctuality of these trains and of those around them."
_STALE = "The rules or the timetable have changed since it was suggested. New paths follow the next check."


class _Offered(Choice):
    def validate(self, value: Any) -> None:
        if value and not self.valid_value(value):
            raise ValidationError("That path is not on offer now. Choose from those that are.")
        super().validate(value)


class PathsForm(ActionForm):
    """Cleans to `taken`: by index in the request, the path chosen, or None for a train in error that has none."""

    without_a_path = ""
    sometimes_needed = ("paths",)
    paths = Group("Suggested paths", "By the train's number in the request: the id of a path, or none.")

    def prepare(self) -> None:
        search = searches.current(self.case)
        rules = timetables.with_timetable(rules_in_force())
        self.requested, self.ways = SlotRequest.of(self.case).requested, search.ways_out if search else []
        self.fields["paths"].help_text = ""
        self.group("paths").parts = {
            str(way.index + 1): _Offered(
                f"{way.index + 1}. {self.requested[way.index].in_words(rules)}",
                {path.id: f"{path.times()}. {path.in_words(rules)}" for path in way.paths}
                | {NONE: self.without_a_path},
            )
            for way in self.ways
            if way.paths or way.blocked
        }

    def starting_values(self) -> dict[str, Any]:
        return {"paths": {str(way.index + 1): way.paths[0].id if way.paths else NONE for way in self.ways}}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.is_sound("paths"):
            return data
        offered = {(way.index, path.id): path for way in self.ways for path in way.paths}
        taken = {int(number) - 1: offered.get((int(number) - 1, key)) for number, key in data["paths"].items()}
        if not any(taken.values()):
            self.add_error("paths", "Choose a path for at least one train.")
        return data | {"taken": taken}


class TakePathsForm(PathsForm):
    intro = (
        "The paths are checked again. A request that has been sent is then revised, and its time to answer restarts."
    )
    button = "Take these paths"
    confirmation = "The request now has the paths that you chose."
    without_a_path = "Leave it as it is"


class ModifyToPathsForm(PathsForm):
    intro = "This answers the request, and accepts every train not listed. The trains are checked again first."
    button = "Answer with these paths"
    without_a_path = "Reject this train"
    reasons = Text("Reasons", rows=2)
    considerations = considerations(required=True)
    running_times_confirmed = AnswerForm.base_fields["running_times_confirmed"]
    checked_elsewhere = AnswerForm.base_fields["checked_elsewhere"]

    @classmethod
    def consequence_of(cls, event: Event) -> str:
        return AnswerForm.consequence_of(event)

    def starting_values(self) -> dict[str, Any]:
        return super().starting_values() | {"reasons": REASONS, "considerations": {"c": PERFORMANCE}}


def has_paths(access: Access, at: datetime) -> None:
    search = searches.current(access.case)
    if not (search and any(way.paths for way in search.ways_out)):
        raise OutOfTurn("No path is on offer for this version of the request.")


def _moved(step: Step) -> tuple[list[SlotChange], dict[int, Path]]:
    changes = SlotRequest.of(step.case).requested
    paths: dict[int, Path] = {index: path for index, path in step.data["taken"].items() if path}
    for index, path in paths.items():
        changes[index] = replace(changes[index], schedule=path.schedule)
        if changes[index].first_departure() <= step.at:
            raise OutOfTurn(f"The path for {path.schedule.train} first runs at a time that has passed.")
    _refuse_if_obstructed(step, changes, [path.schedule for path in paths.values()])
    return changes, paths


def _refuse_if_obstructed(step: Step, changes: list[SlotChange], moved: list[Schedule]) -> None:
    """What is found only in the trains that are left as they are does not stop it."""
    found = [
        finding
        for finding in obstacles_in(slots.fresh_check(step.case, changes))
        if not finding.waived
        and any(train.uid in (finding.uid, finding.other_uid) and train.dates & finding.dates for train in moved)
    ]
    slots.refuse_errors([finding for finding in found if finding.severity == "error"], _STALE)
    if found:
        raise OutOfTurn(f"A fresh check found a possible conflict, so nothing was changed. {found[0].message} {_STALE}")


def take_paths(step: Step) -> None:
    case = step.case
    rules = timetables.with_timetable(rules_in_force())
    changes, paths = _moved(step)
    words = [
        f"{path.schedule.train} takes a suggested path. {path.times()}. {path.in_words(rules)}"
        for path in paths.values()
    ]
    step.data = {"requested": changes, "what_changed": listed(words), **_as_if_entered(step, changes, paths)}
    case.procedure.action("edit" if case.stage == DRAFT else "revise").effect(step)


def _as_if_entered(step: Step, changes: list[SlotChange], paths: dict[int, Path]) -> dict[str, Any]:
    """The form's rows and files, rewritten so that a later revision starts from the new times and not the old."""
    case, before = step.case, SlotRequest.of(step.case).requested
    content = case.content | about_trains(changes)
    rows = [dict(row) for row in case.content["trains"]]
    only_shifted = all(
        not (path.holds or path.lengthened or path.switches) and path.schedule.dates == before[index].schedule.dates
        for index, path in paths.items()
    )
    if only_shifted and max(paths) < len(rows):
        for index, path in paths.items():
            rows[index]["departs"] = show_time(path.schedule.points[0].left)
        return {"content": content | {"trains": rows}}
    if case.content.get("kept_trains") or min(paths) < len(rows):
        return as_they_stand(case, changes)
    removals = [
        {name: str(getattr(change.schedule, name)) for name in ("uid", "runs_from", "runs_to", "days")}
        for change in changes
        if change.action == REMOVE
    ]
    running = [change for change in changes if change.action != REMOVE]
    if all(change.schedule.detail("format") == "cif" for change in running):  # a spreadsheet would lose some of it
        file, ending = write_changes(running, step.at)[0], "cif"
    else:
        file, ending = write_schedules(change.schedule for change in running), "csv"
    return {
        "content": content | {"trains": [], "removals": removals},
        "schedules": [ContentFile(file, f"{case.reference}-with-suggested-paths.{ending}")],
        "remove_files": schedule_files(case),
    }


def modify_to_paths(step: Step) -> None:
    rules = timetables.with_timetable(rules_in_force())
    taken = step.data["taken"]
    changes, paths = _moved(step)
    step.data["evidence"] = []
    step.data["answers"] = [
        (MODIFY, change, paths[index].in_words(rules))
        if index in paths
        else (REJECT if index in taken else ACCEPT, change, "")
        for index, change in enumerate(changes)
    ]
    answer_request(step)
