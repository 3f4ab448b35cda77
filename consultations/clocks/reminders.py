"""Reminding whoever is still awaited, and escalating when the manager misses a deadline."""

from consultations import rows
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
    case = step.case
    for row in [row for row in running if row.remind_at and row.remind_at <= step.at]:
        row.remind_at = deadlines.next_reminder(row, step.at)
        rows.update(row, "remind_at")
        if row.clock.reminds(row):
            left = case.network.calendar.days_left(step.at, row.due_at)
            told = case.network.managers if row.about == case.network.manager else [row.holder]
            data = {"clock": row.name, "due_at": row.due_at, "working_days_left": left}
            step.record("reminded", data, Audience.BILATERAL, row.about, tell=told)


def escalate(step: Step, deadline: Deadline, why: str = "") -> Deadline.State:
    data = {"clock": deadline.name, "due_at": deadline.due_at, "why": why}
    step.record("overdue", data, about=deadline.about, tell=())
    step.record(ESCALATED, data, Audience.BILATERAL, deadline.about)
    return Deadline.State.OVERDUE


def manager_clock(name: str, label: str, clause: str, timing: Timing, *stages: str) -> Clock:
    return Clock(name, label, clause, timing, stages, Party.MANAGER, NOTHING_IS_DECIDED, escalate)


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
    facts = [Row("Was due", instant(event.data["due_at"])), Row("Why it is overdue", event.data["why"])]
    return Entry(f"Escalated as overdue: {deadlines.clock_label(event)}", facts, subject="Overdue", minor=True)
