"""Appeals, which are recorded here and heard elsewhere."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from consultations.actions.deciding import ACCEPT, SET_ASIDE, VARIED
from consultations.actions.stages import APPEALED, CLOSED, DECIDED
from consultations.clocks import deadlines
from consultations.clocks.figures import Figure
from consultations.clocks.timing import After, Timing, Within
from consultations.forms.base import ActionForm
from consultations.forms.conditions import Unless
from consultations.forms.fields import Choice, Files, Text
from consultations.models import Appeal, Audience, Case, Deadline, Event, Position
from consultations.procedure import Action, Branch, Clock, Party, to
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, words_for
from consultations.refusals import OutOfRole, OutOfTurn
from participants.models import Organisation

State = Deadline.State
OVER_CHRISTMAS = Figure(
    setting="appeal_over_christmas",
    label="Time to appeal, if Christmas Day falls inside it",
    value=10,
    assumed=True,
)
STANDS = "stands"
EFFECTS = {STANDS: "The decision stands", VARIED: "The decision is varied", SET_ASIDE: "The decision is set aside"}


# The Rules give the period for a change to the Rules or the EAS alone.
OTHER_APPEALS = Figure(
    setting="other_appeal",
    label="Time to appeal, in a procedure for which the Rules give none",
    value=5,
    assumed=True,
)


def appeal_period(length: Figure = OTHER_APPEALS) -> Timing:
    return Within(length, of="the notice of the decision", over_christmas=OVER_CHRISTMAS)


def may_appeal(case: Case) -> list[Organisation]:
    """The proposer, unless it is the manager, and each consultee that kept the right."""
    consultees = list(case.consultees.select_related("organisation"))
    lost = [consultee.organisation for consultee in consultees if not consultee.may_appeal]
    parties = dict.fromkeys([case.proposer, *(consultee.organisation for consultee in consultees)])
    return [party for party in parties if party not in lost and party not in case.managers]


class AppealForm(ActionForm):
    intro = (
        "This records your appeal and tells the other parties. It does not lodge it: you must also refer it to the "
        "Access Disputes Secretary before your deadline (3.5.4)."
    )
    button = "Record the appeal"
    grounds = Text("Grounds", "Every party sees these.", rows=5)
    panel_reference = Text("Panel reference", "If you have one yet.", required=False, max_length=40)
    evidence = Files("Supporting files")


class OutcomeForm(ActionForm):
    button = "Record the outcome"
    appellant = Choice("Whose appeal?")
    panel_reference = Text("Panel reference", required=False, max_length=40)
    outcome = Choice("Outcome", Appeal.Outcome.choices)
    effect = Choice("Effect on the decision", EFFECTS)
    details = Text("What the panel determined", rows=4)
    evidence = Files("The determination")
    options_shown_for = {"effect": dict.fromkeys((VARIED, SET_ASIDE), Unless("outcome", Appeal.Outcome.DISMISSED))}

    def prepare(self) -> None:
        self.pending = list(self.case.appeals.filter(outcome=""))
        self.offer("appellant", [(appeal.organisation_id, str(appeal.organisation)) for appeal in self.pending])

    def starting_values(self) -> dict[str, Any]:
        if len(self.pending) != 1:
            return {}
        (appeal,) = self.pending
        return {"appellant": appeal.organisation_id, "panel_reference": appeal.panel_reference}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("outcome") == Appeal.Outcome.DISMISSED and data.get("effect", STANDS) != STANDS:
            self.add_error("effect", "A dismissed appeal leaves the decision as it is.")
        return data


@dataclass(frozen=True)
class _AppealInput:
    grounds: str
    panel_reference: str


@dataclass(frozen=True)
class _OutcomeInput:
    appellant: str
    panel_reference: str
    outcome: str
    effect: str
    details: str


def _kept_the_right(access: Access, at: datetime) -> None:
    if access.is_manager:
        raise OutOfRole("The manager cannot appeal its own decision.")
    if access.consultee and not access.consultee.may_appeal:
        raise OutOfRole(f"{access.organisation} did not answer in time, and so lost its right of appeal.")


def _in_time(access: Access, at: datetime) -> None:
    case = access.case
    if case.appeals.filter(organisation=access.organisation).exists():
        raise OutOfTurn(f"{access.organisation} has already appealed.")
    check_the_deadline = deadlines.in_time(name="appeal", what="appeal")
    check_the_deadline(access, at)


def _appeal(step: Step) -> None:
    entered = step.input(_AppealInput)
    step.case.appeals.create(organisation=step.party, panel_reference=entered.panel_reference)
    files = attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE))
    data = {"grounds": entered.grounds, "panel_reference": entered.panel_reference, "files": files}
    step.record("appealed", data, about=step.party)


def record_outcome(step: Step) -> None:
    entered = step.input(_OutcomeInput)
    appeal = step.case.appeals.get(organisation=entered.appellant)
    appeal.outcome = entered.outcome
    appeal.panel_reference = entered.panel_reference or appeal.panel_reference
    appeal.save()
    if entered.effect != STANDS and step.case.outcome != SET_ASIDE:
        step.case.outcome = entered.effect
    data = {
        "outcome": entered.outcome,
        "effect": entered.effect,
        "details": entered.details,
        "panel_reference": appeal.panel_reference,
        "files": attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE)),
    }
    step.record("appeal_determined", data, about=appeal.organisation)


def _is_pending(step: Step) -> bool:
    return step.case.appeals.filter(outcome="").exists()


def _may_want_to(deadline: Deadline) -> bool:
    """Nobody is reminded to appeal against what it asked for or agreed to."""
    case = deadline.case
    consultee = case.consultees.filter(organisation=deadline.holder).first()
    return case.outcome != ACCEPT or (consultee is not None and consultee.position != Position.AGREE)


def _end_of_appeals(step: Step, deadline: Deadline) -> State:
    others = step.case.deadlines.filter(state__in=Deadline.RUNNING).exclude(pk=deadline.pk)
    step.record("appeals_closed", {"pending": _is_pending(step) or others.exists()})
    return State.EXPIRED


def _nothing_is_outstanding(step: Step) -> bool:
    return not (_is_pending(step) or deadlines.any_running(step))


WHEN_NOTHING_IS_LEFT = Branch(to=CLOSED, when="nothing is outstanding", test=_nothing_is_outstanding)


def appeal_clocks(timing: Timing, clause: str) -> tuple[Clock, Clock]:
    """Each party's own clock, and one that closes the case when the last of those ends."""
    stages = (DECIDED, APPEALED)
    return (
        Clock(
            name="appeal",
            label="Appeal, if you dispute the decision",
            clause=clause,
            timing=timing,
            runs_in=stages,
            held_by=Party.PROPOSER | Party.CONSULTEE,
            silence="The decision stands. An appeal must also reach the Access Disputes Secretary by then.",
            on_expiry=lambda step, deadline: State.EXPIRED,
            holders=may_appeal,
            reminds=_may_want_to,
            optional=True,
        ),
        Clock(
            name="appeals_close",
            label="Time to appeal ends",
            clause=clause,
            timing=After("appeal", "the last date for appeals"),
            runs_in=stages,
            held_by=Party.NOBODY,
            silence="With no appeal, the decision stands and the case closes.",
            on_expiry=_end_of_appeals,
            leads=(WHEN_NOTHING_IS_LEFT,),
        ),
    )


