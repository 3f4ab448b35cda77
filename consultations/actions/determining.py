"""What an appeal's panel determined, and its effect on the decision."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Q, QuerySet

from consultations import outcomes
from consultations.actions.deciding import REJECT, SET_ASIDE, VARIED
from consultations.actions.stages import APPEALED, CLOSED, DECIDED, REDECIDING
from consultations.clocks import deadlines
from consultations.clocks.figures import Figure
from consultations.clocks.reminders import NOTHING_IS_DECIDED, escalate, manager_clock
from consultations.clocks.timing import Within
from consultations.forms.base import ActionForm
from consultations.forms.conditions import When
from consultations.forms.fields import Choice, Files, Text, Tick
from consultations.models import Appeal, Audience, Case, Deadline, Event
from consultations.outcomes import DECIDE_AGAIN, GIVE_EFFECT, Outcome
from consultations.procedure import Action, Branch, Clock, Party
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, words_for
from consultations.refusals import OutOfTurn
from participants.models import Organisation
from planning.dates.working_days import london_date
from planning.phrases import show_date

STANDS = "stands"
EFFECTS = {STANDS: "The decision stands", VARIED: "The decision is varied", SET_ASIDE: "The decision is set aside"}
CLAUSE = "Network Code D5"
TO_DECIDE_AGAIN = Figure("decide_again", "After an appeal or a recall: time to decide again", 5, assumed=True)
TO_GIVE_EFFECT = Figure("give_effect", "After an appeal: time to enter the panel's variation", 5, assumed=True)
_AFTER_GOING_BACK = Within(TO_DECIDE_AGAIN, "the appeal's outcome or the recall")
_SUCCEEDED = (Appeal.Outcome.UPHELD, Appeal.Outcome.UPHELD_IN_PART)
_MET = [Deadline.State.MET, Deadline.State.MET_LATE]


def _to_record(case: Case) -> QuerySet[Appeal]:
    """Appeals against a decision that was set aside can be recorded until the next decision, when they lapse."""
    unfinished = case.appeals.filter(Q(outcome="") | Q(awaits_effect=True))
    return unfinished if case.stage == REDECIDING else unfinished.filter(is_current=True)


def _was_a_rejection(case: Case) -> bool:
    return case.outcome == REJECT or case.appeals.filter(is_current=True, outcome_before=REJECT).exists()


class OutcomeForm(ActionForm):
    """A kind adds the fields that hold a variation, names them in `varying`, and checks them in `check_variation`.

    It cleans to `is_variation_given` too, which says whether any of them was filled in.
    """

    button = "Record the outcome"
    appellant = Choice("Whose appeal?")
    panel_reference = Text("Panel reference", required=False, max_length=40)
    outcome = Choice("Outcome", Appeal.Outcome.choices)
    effect = Choice("Effect on the decision", EFFECTS)
    nothing_to_enter = Tick(
        "The variation changes nothing that is held here",
        "Such as a condition in words alone. If you neither tick this nor enter the variation, it stays on your list.",
    )
    details = Text("What the panel determined", rows=4)
    evidence = Files("The determination")
    options_shown_for = {"effect": dict.fromkeys((VARIED, SET_ASIDE), When("outcome", *_SUCCEEDED))}
    varying: tuple[str, ...] = ()
    is_repeated = False

    def prepare(self) -> None:
        varied = When("effect", VARIED)
        self.shown_for = {**dict.fromkeys((*self.varying, "nothing_to_enter"), varied), **self.shown_for}
        self.order_fields(["appellant", "panel_reference", "outcome", "effect", *self.varying, "nothing_to_enter"])
        self.pending = list(_to_record(self.case))
        self.offer("appellant", {appeal.organisation_id: _in_words(appeal) for appeal in self.pending}.items())

    def starting_values(self) -> dict[str, Any]:
        if len(self.pending) != 1:
            return {}
        (appeal,) = self.pending
        known = {"appellant": appeal.organisation_id, "panel_reference": appeal.panel_reference}
        return known | {"outcome": appeal.outcome, "effect": VARIED} if appeal.awaits_effect else known

    def check_variation(self) -> None:
        """Runs if a `varying` field is filled in. Call `refuse_as_no_change` if it would leave all as it is."""

    def refuse_as_no_change(self) -> None:
        """Unless another appeal has made the same variation, as when the panel heard both together."""
        if self.case.outcome == VARIED and not any(appeal.awaits_effect for appeal in self.pending):
            self.is_repeated = True
        else:
            self.add_error("effect", "That is how the decision stands already, so it would vary nothing.")

    def need_from_the_decision(self, name: str, day: date | None) -> None:
        """Refuses a date before the decision that was appealed."""
        assert self.case.decided_at is not None
        decided_on = london_date(self.case.decided_at)
        if day and day < decided_on:
            self.add_error(name, f"It cannot take effect before the decision of {show_date(decided_on)} ({CLAUSE}).")

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        is_given = any(self.was_given(name) for name in self.varying)
        if fault := self._fault_in_effect(data, is_given=is_given):
            self.add_error("effect", fault)
        if is_given and self.case.decided_at:
            self.check_variation()
        return data | {"is_variation_given": is_given, "is_repeated": self.is_repeated}

    def _fault_in_effect(self, data: dict[str, Any], *, is_given: bool) -> str:
        effect = data.get("effect")
        is_ticked = bool(data.get("nothing_to_enter"))
        awaiting = [appeal.organisation_id for appeal in self.pending if appeal.awaits_effect]
        if effect is None:
            return ""
        if effect != STANDS and self.is_sound("outcome") and data["outcome"] not in _SUCCEEDED:
            return f"A {data['outcome']} appeal leaves the decision as it is."
        if effect != VARIED and (is_given or is_ticked):
            return "A variation can be given only where the decision is varied."
        if effect == VARIED and self.case.outcome in ("", SET_ASIDE):
            return "The decision has been set aside on another appeal, so there is none to vary."
        if is_given and is_ticked:
            return "You gave a variation, and ticked that there is nothing to enter. Choose one."
        if data.get("appellant") in awaiting and not (is_given or is_ticked):
            return "This appeal is recorded as varying the decision. Enter the variation, or tick that there is none."
        return ""


def _in_words(appeal: Appeal) -> str:
    return f"{appeal.organisation}: enter the panel's variation" if appeal.awaits_effect else str(appeal.organisation)


@dataclass(frozen=True)
class _Determination:
    appellant: str
    panel_reference: str
    outcome: str
    effect: str
    details: str
    nothing_to_enter: bool = False
    is_variation_given: bool = False
    is_repeated: bool = False

    @property
    def is_in_words_alone(self) -> bool:
        """It varies the decision, and the manager has yet to say how."""
        return self.effect == VARIED and not (self.is_variation_given or self.nothing_to_enter)


def record_outcome(step: Step) -> None:
    determine(step, step.case.procedure.outcome)


def determine(step: Step, outcome: Outcome[Any] | None) -> None:
    """Records what the panel determined, and gives it effect through the kind's outcome."""
    case = step.case
    entered = step.input(_Determination)
    appeal = _to_record(case).filter(organisation=entered.appellant).latest("pk")
    appeal.outcome = entered.outcome
    appeal.panel_reference = entered.panel_reference or appeal.panel_reference
    appeal.outcome_before = appeal.outcome_before or case.outcome
    appeal.awaits_effect = False
    appeal.save()
    is_already_set_aside = case.outcome in ("", SET_ASIDE)
    data = {
        "outcome": entered.outcome,
        "effect": entered.effect,
        "details": entered.details,
        "panel_reference": appeal.panel_reference,
        "nothing_to_enter": entered.nothing_to_enter,
        "already_varied": entered.is_repeated,
        "already_set_aside": is_already_set_aside,
        "files": attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE)),
    }
    step.record("appeal_determined", data, about=appeal.organisation)
    if entered.effect == STANDS or is_already_set_aside:
        return
    if outcome is None:
        case.outcome = entered.effect
    elif entered.effect == SET_ASIDE:
        _set_aside(step, outcome)
    else:
        _vary(step, outcome, appeal, entered)
    if case.current_deadlines(name=GIVE_EFFECT) and not _manager_if_awaited(case):
        deadlines.meet(step, GIVE_EFFECT)


