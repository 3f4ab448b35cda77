"""An operator declines a path that it was given in place of the one that it asked for, which frees it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from consultations.actions.stages import APPEALED, CLOSED, DECIDED
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choices, Text
from consultations.forms.receipt import to_the_minute
from consultations.models import Case, Event
from consultations.outcomes import report_clashes
from consultations.procedure import Action, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for
from consultations.refusals import OutOfTurn
from planning.phrases import counted
from planning.trains.slot_changes import REMOVE, SlotChange, departed
from proposals import slots
from proposals.models import GrantedTrain, SlotRequest
from proposals.tovr.request import listed
from proposals.undoing_slots import free_paths
from rulebook import timetables
from rulebook.rules import rules_in_force


def declinable(case: Case, at: datetime) -> dict[str, list[SlotChange]]:
    """By uid, what was granted of each modified train that has yet to run on some date."""
    modified = GrantedTrain.objects.filter(request__case=case, request__version=case.version, is_as_requested=False)
    uids = set(modified.values_list("uid", flat=True))
    found: dict[str, list[SlotChange]] = {}
    for change in SlotRequest.of(case).granted if uids else ():
        train = change.schedule
        if train.uid in uids and train.dates - departed(train, at):
            found.setdefault(train.uid, []).append(change)
    return found


class DeclineForm(ActionForm):
    """Cleans to `declined`, the changes that are given up."""

    intro = (
        "The path leaves the working timetable on the dates still to come, and others may then take it. A slot that "
        "it amended runs as before, or not at all where a later train has its old path. You keep any right of appeal."
    )
    button = "Decline"
    trains = Choices("Which paths do you decline?", help_text="If you choose none, all of them.", required=False)
    reasons = Text("Reasons", rows=2, required=False)

    def prepare(self) -> None:
        rules = rules_in_force()
        self.paths = declinable(self.case, self.at)
        in_words = {uid: "; ".join(change.in_words(rules) for change in changes) for uid, changes in self.paths.items()}
        self.offer("trains", in_words.items())

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        return data | {"declined": [change for uid in data.get("trains") or self.paths for change in self.paths[uid]]}


@dataclass(frozen=True)
class _DecliningInput:
    declined: list[SlotChange]
    reasons: str


def _has_a_modified_path(access: Access, at: datetime) -> None:
    case = access.case
    if not case.decided_at or at < to_the_minute(case.decided_at):
        raise OutOfTurn("At that time the request had not been answered.")
    if not declinable(case, at):
        raise OutOfTurn("It has no modified path that has yet to run. To give up any other slot, request its removal.")


def _decline(step: Step) -> None:
    given = step.input(_DecliningInput)
    step.record("paths_declined", {**slots.summary(given.declined), "reasons": given.reasons})
    uids = {change.schedule.uid for change in given.declined}
    timetables.lock()
    freed = free_paths(step.case, step.at, uids)
    request = SlotRequest.of(step.case)
    request.save_granted([change for change in request.granted if change.schedule.uid not in uids])
    if freed.pathless:
        step.record("slots_lost", slots.summary([SlotChange(REMOVE, slot) for slot in freed.pathless]), automatic=True)
    report_clashes(step, freed.clashes)


DECLINE = Action(
    name="decline",
    label="Decline a modified path",
    by=Party.PROPOSER,
    stages=(DECIDED, APPEALED, CLOSED),
    effect=_decline,
    form=DeclineForm,
    clause="Network Code Part D",
    guard=_has_a_modified_path,
    recordable=True,
)


@words_for("paths_declined", is_outcome=True)
def _declined(event: Event) -> Entry:
    paths = counted(len(event.data["slots"]), "modified path")
    rows = [
        Row("Declined", listed(event.data["slots"])),
        Row("Effect", "On the dates still to come the path is free, and an amended slot runs as before if it can."),
        Row("Reasons", event.data["reasons"]),
    ]
    return Entry(f"{event.case.proposer} declined {paths}", rows, subject="Path declined")


@words_for("slots_lost", is_outcome=True)
def _lost(event: Event) -> Entry:
    rows = [
        Row("No longer in the timetable", listed(event.data["slots"])),
        Row("What next", "If the train is still wanted on those dates, request a new path for it."),
    ]
    done = "Another train now has the old path, so on some dates the slot does not run."
    return Entry("A slot could not go back to its old path", rows, subject="Slot lost", confirmation=done)
