"""Puts one case back as it was before a clock that ran ahead settled it. What people did meanwhile stands."""

from dataclasses import dataclass
from datetime import date, datetime

from consultations.clocks import deadlines, timing
from consultations.corrections import shared
from consultations.corrections.remedies import Remedy, remedies_of, stage_of
from consultations.corrections.striking_out import run_again
from consultations.models import Case, Deadline, Event, Mail, NetworkAnswer, TouchedDeadline
from consultations.models.deadline import Chaser
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, instant, words_for
from consultations.refusals import OutOfTurn

State = Deadline.State
NOT_SENT = "Not sent, because it was written while the clock was wrong."


class Misdated:
    """What happened to a case while the clock was ahead."""

    def __init__(self, case: Case) -> None:
        ahead = case.events.filter(recorded_at__gt=shared.the_future()).order_by("sequence")
        self.events = [event for event in ahead if event.pk not in case.corrected_events]
        # A person's step records events of the service's too, at the same moment.
        self.acted_at = {event.recorded_at for event in self.events if event.actor_id}
        self.automatic = [event for event in self.events if not self._follows_an_action(event)]
        self.missed = self._missed(case) if self.events else []
        self.instants = {deadline.due_at for deadline in self.missed}

    def _follows_an_action(self, event: Event) -> bool:
        return bool(event.actor_id) or (event.recorded_at in self.acted_at and event.effective_at == event.recorded_at)

    def _missed(self, case: Case) -> list[Deadline]:
        """Each step settles all that is due, so a deadline before the last sound event had truly passed."""
        earlier = case.events.filter(sequence__lt=self.events[0].sequence, correction=None).last()
        since = earlier.recorded_at if earlier else case.created_at
        latest = max(event.recorded_at for event in self.events)
        settled = {event.effective_at for event in self.automatic}
        missed = case.deadlines.filter(was_missed=True, due_at__gt=since, due_at__lte=latest)
        return [deadline for deadline in missed if deadline.started_at <= since or deadline.due_at in settled]

    def started_by_an_expiry(self, deadline: Deadline) -> bool:
        return deadline.started_at in self.instants


class PutBackForm(shared.MoreTimeForm):
    intro = (
        "Make sure first that the server's clock is right now. All that the service did by itself while the clock "
        "was ahead is undone, and each deadline runs again to its own date. One that has since passed gets more time."
    )
    button = "Put it back and notify"


@dataclass(frozen=True)
class _PutBackInput:
    reasons: str
    until: date | None


def _put_back(step: Step) -> None:
    given = step.input(_PutBackInput)
    step.record("put_back", {"reasons": given.reasons, "dated_to": step.case.recorded_until})
    restore(step, given.until)


def restore(step: Step, until: date | None = None) -> None:
    case = step.case
    misdated = Misdated(case)
    was_moved = case.stage_since in misdated.instants
    _undo_losses(step, misdated)
    _drop_what_followed(step, misdated)
    missed = [deadline for deadline in misdated.missed if not misdated.started_by_an_expiry(deadline)]
    if was_moved and (first := next((deadline for deadline in missed if deadline.clock.leads), None)):
        shared.move_to(step, stage_of(first))
        missed += case.deadlines.filter(
            state=State.CANCELLED, was_missed=False, settled_at__in=misdated.instants
        ).exclude(started_at__in=misdated.instants)
    for deadline in missed:
        _run_again(step, deadline, until)
    _redate(step)
    _stop_false_mail(case, misdated)
    shared.mark(case, misdated.events, shared.How.MISDATED)
    shared.mark(case, misdated.automatic, shared.How.UNDONE)
    deadlines.align(step)
    case.save()
    for name in {deadline.name for deadline in missed} & remedies_of(case).keys():
        remedies_of(case)[name].afterwards(step)


def _undo_losses(step: Step, misdated: Misdated) -> None:
    """Latest first, so that each finds the case as its own expiry left it."""
    remedies = remedies_of(step.case)
    for deadline in reversed(misdated.missed):
        deadline.refresh_from_db(fields=("is_current", "state"))
        remedy = remedies.get(deadline.name)
        if remedy and deadline.is_current and deadline.state == State.EXPIRED:
            _undo(step, deadline, remedy, misdated)


