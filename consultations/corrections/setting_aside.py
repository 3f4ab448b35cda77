"""The manager sets aside what silence cost a party, and gives it more time."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from consultations.clocks import deadlines
from consultations.corrections import shared
from consultations.corrections.remedies import Remedy, go_back_for, remedies_of
from consultations.forms.fields import Choices
from consultations.models import Case, Deadline, Event
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, day, instant, words_for
from consultations.refusals import OutOfRole, OutOfTurn
from planning.phrases import show_instant

State = Deadline.State


@dataclass(frozen=True)
class Loss:
    """A deadline that has run out, at a cost that can be undone."""

    deadline: Deadline
    remedy: Remedy
    words: str

    @property
    def key(self) -> str:
        """As the API names it, such as respond:GW."""
        return f"{self.deadline.name}:{self.deadline.about_id}"

    def __str__(self) -> str:
        return f"{self.deadline.holder}: {self.words} ({show_instant(self.deadline.due_at)})"


def losses_on(case: Case) -> list[Loss]:
    remedies = remedies_of(case)
    expired = case.current_deadlines(name=list(remedies), state=State.EXPIRED)
    return [
        Loss(deadline, remedies[deadline.name], words)
        for deadline in expired
        if deadline.about_id and (words := remedies[deadline.name].loss(deadline))
    ]


def losses_for(access: Access) -> list[Loss]:
    """Those that this manager may set aside."""
    return [loss for loss in losses_on(access.case) if loss.remedy.is_for(access, loss.deadline)]


class SetAsideForm(shared.MoreTimeForm):
    intro = (
        "What the silence cost is undone, and the party gets more time. After a decision, a consultee gets back its "
        "right of appeal: for it to respond as well, recall the decision first."
    )
    button = "Set aside and notify"
    deadlines = Choices("What is set aside?", help_text="Needed if there is more than one.", required=False)
    field_order = ("deadlines", "reasons", "until")
    sometimes_needed = ("deadlines",)

    def prepare(self) -> None:
        self.losses = {loss.key: loss for loss in losses_for(Access(self.case, self.organisation))}
        self.offer("deadlines", [(key, str(loss)) for key, loss in self.losses.items()])
        self.fields["deadlines"].help_text = ""

    def starting_values(self) -> dict[str, Any]:
        return {"deadlines": list(self.losses)} if len(self.losses) == 1 else {}

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if len(self.losses) != 1:
            self.need("deadlines", f"Choose what to set aside: {', '.join(self.losses)}.")
        chosen = [self.losses[key] for key in self.cleaned_data.get("deadlines") or self.losses]
        for loss in chosen:
            self._need_before_the_train(loss)
        return data | {"losses": chosen}

    def _need_before_the_train(self, loss: Loss) -> None:
        until = self.cleaned_data.get("until")
        departs = loss.remedy.last_moment(loss.deadline)
        if until and departs and self.case.network.calendar.close(until) > departs:
            self.add_error("until", f"It cannot be after the first train leaves, on {show_instant(departs)}.")


@dataclass(frozen=True)
class _SetAsideInput:
    losses: list[Loss]
    reasons: str
    until: date | None


def _set_aside(step: Step) -> None:
    given = step.input(_SetAsideInput)
    step.record("deeming_set_aside", {"reasons": given.reasons})
    for loss in given.losses:
        _undo(step, loss, given.until)
    deadlines.align(step)
    for loss in given.losses:
        fresh = deadlines.current(step.case, loss.deadline.name, loss.deadline.about)
        if fresh and given.until and loss.remedy.starts_afresh:
            deadlines.extend(step, fresh, given.until)
    deadlines.align(step)
    step.case.save()
    for loss in given.losses:
        loss.remedy.afterwards(step)


def _undo(step: Step, loss: Loss, until: date | None) -> None:
    deadline = loss.deadline
    remedy = loss.remedy
    runs_again = remedy.can_run_again(deadline)
    last_day = until if remedy.starts_afresh else until or shared.usual_last_day(step)
    late = remedy.late_answer(deadline)
    data = {
        "clock": deadline.name,
        "due_at": deadline.due_at,
        "lost": loss.words,
        "runs_again": runs_again,
        "until": last_day,
        "late_answer_at": late.effective_at if late else None,
    }
    step.record("loss_undone", data, audience=deadline.audience, about=deadline.about)
    mark_the_silence(step.case, deadline, remedy)
    remedy.undo(step, deadline)
    if not runs_again:
        shared.open_for_appeals(step)
        return
    go_back_for(step, deadline)
    if last_day is None or remedy.starts_afresh:
        deadlines.retire(step, [deadline])
    elif late:
        deadlines.settle(extend_with_notice(step, deadline, last_day), State.MET, late.effective_at)
    else:
        extend_with_notice(step, deadline, last_day)


def mark_the_silence(case: Case, deadline: Deadline, remedy: Remedy) -> None:
    events = case.events.filter(code__in=remedy.silence_codes, effective_at=deadline.due_at)
    own = [event for event in events if event.about_id in (None, deadline.about_id)]
    shared.mark(case, own, shared.How.UNDONE)


def extend_with_notice(step: Step, deadline: Deadline, last_day: date) -> Deadline:
    """The step's mail is the notice of the new deadline, so silence costs nothing unless that arrives."""
    step.case.consultees.filter(organisation=deadline.holder).update(opened_at=None)
    return deadlines.run_until(step, deadline, last_day)


def _has_a_loss(access: Access, at: datetime) -> None:
    shared.need_a_sound_record(access.case)
    losses = losses_on(access.case)
    if not losses:
        raise OutOfTurn("Nobody has lost anything by silence that can be set aside.")
    if not any(loss.remedy.is_for(access, loss.deadline) for loss in losses):
        raise OutOfRole("Only another manager can set that aside.")


SET_ASIDE_DEEMING = shared.correction(
    "set_aside_deeming", "Set a deeming or lapse aside", effect=_set_aside, form=SetAsideForm, guard=_has_a_loss
)


@words_for("deeming_set_aside")
def _set_aside_words(event: Event) -> Entry:
    headline = f"Correction: {event.organisation} sets aside the effect of a missed deadline"
    return Entry(headline, [Row("Reasons", event.data["reasons"])], subject="Correction", confirmation="")


@words_for("loss_undone")
def _undone_words(event: Event) -> Entry:
    data = event.data
    if not data["runs_again"]:
        effect = "It has its right of appeal. The time for that runs from notice of the decision, or from this one."
    elif data["until"]:
        effect = f"It has until {day(data['until'])} at least."
    else:
        effect = "Its time runs afresh."
    late_at = data["late_answer_at"]
    rows = [
        Row("No longer stands", f"{data['lost']} ({instant(data['due_at'])})"),
        Row("Effect", effect),
        Row("Late response", f"Its response of {instant(late_at)} now counts." if late_at else ""),
    ]
    done = f"The missed deadline of {event.about} is set aside. {effect}"
    return Entry(f"Set aside: {deadlines.clock_label(event)}", rows, confirmation=done)
