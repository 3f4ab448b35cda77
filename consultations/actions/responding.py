"""Consultees respond, or stay silent."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from consultations.actions.stages import APPEALED, CLOSED, CONSULTING, DECIDED, DECIDING, REDECIDING
from consultations.clocks import deadlines, notice
from consultations.clocks.timing import After, Timing
from consultations.forms.base import ActionForm
from consultations.forms.conditions import When
from consultations.forms.fields import Choice, Files, Text, Tick
from consultations.forms.guided import Needed
from consultations.models import Audience, Consultee, Deadline, Event, Position
from consultations.procedure import Action, Branch, Clock, Party, to
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, instant, words_for
from consultations.refusals import OutOfTurn
from planning.phrases import show_instant

State = Deadline.State
OFFERED = {
    Position.AGREE: "Agree",
    Position.COUNTER_PROPOSAL: "Make a counter-proposal",
    Position.JOINT_INVESTIGATION: "Ask for a joint investigation",
    Position.EXTENSION: "Ask for more time",
}
_NOT_AGREEING = [position for position in OFFERED if position != Position.AGREE]
# The fields that a response's event does not record as they were entered.
_FORM_ONLY = ("version", "evidence")


@dataclass(frozen=True)
class _ResponseInput:
    position: str
    confidential: bool


def positions(*offered: Position) -> Choice:
    return Choice("Your response", [(position.value, OFFERED[position]) for position in offered])


class RespondForm(ActionForm):
    intro = "You can change your response until your deadline. Every version is kept."
    button = "Send the response"
    position = positions(Position.AGREE, Position.COUNTER_PROPOSAL)
    reasons = Text(
        "Details and reasons",
        "Needed unless you agree. For a counter-proposal, say what you propose.",
        rows=5,
        required=False,
    )
    confidential = Tick(
        "Keep our responses on this case confidential",
        "Otherwise the other parties see them after the decision. This cannot be undone.",
    )
    evidence = Files("Supporting files")
    needed_when: Mapping[str, Needed] = {"reasons": Needed(When("position", *_NOT_AGREEING), "Give your reasons.")}

    def prepare(self) -> None:
        deadline = deadlines.current(self.case, "respond", self.organisation)
        if deadline and is_late(deadline, self.at):
            self.intro = (
                f"Your deadline passed on {show_instant(deadline.due_at)}. A response now is recorded as late, "
                "and does not change your position or restore a right of appeal."
            )

    def starting_values(self) -> dict[str, Any]:
        consultee = self.case.consultees.filter(organisation=self.organisation).first()
        if consultee is None or consultee.response is None:
            return {}
        return dict(consultee.response.data, confidential=consultee.confidential)


def is_late(deadline: Deadline, received: datetime) -> bool:
    """By time of receipt alone. An organisation that never had its notice cannot be late."""
    return received >= deadline.due_at and deadline.state != State.WITHHELD


def respond(step: Step) -> None:
    """The event holds every field of the form, including those that a kind has added."""
    response = step.input(_ResponseInput)
    consultee = step.case.consultees.get(organisation=step.party)
    deadline = deadlines.current(step.case, "respond", step.party)
    assert deadline is not None
    late = is_late(deadline, step.at)
    consultee.confidential |= response.confidential
    consultee.save()  # before the mail is written, which asks who may see this
    data = {name: value for name, value in step.data.items() if name not in _FORM_ONLY}
    files = attachments.listed(attachments.store(step, "evidence", Audience.RESPONSE))
    # One that came by post can be recorded after a later one, which still counts. One that a wrong
    # clock dated in the future does not.
    superseded = consultee.response is not None and step.at < consultee.response.effective_at <= step.now
    data |= {"late": late, "superseded": superseded, "version": step.case.version, "files": files}
    told = [step.party, *step.case.managers]
    event = step.record("responded", data, audience=Audience.RESPONSE, about=step.party, tell=told)
    if late:
        return
    if consultee.position == Position.DEEMED_AGREED:
        correction = {"due_at": deadline.due_at}
        step.record("deeming_corrected", correction, audience=Audience.RESPONSE, about=step.party, tell=told)
        consultee.may_appeal = True
    if not superseded:
        consultee.position = response.position
        consultee.response = event
    consultee.save()


def _restores_an_appeal_after_closing(step: Step) -> bool:
    return step.case.stage == CLOSED and step.has_recorded("deeming_corrected")


def _in_this_consultation(access: Access, at: datetime) -> None:
    deadlines.held_at(access, "respond", at)
    if access.case.decided_at and at >= access.case.decided_at:
        raise OutOfTurn("The decision had been made by then.")


def notice_was_given(deadline: Deadline) -> bool:
    """Judged as at the deadline, so that the answer does not depend on when the sweep runs."""
    reached = notice.reached_at(deadline)
    return reached is not None and reached < deadline.due_at and not notice.was_held_up(deadline, reached)


def withhold(step: Step, deadline: Deadline) -> State:
    """Records that silence costs the holder nothing, since it never had its notice."""
    reached = notice.reached_at(deadline)
    data = {"due_at": deadline.due_at, "was_held_up": reached is not None and reached < deadline.due_at}
    step.record("deeming_withheld", data, audience=Audience.BILATERAL, about=deadline.about)
    return State.WITHHELD


def _on_silence(step: Step, deadline: Deadline, deems: bool) -> State:
    consultee = Consultee.objects.get(case=step.case.pk, organisation=deadline.holder.pk)
    data = {"due_at": deadline.due_at, "clause": deadline.clock.clause}
    if consultee.response_id:  # its request for more time was itself a response (6.3.1(iii))
        step.record("no_response", data, audience=Audience.RESPONSE, about=deadline.about)
        return State.EXPIRED
    if not notice_was_given(deadline):
        return withhold(step, deadline)
    is_deemed = deems and deadline.holder != step.case.proposer
    consultee.position = Position.DEEMED_AGREED if is_deemed else Position.NO_RESPONSE
    consultee.may_appeal = not is_deemed
    consultee.save(update_fields=("position", "may_appeal"))
    step.record(consultee.position, data, audience=Audience.RESPONSE, about=deadline.about)
    return State.EXPIRED


def _close_responses(step: Step, deadline: Deadline) -> State:
    step.record("responses_closed", tell=step.case.managers)
    return State.EXPIRED


def response_clocks(timing: Timing, clause: str, deems: bool = True, then: str = DECIDING) -> tuple[Clock, Clock]:
    """Each consultee's own clock, and one that takes the case to the stage `then` when the last of those ends."""
    if deems:
        silence = "Silence is deemed agreement, and loses the right of appeal."
        effect = "is deemed to agree"
    else:
        silence = "Silence is recorded as no response, and the case goes on."
        effect = "is recorded as silent"
    return (
        Clock(
            name="respond",
            label="Respond",
            clause=clause,
            timing=timing,
            runs_in=(CONSULTING,),
            held_by=Party.CONSULTEE,
            silence=silence,
            on_expiry=partial(_on_silence, deems=deems),
            deems=deems,
        ),
        Clock(
            name="responses_close",
            label="Responses close",
            clause=clause,
            timing=After("respond", "the last date for responses"),
            runs_in=(CONSULTING,),
            held_by=Party.NOBODY,
            silence=f"A consultee that has not responded {effect}, and the case goes back to the manager.",
            on_expiry=_close_responses,
            leads=to(then),
        ),
    )


