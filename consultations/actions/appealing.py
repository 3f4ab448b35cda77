"""Appeals, which are recorded here and heard elsewhere."""

from dataclasses import dataclass
from datetime import datetime

from consultations.actions.deciding import ACCEPT
from consultations.actions.stages import APPEALED, CLOSED, DECIDED
from consultations.clocks import deadlines, notice
from consultations.clocks.figures import Figure
from consultations.clocks.reminders import GIVE_NOTICE
from consultations.clocks.timing import After, Timing, Within
from consultations.forms.base import ActionForm
from consultations.forms.fields import Files, Text
from consultations.forms.receipt import to_the_minute
from consultations.models import Audience, Case, Deadline, Event, Position
from consultations.procedure import Action, Branch, Clock, Party, to
from consultations.record import attachments, participants
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, words_for
from consultations.refusals import OutOfRole, OutOfTurn
from participants.models import Organisation
from planning.phrases import show_instant

State = Deadline.State
THE_PARTIES = Party.PROPOSER | Party.CONSULTEE
# For `by` and `held_by`, where the Rules let any Timetable Participant appeal.
ANY_PARTICIPANT = THE_PARTIES | Party.PARTICIPANT
OVER_CHRISTMAS = Figure(
    setting="appeal_over_christmas",
    label="Time to appeal, if Christmas Day falls inside it",
    value=10,
    assumed=True,
)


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
    """The proposer, each consultee that kept the right and, if the decision is open to all, every other participant.

    But not the manager, nor any that has appealed already.
    """
    consultees = list(case.consultees.select_related("organisation"))
    lost = [consultee.organisation for consultee in consultees if not consultee.may_appeal]
    appellants = set(case.appeals.filter(is_current=True).values_list("organisation", flat=True))
    consulted = [consultee.organisation for consultee in consultees]
    parties = dict.fromkeys([case.proposer, *consulted, *participants.admitted_to(case)])
    return [party for party in parties if party not in (*lost, *case.managers) and party.pk not in appellants]


class AppealForm(ActionForm):
    intro = (
        "This records your appeal and tells the other parties. It does not lodge it: you must also refer it to the "
        "Access Disputes Secretary before your deadline (3.5.4)."
    )
    button = "Record the appeal"
    grounds = Text("Grounds", "Every party sees these.", rows=5)
    panel_reference = Text("Panel reference", "If you have one yet.", required=False, max_length=40)
    evidence = Files("Supporting files")


@dataclass(frozen=True)
class _AppealInput:
    grounds: str
    panel_reference: str


def _kept_the_right(access: Access, at: datetime) -> None:
    if access.is_manager:
        raise OutOfRole("The manager cannot appeal its own decision.")
    if access.consultee and not access.consultee.may_appeal:
        raise OutOfRole(f"{access.organisation} did not answer in time, and so lost its right of appeal.")


def _in_time(access: Access, at: datetime) -> None:
    """An appeal can come before its clock has started, as when the right is restored only afterwards."""
    case = access.case
    if case.appeals.filter(organisation=access.organisation, is_current=True).exists():
        raise OutOfTurn(f"{access.organisation} has already appealed.")
    if case.decided_at is None or at < to_the_minute(case.decided_at):
        raise OutOfTurn("At that time, there was no decision to appeal.")
    deadline = deadlines.current(case, notice.APPEAL, access.organisation)
    if deadline is None and case.stage == CLOSED:
        deadline = deadlines.current(case, "appeals_close", None)
        if deadline is None:
            raise OutOfTurn("The case ended with no decision that can be appealed.")
    if deadline and at >= deadline.due_at and deadline.state != State.WITHHELD:
        raise OutOfTurn(f"The time to appeal ended on {show_instant(deadline.due_at)}.")


def _appeal(step: Step) -> None:
    entered = step.input(_AppealInput)
    step.case.appeals.create(organisation=step.party, panel_reference=entered.panel_reference)
    files = attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE))
    data = {"grounds": entered.grounds, "panel_reference": entered.panel_reference, "files": files}
    step.record("appealed", data, about=step.party)


def _is_pending(step: Step) -> bool:
    return step.case.appeals.filter(outcome="", is_current=True).exists()


def _may_want_to(deadline: Deadline) -> bool:
    """Nobody is reminded to appeal against what it asked for or agreed to, or had no part in."""
    case = deadline.case
    if deadline.holder == case.proposer:
        return case.outcome != ACCEPT
    consultee = case.consultees.filter(organisation=deadline.holder).first()
    return consultee is not None and (case.outcome != ACCEPT or consultee.position != Position.AGREE)


def _end_of_own_time(step: Step, deadline: Deadline) -> State:
    """Judged as at the deadline. One that is withheld starts afresh from when its notice arrives."""
    reached = notice.reached_at(deadline)
    if reached is None or reached >= deadline.due_at:
        step.record("appeal_time_withheld", audience=Audience.BILATERAL, about=deadline.about, tell=step.case.managers)
        return State.WITHHELD
    return State.WITHHELD if notice.gives_more_time(deadline, reached) else State.EXPIRED


def _end_of_appeals(step: Step, deadline: Deadline) -> State:
    if notice.holds_the_case_open(step.case):
        return State.EXPIRED
    others = step.case.deadlines.filter(state__in=Deadline.RUNNING).exclude(pk=deadline.pk)
    step.record("appeals_closed", {"pending": _is_pending(step) or others.exists()})
    return State.EXPIRED


def _nothing_is_outstanding(step: Step) -> bool:
    return not (_is_pending(step) or deadlines.any_running(step))


WHEN_NOTHING_IS_LEFT = Branch(to=CLOSED, when="nothing is outstanding", test=_nothing_is_outstanding)


def appeal_clocks(timing: Timing, clause: str, held_by: Party = THE_PARTIES) -> tuple[Clock, Clock]:
    """Each party's own clock, and one that closes the case when the last of those ends."""
    stages = (DECIDED, APPEALED)
    return (
        Clock(
            name=notice.APPEAL,
            label="Appeal, if you dispute the decision",
            clause=clause,
            timing=timing,
            runs_in=stages,
            held_by=held_by,
            silence="The decision stands. An appeal must also reach the Access Disputes Secretary by then.",
            on_expiry=_end_of_own_time,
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
    by=THE_PARTIES,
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


@words_for("appeal_time_withheld")
def _withheld(event: Event) -> Entry:
    rows = [
        Row("Why", "Its notice of the decision has not been delivered, and it has not opened the case since."),
        Row("Effect", "Its time to appeal runs from when notice reaches it, and the case stays open until then."),
        Row("What the manager must do", GIVE_NOTICE),
    ]
    return Entry(f"{event.about} keeps its right of appeal", rows, subject="Notice of the decision not delivered")


@words_for("appeals_closed")
def _appeals_closed(event: Event) -> Entry:
    if event.data["pending"]:
        return Entry("The time to appeal has ended")
    return Entry("No further appeal can be made, and the case is closed", subject="Closed")