def _set_aside(step: Step, outcome: Outcome[Any]) -> None:
    case = step.case
    if outcome.must_be_answered or _was_a_rejection(case):
        _send_back(step)
    else:
        outcome.undo(step)
        case.outcome = SET_ASIDE
        case.appeals.update(awaits_effect=False)


def _vary(step: Step, outcome: Outcome[Any], appeal: Appeal, entered: _Determination) -> None:
    case = step.case
    if entered.is_in_words_alone and case.outcome == REJECT:
        _send_back(step)
        return
    if entered.is_variation_given and not entered.is_repeated:
        outcome.vary(step)
    elif entered.is_in_words_alone:
        deadlines.retire(step, case.current_deadlines(name=GIVE_EFFECT, state=_MET))
        appeal.awaits_effect = True
        appeal.save()
        step.record("variation_awaited", about=appeal.organisation)
    # A rejection that is varied in nothing that is held here still rejects.
    if entered.is_variation_given or case.outcome != REJECT:
        case.outcome = VARIED


def _send_back(step: Step) -> None:
    outcomes.reopen(step)
    step.record("sent_back")


def _manager_if_awaited(case: Case) -> list[Organisation]:
    return [case.network.manager] if case.appeals.filter(awaits_effect=True).exists() else []


def _has_one_to_record(access: Access, at: datetime) -> None:
    if not _to_record(access.case).exists():
        raise OutOfTurn("No appeal is waiting for its outcome.")