def _undo(step: Step, deadline: Deadline, remedy: Remedy, misdated: Misdated) -> None:
    """A later clock that only an expiry started is no reason why this one cannot run again."""
    later = [other for other in step.case.current_deadlines() if other.started_at in misdated.instants]
    deadlines.retire(step, [other for other in later if other.started_at >= deadline.due_at])
    if remedy.loss(deadline):
        remedy.undo(step, deadline)
        if step.case.decided_at:
            shared.open_for_appeals(step)


def _drop_what_followed(step: Step, misdated: Misdated) -> None:
    case = step.case
    keys = [deadline.pk for deadline in misdated.missed]
    deadlines.retire(
        step, [deadline for deadline in case.current_deadlines() if misdated.started_by_an_expiry(deadline)]
    )
    case.deadlines.filter(pk__in=keys).update(was_missed=False)
    TouchedDeadline.objects.filter(deadline__in=keys).delete()
    Chaser.objects.filter(case=case).delete()


def _run_again(step: Step, deadline: Deadline, until: date | None) -> None:
    case = step.case
    deadline.refresh_from_db(fields=("is_current", "state", "was_missed"))
    clock = deadline.clock
    is_replaced = deadlines.current(case, deadline.name, deadline.about) not in (None, deadline)
    if is_replaced or case.stage not in clock.runs_in + clock.paused_in:
        return
    if deadline.about_id is None:  # it follows the others, and starts afresh with them
        deadlines.retire(step, [deadline])
        return
    run_again(step, deadline)
    remedy = remedies_of(case).get(deadline.name)
    if remedy is None:
        return
    if until or deadline.due_at <= step.at:
        deadlines.extend(step, deadline, until or shared.usual_last_day(step))
    if remedy.answers_that_count(deadline) or remedy.late_answer(deadline):
        deadlines.settle(deadline, State.MET, step.at)


def _redate(step: Step) -> None:
    """What people did while the clock was ahead counts from now, which gives nobody less time."""
    case = step.case
    now = step.at
    future = shared.the_future()
    for name in ("created_at", "submitted_at", "decided_at", "stage_since", "recorded_until"):
        if (getattr(case, name) or now) > future:
            setattr(case, name, now)
    case.consultees.filter(notified_at__gt=future).update(notified_at=now)
    case.consultees.filter(opened_at__gt=future).update(opened_at=now)
    case.deadlines.filter(noticed_at__gt=future).update(noticed_at=now)
    case.mails.filter(delivered_at__gt=future).update(delivered_at=now)
    NetworkAnswer.objects.filter(case=case, answered_at__gt=future).update(answered_at=now)
    case.deadlines.filter(state=State.MET, settled_at__gt=future).update(settled_at=now)
    for deadline in case.current_deadlines():
        if deadline.started_at > future:
            deadline.started_at = now
            deadline.save(update_fields=("started_at",))
            if not isinstance(deadline.clock.timing, timing.After):
                deadlines.move(step, deadline, "put_back")
        if deadline.state == State.OPEN:
            deadline.remind_at = deadlines.next_reminder(deadline, now)
            deadline.save(update_fields=("remind_at",))


def _stop_false_mail(case: Case, misdated: Misdated) -> None:
    """Mail that tells of what is undone must never go. What tells of a person's step goes now."""
    future = shared.the_future()
    unsent = case.mails.filter(state__in=(Mail.State.PENDING, Mail.State.HELD))
    false = unsent.filter(created_at__gt=future).exclude(created_at__in=misdated.acted_at)
    false.update(state=Mail.State.KEPT, last_error=NOT_SENT, notice_of=None)
    unsent.filter(state=Mail.State.PENDING, due_at__gt=future).update(due_at=case.recorded_until)


def _lies_in_the_future(access: Access, at: datetime) -> None:
    if not shared.is_in_the_future(access.case):
        raise OutOfTurn("Nothing in the record of this case lies in the future.")


PUT_BACK = shared.correction(
    "put_back", "Put back after a wrong clock", effect=_put_back, form=PutBackForm, guard=_lies_in_the_future
)


@words_for("put_back")
def _put_back_words(event: Event) -> Entry:
    dated_to = instant(event.data["dated_to"])
    rows = [
        Row("Why", f"The service's clock was wrong, and dated the record as late as {dated_to}."),
        Row("Reasons", event.data["reasons"]),
        Row("Effect", "Any deeming, lapse, reminder or closing of that time is undone. Ignore any mail about it."),
    ]
    headline = "Correction: the case is put back as it was before the clock went wrong"
    return Entry(headline, rows, subject="Correction", confirmation="The case is put back.")
