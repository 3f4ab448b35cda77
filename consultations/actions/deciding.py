"""The manager decides, with reasons and the Decision Criteria."""

from datetime import datetime
from typing import Any

from consultations import attachments
from consultations.actions.stages import CONSULTING, DECIDED, DECIDING
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Files, Text
from consultations.forms.nested import Group
from consultations.models import Audience, Case, Event, Position
from consultations.procedure import Action, Clock, Party, to
from consultations.refusals import OutOfTurn
from consultations.reminders import NOTHING_IS_DECIDED, escalate
from consultations.step import Step
from consultations.timing import Timing
from consultations.visibility import Access
from consultations.wording import Entry, Row, files_row, words_for
from participants.models import Organisation, Role

ACCEPT, MODIFY, REJECT = "accept", "modify", "reject"
VARIED, SET_ASIDE = "varied", "set_aside"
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
_FORM_ONLY = ("version", "evidence", "answers")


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
    modification = Text("Modifications", "If you modify the proposal, say how.", rows=3, required=False)
    reasons = Text("Reasons", "Every party sees these, so do not quote a confidential response.", rows=5)
    answers = Group("Answer each counter-proposal and request", "By the consultee's code.")
    considerations = considerations(required=True)
    evidence = Files("Supporting files")

    def prepare(self) -> None:
        group = self.fields["answers"]
        assert isinstance(group, Group)
        objections = (Position.COUNTER_PROPOSAL, Position.JOINT_INVESTIGATION)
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
        return bool(self.cleaned_data.get("modification"))

    def clean(self) -> dict[str, Any]:
        outcome = self.cleaned_data.get("outcome")
        if outcome == MODIFY and not self.is_modified() and not self.errors:
            self.add_error("modification", "Say how you modify the proposal.")
        if outcome in (ACCEPT, REJECT) and self.is_modified():
            self.add_error("outcome", "You gave modifications. Choose “Accept with modifications”, or clear them.")
        return self.cleaned_data


def decide(step: Step) -> None:
    case = step.case
    case.decided_at, case.outcome = step.at, step.data["outcome"]
    data = {name: value for name, value in step.data.items() if name not in _FORM_ONLY}
    files = attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE))
    step.record("decided", data | {"version": case.version, "files": files})
    for code, answer in step.data.get("answers", {}).items():
        step.record("answered", {"answer": answer}, Audience.RESPONSE, Organisation.objects.get(pk=code))


def decision_of(case: Case) -> Event | None:
    return case.events.filter(code="decided").order_by("sequence").last()


def once_all_have_answered(access: Access, at: datetime) -> None:
    unanswered = (Position.AWAITED, Position.EXTENSION)
    awaited = [str(row.organisation) for row in access.consultees.values() if row.position in unanswered]
    if access.case.stage == CONSULTING and awaited:
        raise OutOfTurn(f"The time for responses has not ended, and an answer is awaited from {', '.join(awaited)}.")


def decision_clock(timing: Timing, clause: str) -> Clock:
    stages = (CONSULTING, DECIDING)
    return Clock("decide", "Decide and notify", clause, timing, stages, Party.MANAGER, NOTHING_IS_DECIDED, escalate)


DECIDE = Action(
    "decide",
    "Decide",
    Party.MANAGER,
    (CONSULTING, DECIDING),
    decide,
    DecideForm,
    "National 3.5",
    Role.DECISION_MAKER,
    to(DECIDED),
    meets=("decide",),
    guard=once_all_have_answered,
    primary=True,
)


@words_for("decided")
def _decided(event: Event) -> Entry:
    data, procedure = event.data, event.case.procedure
    rows = [
        Row("Modifications", data.get("modification", "")),
        *procedure.describe_decision(event),
        Row("Reasons", data["reasons"]),
        *(Row(f"({k}) {CONSIDERATIONS[k]}", how) for k, how in sorted(data.get("considerations", {}).items())),
        files_row(event),
    ]
    return Entry(f"Decision: {procedure.outcomes[data['outcome']].lower()}", rows)


@words_for("answered")
def _answered(event: Event) -> Entry:
    return Entry(f"The manager's answer to {event.about}", [Row("Answer", event.data["answer"])])
