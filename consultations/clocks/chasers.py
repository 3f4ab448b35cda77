"""A case that no running clock will move on gets a recurring reminder, so that none is ever forgotten."""

from datetime import datetime
from typing import NamedTuple

from consultations.clocks.figures import Figure
from consultations.models import Case, Deadline
from consultations.models.deadline import Chaser
from consultations.procedure import DRAFT
from consultations.record.step import Step
from planning.dates.working_days import london_date
from planning.phrases import LONDON

State = Deadline.State
EVERY = Figure(
    setting="chase_every",
    label="Time between reminders about a case that is overdue, or that waits with no deadline",
    value=5,
    assumed=True,
)
EVERY_FOR_A_DRAFT = Figure(
    setting="chase_draft_every",
    label="Time between reminders about a draft that has not been submitted",
    value=20,
    assumed=True,
)


class HoldUp(NamedTuple):
    """Why a case needs chasing."""

    has_no_clock: bool
    overdue: list[Deadline]
    # Those of this stage that ran out with no notice delivered.
    withheld: list[Deadline]


def hold_up(case: Case) -> HoldUp | None:
    if case.procedure.stage(case.stage).final:
        return None
    standing = case.current_deadlines(state=[State.OPEN, State.OVERDUE, State.WITHHELD])
    found = HoldUp(
        has_no_clock=not any(deadline.state == State.OPEN for deadline in standing),
        overdue=[deadline for deadline in standing if deadline.state == State.OVERDUE],
        withheld=[
            deadline
            for deadline in standing
            if deadline.state == State.WITHHELD and case.stage in deadline.clock.runs_in
        ],
    )
    return found if any(found) else None


def schedule(step: Step) -> None:
    """A new stage starts the wait afresh. Anything else, such as a comment, does not put the reminder off."""
    case = step.case
    own = Chaser.objects.filter(case=case)
    if hold_up(case) is None:
        own.delete()
    elif case.stage_since == step.at or not own.exists():
        Chaser(case=case, due_at=_next(case, step.counts_from)).save()


def take_if_due(step: Step) -> bool:
    """Whether its reminder is due. If so, the caller sends it and schedules the next."""
    due = Chaser.objects.filter(case=step.case, due_at__lte=step.at)
    taken, _ = due.delete()
    return bool(taken)


def _next(case: Case, after: datetime) -> datetime:
    figure = EVERY_FOR_A_DRAFT if case.stage == DRAFT else EVERY
    day = case.network.calendar.add(london_date(after), figure.on(case).value)
    return datetime.combine(day, case.network.reminder_time, LONDON)