RESPOND = Action(
    name="respond",
    label="Respond",
    by=Party.CONSULTEE,
    stages=(CONSULTING, DECIDING),
    effect=respond,
    form=RespondForm,
    clause="National 3.4.6",
    leads=(
        Branch(
            to=DECIDED,
            when="an in-time response, recorded after the case closed, restores a right of appeal",
            test=_restores_an_appeal_after_closing,
            rare=True,
        ),
    ),
    meets=("respond",),
    guard=_in_this_consultation,
    recordable=True,
    overtaken_in=(DECIDED, APPEALED, REDECIDING, CLOSED),
    primary=True,
)


@words_for("responded", is_routine=True)
def _responded(event: Event) -> Entry:
    data = event.data
    position = Position(data["position"]).label.lower()
    objections = data.get("items", {})
    said = [
        Row("Details and reasons", data["reasons"]),
        *event.case.procedure.describe_response(event),
        *(Row(f"Item {number}", objections[number]) for number in sorted(objections, key=int)),
        files_row(event),
        Row("Confidential", "Yes" if data["confidential"] else ""),
    ]
    kind = "Response"
    done = f"The response is recorded: {event.about} {position}."
    if data.get("superseded"):
        said.append(Row("Superseded", "A later response had arrived, and that one counts."))
        done = f"The response is recorded, but a later one from {event.about} still counts."
    if data["late"]:
        said.append(Row("Late", "It came after the deadline, so it changes neither position nor right of appeal."))
        kind = "Late response"
        done = (
            f"The response is recorded as late, so it changes neither {event.about}'s position nor its right of appeal."
        )
    return Entry(f"{kind}: {event.about} {position}", said, subject=f"{kind} from {event.about}", confirmation=done)


@words_for("deemed_agreed")
def _deemed(event: Event) -> Entry:
    why = f"No response arrived before {instant(event.data['due_at'])} ({event.data['clause']})."
    headline = f"{event.about} is deemed to agree, and has lost its right of appeal"
    return Entry(headline, [Row("Why", why)], subject="Deemed agreement")


@words_for("no_response")
def _silent(event: Event) -> Entry:
    return Entry(f"{event.about} did not respond by {instant(event.data['due_at'])}", subject="No response")


@words_for("deeming_withheld")
def _withheld(event: Event) -> Entry:
    due_at = instant(event.data["due_at"])
    why = f"By {due_at} its notice had not been delivered, and it had not opened the case."
    if event.data.get("was_held_up"):
        why = f"Its notice was held up in the mail, so by {due_at} it had not had its whole time."
    said = [
        Row("Why", why),
        Row("What next", "The manager should notify it again. It can still respond, and keeps its right of appeal."),
    ]
    return Entry(f"{event.about} loses nothing by its silence", said, subject="Notice not delivered")


@words_for("deeming_corrected")
def _corrected(event: Event) -> Entry:
    why = f"Its response arrived before the deadline of {instant(event.data['due_at'])}."
    return Entry(f"Correction: {event.about} is not deemed to agree, and keeps its right of appeal", [Row("Why", why)])


@words_for("responses_closed", is_routine=True)
def _closed(event: Event) -> Entry:
    return Entry("The time for responses has ended", subject="Responses closed")
