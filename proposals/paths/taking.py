"""Taking suggested paths: as the operator's revision, or as the manager's modification."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, considerations
from consultations.actions.proposing import record_draft, record_revision
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Text
from consultations.forms.nested import Group
from consultations.models import Event
from consultations.procedure import DRAFT
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.refusals import OutOfTurn
from planning.pathing import Path
from planning.pathing.obstacles import obstacles_in
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.models import SlotRequest, Tovr, TrainAnswer
from proposals.models.answers import Answer, not_rejected
from proposals.paths import searches
from proposals.tovr import keeping, receiving
from proposals.tovr.answer_form import AnswerForm, fields_that_apply, others_awaited, why_not_answerable
from proposals.tovr.answering import give_answers
from proposals.tovr.request import listed
from proposals.tovr.ways import Ways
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
        self.requested = SlotRequest.of(self.case).requested
        self.ways = [way for way in search.ways_out if self.may_move(way.index)] if search else []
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

    def may_move(self, index: int) -> bool:
        return True

    def starting_values(self) -> dict[str, Any]:
        return {"paths": {str(way.index + 1): way.paths[0].id if way.paths else NONE for way in self.ways}}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.is_sound("paths"):
            return data
        offered = {(way.index, path.id): path for way in self.ways for path in way.paths}
        taken = {}
        for number, path_id in data["paths"].items():
            index = int(number) - 1
            taken[index] = offered.get((index, path_id))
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

    def __iter__(self) -> Iterator[forms.BoundField]:
        return fields_that_apply(super().__iter__(), self.case)

    def prepare(self) -> None:
        self.standing = TrainAnswer.standing(self.case)
        self.networks = Ways(self.case)
        super().prepare()
        if others := others_awaited(self.case, self.organisation):
            self.intro += f" {others} must answer too, before any train enters the working timetable."

    def may_move(self, index: int) -> bool:
        return not why_not_answerable(self.networks, self.organisation, index, self.standing[index])

    def starting_values(self) -> dict[str, Any]:
        return super().starting_values() | {"reasons": REASONS, "considerations": {"c": PERFORMANCE}}


def has_paths(access: Access, at: datetime) -> None:
    search = searches.current(access.case)
    if not (search and any(way.paths for way in search.ways_out)):
        raise OutOfTurn("No path is on offer for this version of the request.")


def has_paths_on_own_railway(access: Access, at: datetime) -> None:
    has_paths(access, at)
    case = access.case
    search = searches.current(case)
    indexes = [way.index for way in search.ways_out if way.paths] if search else []
    if len(case.deciding_networks) > 1:
        ways = Ways(case)
        standing = TrainAnswer.standing(case)
        if all(why_not_answerable(ways, access.organisation, index, standing[index]) for index in indexes):
            raise OutOfTurn("No path is on offer for a train on your railway.")


@dataclass(frozen=True)
class _ChoicesInput:
    # By index in the request. None is for a train that needs a path and was given none.
    taken: dict[int, Path | None]

    @property
    def paths(self) -> dict[int, Path]:
        return {index: path for index, path in self.taken.items() if path}


def _on_their_paths(step: Step, trains: Sequence[Answer], paths: Mapping[int, Path]) -> list[SlotChange]:
    """All the request's trains, with these paths taken and checked afresh."""
    changes = [train.change for train in trains]
    for index, path in paths.items():
        changes[index] = replace(changes[index], schedule=path.schedule)
        if changes[index].first_departure() <= step.at:
            raise OutOfTurn(f"The path for {path.schedule.train} first runs at a time that has passed.")
    running = not_rejected([train._replace(change=change) for train, change in zip(trains, changes, strict=True)])
    _refuse_if_obstructed(step, running, [path.schedule for path in paths.values()])
    return changes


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
    paths = step.input(_ChoicesInput).paths
    as_requested = [Answer(ACCEPT, change) for change in SlotRequest.of(step.case).requested]
    changes = _on_their_paths(step, as_requested, paths)
    version = keeping.version_with_paths(Tovr.of(step.case), changes, paths, step.at)
    if step.case.stage == DRAFT:
        record_draft(step, version)
    else:
        rules = timetables.with_timetable(rules_in_force())
        what_changed = [
            f"{path.schedule.train} takes a suggested path. {path.times()}. {path.in_words(rules)}"
            for path in paths.values()
        ]
        record_revision(step, version, listed(what_changed))
    receiving.receive(step, changes)


def modify_to_paths(step: Step) -> None:
    choices = step.input(_ChoicesInput)
    paths = choices.paths
    rules = timetables.with_timetable(rules_in_force())
    answers = []
    for index, change in enumerate(_on_their_paths(step, TrainAnswer.standing(step.case), paths)):
        if index in paths:
            answers.append(Answer(MODIFY, change, paths[index].in_words(rules)))
        elif index in choices.taken:
            answers.append(Answer(REJECT, change))
        else:
            answers.append(Answer(ACCEPT, change))
    give_answers(step, answers)
