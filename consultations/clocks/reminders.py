"""Reminding whoever is still awaited, and escalating when the manager misses a deadline."""

from consultations.clocks import deadlines
from consultations.clocks.timing import Timing
from consultations.models import Audience, Deadline, Event
from consultations.procedure import Clock, Party
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, instant, words_for
from planning.phrases import counted

ESCALATED = "escalated"
NOTHING_IS_DECIDED = "Nothing is decided for the manager. The case shows as overdue and is escalated."


def send_reminders(step: Step, running: list[Deadline]) -> None:
    """After an outage, one reminder stands for all that were missed."""
    for deadline in running:
        if deadline.remind_at and deadline.remind_at <= step.at:
            deadline.remind_at = deadlines.next_reminder(deadline, step.at)
            deadline.save(update_fields=("remind_at",))
            if deadline.clock.reminds(deadline):
                _remind(step, deadline)


def _remind(step: Step, deadline: Deadline) -> None:
    network = deadline.counted_on
    days_left = network.calendar.days_left(step.at, deadline.due_at)
    told = network.managers if deadline.about == network.manager else [deadline.holder]
    data = {"clock": deadline.name, "due_at": deadline.due_at, "working_days_left": days_left}
    step.record("reminded", data, audience=Audience.BILATERAL, about=deadline.about, tell=told)


def escalate(step: Step, deadline: Deadline, why: str = "") -> Deadline.State:
    data = {"clock": deadline.name, "due_at": deadline.due_at, "why": why}
    step.record("overdue", data, about=deadline.about, tell=())
    step.record(ESCALATED, data, audience=Audience.BILATERAL, about=deadline.about)
    return Deadline.State.OVERDUE


def manager_clock(name: str, label: str, clause: str, timing: Timing, *stages: str) -> Clock:
    """A duty of the manager, which is escalated if it is missed."""
    return Clock(
        name=name,
        label=label,
        clause=clause,
        timing=timing,
        runs_in=stages,
        held_by=Party.MANAGER,
        silence=NOTHING_IS_DECIDED,
        on_expiry=escalate,
    )


@words_for("reminded")
def _reminded(event: Event) -> Entry:
    left = event.data["working_days_left"]
    subject = f"Reminder, {counted(left, 'working day')} left" if left else "Reminder, due today"
    return Entry(f"{subject}: {deadlines.clock_label(event)}", subject=subject)


@words_for("overdue")
def _overdue(event: Event) -> Entry:
    return Entry(f"Deadline missed: {deadlines.clock_label(event)}", [Row("Why it is overdue", event.data["why"])])


@words_for(ESCALATED)
def _escalated(event: Event) -> Entry:
    rows = [Row("Was due", instant(event.data["due_at"])), Row("Why it is overdue", event.data["why"])]
    return Entry(f"Escalated as overdue: {deadlines.clock_label(event)}", rows, subject="Overdue", minor=True)