APPEAL = Action(
    name="appeal",
    label="Appeal",
    by=Party.PROPOSER | Party.CONSULTEE,
    stages=(DECIDED, APPEALED),
    effect=_appeal,
    form=AppealForm,
    clause="National 3.5.4",
    leads=to(APPEALED),
    meets=("appeal",),
    entitled=_kept_the_right,
    guard=_in_time,
    recordable=True,
    overtaken_in=(CLOSED,),
)
RECORD_APPEAL_OUTCOME = Action(
    name="record_appeal_outcome",
    label="Record an appeal's outcome",
    by=Party.MANAGER,
    stages=(APPEALED,),
    effect=record_outcome,
    form=OutcomeForm,
    clause="National 3.5.4",
    leads=(
        Branch(to=APPEALED, when="another is pending", test=_is_pending, rare=True),
        Branch(to=DECIDED, when="a clock is still running", test=deadlines.any_running, rare=True),
        Branch(CLOSED),
    ),
    primary=True,
)


@words_for("appealed", is_outcome=True)
def _appealed(event: Event) -> Entry:
    rows = [
        Row("Grounds", event.data["grounds"]),
        Row("Panel reference", event.data["panel_reference"]),
        files_row(event),
    ]
    done = (
        f"The appeal by {event.about} is recorded. That does not lodge it: "
        "it must also reach the Access Disputes Secretary in time."
    )
    return Entry(f"Appeal by {event.about}", rows, confirmation=done)


@words_for("appeal_determined", is_outcome=True)
def _determined(event: Event) -> Entry:
    data = event.data
    rows = [
        Row("Effect", EFFECTS[data["effect"]]),
        Row("Determination", data["details"]),
        Row("Panel reference", data["panel_reference"]),
        files_row(event),
    ]
    outcome = Appeal.Outcome(data["outcome"]).label.lower()
    done = f"The appeal by {event.about} is recorded as {outcome}. {EFFECTS[data['effect']]}."
    return Entry(f"Appeal by {event.about}: {outcome}", rows, confirmation=done)


@words_for("appeals_closed")
def _appeals_closed(event: Event) -> Entry:
    if event.data["pending"]:
        return Entry("The time to appeal has ended")
    return Entry("No further appeal can be made, and the case is closed", subject="Closed")
