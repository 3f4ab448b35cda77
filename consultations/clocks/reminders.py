"""Reminding whoever is still awaited, and escalating when the manager misses a deadline."""

from consultations.clocks import chasers, deadlines, unopened
from consultations.clocks.timing import Timing
from consultations.models import Audience, Deadline, Event
from consultations.procedure import DRAFT, Clock, Party
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, instant, words_for
from participants.models import Organisation
from planning.phrases import counted, listed_with

ESCALATED = "escalated"
NOTHING_IS_DECIDED = "Nothing is decided for the manager. The case shows as overdue and is escalated."

GIVE_NOTICE = (
    "Under “Notices and their delivery”, send the notice again once the address is put right, "
    "or record that you gave it another way."
)


def send_reminders(step: Step, running: list[Deadline]) -> None:
    """After an outage, one reminder stands for all that were missed."""
    reminded = []
    for deadline in running:
        if deadline.remind_at and deadline.remind_at <= step.at:
            deadline.remind_at = deadlines.next_reminder(deadline, step.at)
            deadline.save(update_fields=("remind_at",))
            if deadline.clock.reminds(deadline):
                _remind(step, deadline)
                reminded.append(deadline)
    unopened.tell_the_managers(step, reminded)
    if chasers.take_if_due(step):
        if hold_up := chasers.hold_up(step.case):
            _chase(step, hold_up)
        # This schedules the next, and gives a case from an earlier release any clocks that it lacks.
        deadlines.align(step)


def _chase(step: Step, hold_up: chasers.HoldUp) -> None:
    """The proposer hears of its own turn or of a pause. The managers hear of all else."""
    case = step.case
    awaits = case.procedure.stage(case.stage).awaits
    data = {"stage": case.stage, "since": case.stage_since, "overdue": [], "unreached": []}
    is_paused = bool(case.current_deadlines(state=Deadline.State.PAUSED))
    if hold_up.has_no_clock and (Party.PROPOSER in awaits or is_paused):
        audience = Audience.OWN if case.stage == DRAFT else Audience.BILATERAL
        step.record("chased", data, audience=audience, about=case.proposer, tell=[case.proposer])
    managers: list[Organisation] = []
    for deadline in hold_up.overdue:
        managers += deadline.counted_on.managers
    if hold_up.withheld or not (hold_up.overdue or awaits == Party.PROPOSER):
        managers += case.managers
    if managers:
        reasons = {
            "overdue": [{"clock": deadline.name, "due_at": deadline.due_at} for deadline in hold_up.overdue],
            "unreached": [str(deadline.holder) for deadline in hold_up.withheld],
        }
        step.record("chased", data | reasons, audience=Audience.MANAGER, tell=managers)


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


@words_for("chased")
def _chased(event: Event) -> Entry:
    procedure = event.case.procedure
    stage = procedure.stage(event.data["stage"])
    overdue = [
        f"{procedure.clock(missed['clock']).label}, due on {instant(missed['due_at'])}"
        for missed in event.data["overdue"]
    ]
    rows = [
        Row("Since", instant(event.data["since"])),
        Row("Next step", stage.task),
        Row("Overdue", "\n".join(overdue)),
    ]
    subject = "Reminder: Overdue" if overdue else "Reminder: Waiting"
    if unreached := event.data["unreached"]:
        rows += [Row("No notice has reached", listed_with(unreached)), Row("What to do", GIVE_NOTICE)]
        subject = "Reminder: Notice not delivered"
    return Entry(f"Reminder: the case is still at the stage “{stage.label}”", rows, subject=subject, minor=True)


@words_for("overdue")
def _overdue(event: Event) -> Entry:
    return Entry(f"Deadline missed: {deadlines.clock_label(event)}", [Row("Why it is overdue", event.data["why"])])


@words_for(ESCALATED)
def _escalated(event: Event) -> Entry:
    rows = [Row("Was due", instant(event.data["due_at"])), Row("Why it is overdue", event.data["why"])]
    return Entry(f"Escalated as overdue: {deadlines.clock_label(event)}", rows, subject="Overdue", minor=True)
