"""The manager decides, with reasons and the Decision Criteria."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from consultations import outcomes
from consultations.actions.stages import CONSULTING, DECIDED, DECIDING, REDECIDING
from consultations.clocks.reminders import manager_clock
from consultations.clocks.timing import Timing
from consultations.forms.base import ActionForm
from consultations.forms.conditions import When
from consultations.forms.fields import Choice, Files, Text
from consultations.forms.nested import Group
from consultations.models import Audience, Event, Position
from consultations.procedure import Action, Clock, Party, to
from consultations.record import attachments
from consultations.record.inputs import typed
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, words_for
from consultations.refusals import OutOfTurn
from participants.models import Organisation, Role

ACCEPT = "accept"
MODIFY = "modify"
REJECT = "reject"
# What an appeal can make of a decision.
VARIED = "varied"
SET_ASIDE = "set_aside"
OUTCOMES = {
    ACCEPT: "Accepted",
    MODIFY: "Accepted with modifications",
    REJECT: "Rejected",
    VARIED: "Varied on appeal",
    SET_ASIDE: "Set aside on appeal",
}

# Short names for the Considerations of National Appendix H (Network Code D4.6).
CONSIDERATIONS = {
    "a": "Capability of the network",
    "b": "Services that match demand",
    "c": "Train performance",
    "d": "Short journey times",
    "e": "Integrated transport",
    "f": "Commercial interests",
    "g": "Route Utilisation Strategy",
    "h": "Keeping International Paths",
    "i": "Environmental effect",
    "j": "Efficient use of operators' assets",
    "k": "Keeping Strategic Train Slots",
    "l": "Keeping International Freight Train Slots",
}


def considerations(required: bool) -> Group:
    return Group(
        "Decision Criteria",
        "For each Consideration of Appendix H that applied, say how. Leave the others empty.",
        {letter: Text(f"({letter}) {name}", rows=1, required=False) for letter, name in CONSIDERATIONS.items()},
        required=required,
        compact=True,
    )


class DecideForm(ActionForm):
    intro = "The decision is sent to every party and cannot be edited afterwards."
    button = "Decide and notify"
    outcome = Choice("Decision", {ACCEPT: "Accept", MODIFY: "Accept with modifications", REJECT: "Reject"})
    modification = Text("Modifications", "Say how you modify the proposal.", rows=3, required=False)
    reasons = Text("Reasons", "Every party sees these, so do not quote a confidential response.", rows=5)
    answers = Group("Answer each counter-proposal and request", "By the consultee's code.")
    considerations = considerations(required=True)
    evidence = Files("Supporting files")
    # The fields that say how the proposal is modified. A modification needs one of them.
    modifying: tuple[str, ...] = ("modification",)

    def prepare(self) -> None:
        self.shown_for = {**dict.fromkeys(self.modifying, When("outcome", MODIFY)), **self.shown_for}
        self.sometimes_needed = (*self.modifying, *self.sometimes_needed)
        group = self.group("answers")
        objections = (Position.COUNTER_PROPOSAL, Position.JOINT_INVESTIGATION, Position.EXTENSION)
        group.help_text = "Whoever may see a response also sees your answer to it."
        group.parts = {
            consultee.organisation_id: Text(
                f"Answer to {consultee.organisation}, which {consultee.get_position_display().lower()}",
                consultee.response.data["reasons"] if consultee.response else "",
                rows=3,
            )
            for consultee in self.case.consultees.filter(position__in=objections)
        }

    def is_modified(self) -> bool:
        return any(self.was_given(name) for name in self.modifying)

    def clean(self) -> dict[str, Any]:
        outcome = self.cleaned_data.get("outcome")
        if outcome == MODIFY and not self.is_modified():
            self.add_error("outcome", "Say below how you modify the proposal.")
        if outcome in (ACCEPT, REJECT) and self.is_modified():
            self.add_error("outcome", "You gave modifications. Choose “Accept with modifications”, or clear them.")
        return self.cleaned_data


@dataclass(frozen=True)
class _Decision:
    """What `announce` acts on. The rest of a decision is only recorded."""

    outcome: str
    # By the consultee's code, such as GW, or by GW_3 for its objection to item 3.
    answers: Mapping[str, str] = field(default_factory=dict)


def decide(step: Step) -> None:
    announce(step, decision_with_files(step, Audience.EVERYONE))


def decision_with_files(step: Step, audience: Audience) -> dict[str, Any]:
    """Stores the files, and gives the decision for its event: every field of the form, and those that a kind added."""
    files = attachments.listed(attachments.store(step, "evidence", audience))
    entered = {name: value for name, value in step.data.items() if name != "evidence"}
    return entered | {"version": step.case.version, "files": files}


def announce(step: Step, decision: dict[str, Any]) -> None:
    """Each answer is an event of its own, seen by those who may see the response that it answers."""
    decided = typed(_Decision, decision)
    step.case.decided_at = step.at
    step.case.outcome = decided.outcome
    outcomes.note_decided_again(step)
    step.record("decided", {name: value for name, value in decision.items() if name != "answers"})
    for key, answer in decided.answers.items():
        code, _, item = key.partition("_")
        consultee = Organisation.objects.get(pk=code)
        step.record("answered", {"answer": answer, "item": item}, audience=Audience.RESPONSE, about=consultee)


def once_all_have_answered(access: Access, at: datetime) -> None:
    unanswered = (Position.AWAITED, Position.EXTENSION)
    awaited = [
        str(consultee.organisation) for consultee in access.consultees.values() if consultee.position in unanswered
    ]
    if access.case.stage == CONSULTING and awaited:
        raise OutOfTurn(f"The time for responses has not ended, and an answer is awaited from {', '.join(awaited)}.")


def decision_clock(timing: Timing, clause: str, stages: tuple[str, ...] = (CONSULTING, DECIDING)) -> Clock:
    return manager_clock("decide", "Decide", clause, timing, *stages)


DECIDE = Action(
    name="decide",
    label="Decide",
    by=Party.MANAGER,
    stages=(CONSULTING, DECIDING, REDECIDING),
    effect=decide,
    form=DecideForm,
    clause="National 3.5",
    role=Role.DECISION_MAKER,
    leads=to(DECIDED),
    meets=("decide",),
    guard=once_all_have_answered,
    primary=True,
)


def decision_rows(event: Event) -> list[Row]:
    data = event.data
    applied = sorted(data.get("considerations", {}).items())
    return [
        Row("Modifications", data.get("modification", "")),
        *event.case.procedure.describe_decision(event),
        Row("Reasons", data["reasons"]),
        *(Row(f"({letter}) {CONSIDERATIONS[letter]}", how) for letter, how in applied),
        files_row(event),
    ]


@words_for("decided", is_outcome=True)
def _decided(event: Event) -> Entry:
    outcome = event.case.procedure.outcomes[event.data["outcome"]].lower()
    return Entry(f"Decision: {outcome}", decision_rows(event), confirmation=f"The decision is issued: {outcome}.")


@words_for("answered", is_outcome=True)
def _answered(event: Event) -> Entry:
    item = event.data["item"]
    headline = f"The manager's answer to {event.about}"
    if item.isdigit():
        headline += f", on item {item}"
    elif item:
        headline += f", on its {item}"
    return Entry(headline, [Row("Answer", event.data["answer"])], confirmation="")