RECORD_APPEAL_OUTCOME = Action(
    name="record_appeal_outcome",
    label="Record an appeal's outcome",
    by=Party.MANAGER,
    stages=(APPEALED, REDECIDING),
    effect=record_outcome,
    form=OutcomeForm,
    clause="National 3.5.4",
    leads=(
        Branch(to=REDECIDING, when="it must be decided again", test=lambda step: step.case.decided_at is None),
        Branch(to=APPEALED, when="another is pending", test=lambda step: _to_record(step.case).exists(), rare=True),
        Branch(to=DECIDED, when="a clock is still running", test=deadlines.any_running, rare=True),
        Branch(CLOSED),
    ),
    guard=_has_one_to_record,
    primary=True,
)
# For the table of every kind that has an `Outcome`.
DETERMINATION_CLOCKS = (
    manager_clock(DECIDE_AGAIN, "Decide again", CLAUSE, _AFTER_GOING_BACK, REDECIDING),
    Clock(
        name=GIVE_EFFECT,
        label="Enter the panel's variation",
        clause=CLAUSE,
        timing=Within(TO_GIVE_EFFECT, "an outcome that was recorded without it"),
        runs_in=(APPEALED,),
        held_by=Party.MANAGER,
        silence=NOTHING_IS_DECIDED,
        on_expiry=escalate,
        holders=_manager_if_awaited,
    ),
)


@words_for("appeal_determined", is_outcome=True)
def _determined(event: Event) -> Entry:
    data = event.data
    effect = EFFECTS[data["effect"]]
    if data.get("already_set_aside"):
        effect = "The decision had already been set aside"
    elif data.get("already_varied"):
        effect += ", as it was on another appeal"
    elif data.get("nothing_to_enter"):
        effect += ", in nothing that is held here"
    rows = [
        Row("Effect", effect),
        Row("Determination", data["details"]),
        Row("Panel reference", data["panel_reference"]),
        files_row(event),
    ]
    outcome = Appeal.Outcome(data["outcome"]).label.lower()
    done = f"The appeal by {event.about} is recorded as {outcome}. {effect}."
    return Entry(f"Appeal by {event.about}: {outcome}", rows, confirmation=done)


@words_for("variation_awaited", is_outcome=True)
def _awaited(event: Event) -> Entry:
    what_next = "The manager must record this appeal's outcome again, with the variation filled in."
    done = "The variation has not taken effect. Record this outcome again, with the variation filled in."
    return Entry("The panel's variation has yet to take effect", [Row("What next", what_next)], confirmation=done)


@words_for("sent_back", is_outcome=True)
def _sent_back(event: Event) -> Entry:
    what_next = "The new decision can be appealed afresh. Any other appeal against the old one lapses with it."
    done = "The case must now be decided again."
    return Entry("The manager must decide again", [Row("What next", what_next)], confirmation=done)
