"""Keeps a case's deadline rows in step with its procedure's clocks."""

from collections.abc import Iterable
from datetime import date, datetime

from consultations import rows
from consultations.clocks import timing
from consultations.forms.receipt import to_the_minute
from consultations.models import Audience, Case, Deadline, Event
from consultations.procedure import Check, Clock, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, instant, words_for
from consultations.refusals import OutOfTurn
from participants.models import Organisation
from planning.dates.working_days import london_date
from planning.phrases import LONDON, counted, show_instant

State = Deadline.State
REMIND_AT_DAYS_LEFT = (3, 1)


def current(case: Case, name: str, holder: Organisation | None) -> Deadline | None:
    return case.deadlines.filter(name=name, about=holder, is_current=True).first()


def held_at(access: Access, name: str, at: datetime) -> Deadline:
    """The organisation's deadline of that name, or a refusal if its clock had not started by `at`."""
    row = current(access.case, name, access.organisation)
    if row is None or at < to_the_minute(row.started_at):
        label = access.case.procedure.clock(name).label
        raise OutOfTurn(f"At that time, {access.organisation} had not been given the chance to: {label.lower()}.")
    return row


def in_time(name: str, what: str) -> Check:
    """A guard for an action that lapses with its deadline. One whose notice never arrived cannot be too late."""

    def guard(access: Access, at: datetime) -> None:
        row = held_at(access, name, at)
        if at >= row.due_at and row.state != State.WITHHELD:
            raise OutOfTurn(f"The time to {what} ended on {show_instant(row.due_at)}.")

    return guard


def align(step: Step) -> None:
    """Starts, pauses, resumes and cancels clocks to suit the stage, and moves those that follow another."""
    case = step.case
    standing = case.current_deadlines()
    for clock in case.procedure.clocks:
        existing = {row.about_id: row for row in standing if row.name == clock.name}
        if case.stage not in clock.runs_in + clock.paused_in:
            retire(step, [row for row in existing.values() if row.state in Deadline.RUNNING])
            continue
        for holder in _holders(case, clock):
            row = existing.get(holder.pk if holder else None)
            if row and isinstance(clock.timing, timing.After):
                row = _follow(step, row, clock.timing.clock)
            _pause_or_resume(step, row or _start(step, clock, holder))


def meet(step: Step, name: str) -> None:
    """The acting party has done what its clock asked."""
    case = step.case
    row = current(
        case, name, case.network.manager if Party.MANAGER in case.procedure.clock(name).held_by else step.party
    )
    if row is None:
        return
    # Time of receipt decides, even if the sweep got to the deadline first.
    if row.state == State.PAUSED or (step.at < row.due_at and row.state not in (State.MET, State.MET_LATE)):
        settle(row, State.MET, step.at)
    elif row.state in (State.OPEN, State.OVERDUE, State.WITHHELD):
        settle(row, State.MET_LATE, step.at)


def settle(row: Deadline, state: Deadline.State, at: datetime) -> None:
    row.state, row.remind_at, row.settled_at = state, None, None if state == State.OVERDUE else at
    row.was_missed = state != State.MET
    rows.update(row, "state", "remind_at", "settled_at", "was_missed")


def retire(step: Step, ended: Iterable[Deadline]) -> None:
    """Sets deadlines aside, so that their clocks start afresh if the stage calls for them."""
    for row in ended:
        row.is_current = False
        if row.state in Deadline.RUNNING:
            row.state, row.remind_at, row.settled_at = State.CANCELLED, None, step.at
        row.save()


def recount(step: Step) -> None:
    """Counts open deadlines again after a change to the calendar. Settled ones never move."""
    for clock in step.case.procedure.clocks:
        for row in step.case.deadlines.filter(name=clock.name, is_current=True):
            # A response can be changed until its deadline, so a met one that is still ahead moves too.
            still_ahead = row.state == State.MET and clock.held_by == Party.CONSULTEE and row.due_at > step.at
            if row.state in (State.OPEN, State.PAUSED) or still_ahead:
                move(step, row, "calendar", announce=True)


def move(step: Step, row: Deadline, cause: str, announce: bool = False) -> None:
    """Works the deadline out again. It is never moved into the past, where nobody could meet it."""
    reckoning, was = timing.reckon(row), row.due_at
    if reckoning.due_at != was and (reckoning.due_at > step.now or reckoning.due_at > was or row.state == State.PAUSED):
        _set(step, row, reckoning)
        _record(step, "deadline_moved", row, {"was": was, "cause": cause}, announce)


def extend(step: Step, row: Deadline, day: date) -> None:
    row.extended_to = day
    row.save()
    move(step, row, "extension")


def reopen(step: Step, row: Deadline, day: date, silence: str) -> None:
    """Gives a holder that has already acted a further deadline. The one that it met stays met."""
    retire(step, [row])
    kept = {
        name: getattr(row, name)
        for name in ("case", "network", "name", "about", "audience", "nature", "started_at", "working_days", "assumed")
    }
    further = Deadline(**kept, extended_to=day, own_silence=silence)
    _set(step, further, timing.reckon(further))
    _record(step, "deadline_set", further)


def restart(step: Step, *names: str) -> None:
    retire(step, step.case.deadlines.filter(name__in=names, is_current=True))


def any_running(step: Step) -> bool:
    return step.case.deadlines.filter(state__in=Deadline.RUNNING).exists()


def next_reminder(row: Deadline, after: datetime) -> datetime | None:
    network = row.case.network
    days = (network.calendar.add(london_date(row.due_at), -left) for left in REMIND_AT_DAYS_LEFT)
    instants = (datetime.combine(day, network.reminder_time, LONDON) for day in days)
    return next((at for at in instants if at > after), None) if row.about_id else None


def _holders(case: Case, clock: Clock) -> Iterable[Organisation | None]:
    if clock.holders:
        return clock.holders(case)
    if clock.held_by == Party.CONSULTEE:
        return [consultee.organisation for consultee in case.consultees.select_related("organisation")]
    return [{Party.MANAGER: case.network.manager, Party.PROPOSER: case.proposer}.get(clock.held_by)]


def _start(step: Step, clock: Clock, holder: Organisation | None) -> Deadline:
    case = step.case
    is_public = holder is None or holder == case.network.manager
    row = Deadline(
        case=case,
        network=case.network,
        name=clock.name,
        nature=clock.nature,
        about=holder,
        # The state of an operator's deadline gives away whether it has responded.
        audience=Audience.EVERYONE if is_public else Audience.RESPONSE,
        # The manager's time runs from receipt. Anyone else's runs from when they are told.
        started_at=step.at if is_public else step.now,
    )
    if clock.name in case.periods:
        row.working_days = case.periods[clock.name]
    elif clock.timing.length:
        row.working_days, row.assumed = clock.timing.length.on(case)
    _set(step, row, timing.reckon(row))
    step.started.append(row)
    _record(step, "deadline_set", row)
    return row


def _set(step: Step, row: Deadline, reckoning: timing.Reckoning) -> None:
    row.moves += row.pk is not None
    row.due_at, row.working, row.assumed = reckoning.due_at, list(reckoning.working), row.assumed or reckoning.assumed
    if not row.extended_to:
        row.own_silence = reckoning.silence
    if row.name in row.case.periods:
        row.working.insert(0, f"The manager set this period at {counted(row.working_days or 0, 'working day')}.")
    row.remind_at = next_reminder(row, step.now) if row.state == State.OPEN else None
    row.save()


def _follow(step: Step, row: Deadline, leader: str) -> Deadline | None:
    """Moves a deadline with the one that it counts from. One that has passed starts afresh if that has moved on."""
    if row.state == State.OPEN:
        move(step, row, "followed")
    elif row.state in (State.EXPIRED, State.OVERDUE) and any(
        k.due_at > step.now for k in step.case.current_deadlines(name=leader)
    ):
        retire(step, [row])
        return None
    return row


def _pause_or_resume(step: Step, row: Deadline) -> None:
    pausing = step.case.stage in row.clock.paused_in
    if pausing and row.state == State.OPEN and step.at < row.due_at:
        row.state, row.remind_at = State.PAUSED, None
        row.pauses.append([step.at.isoformat(), None])
        row.save()
        _record(step, "deadline_paused", row)
    elif not pausing and row.state == State.PAUSED:
        row.state, row.pauses[-1][1] = State.OPEN, step.now.isoformat()
        _set(step, row, timing.reckon(row))
        _record(step, "deadline_resumed", row)


def _record(step: Step, code: str, row: Deadline, extra: dict | None = None, announce: bool = False) -> None:
    data = {"clock": row.name, "due_at": row.due_at, **(extra or {})}
    step.record(code, data, row.audience, row.about, tell=None if announce else (), automatic=True)


def clock_label(event: Event) -> str:
    """The clock that an event names, and whose it is."""
    label = event.case.procedure.clock(event.data["clock"]).label
    return f"{label} ({event.about})" if event.about else label


@words_for("deadline_set")
def _set_words(event: Event) -> Entry:
    return Entry(f"Deadline set: {clock_label(event)}", [Row("Due", instant(event.data["due_at"]))], minor=True)


@words_for("deadline_moved")
def _moved_words(event: Event) -> Entry:
    times = [Row("Was", instant(event.data["was"])), Row("Now", instant(event.data["due_at"]))]
    if event.data["cause"] != "calendar":
        return Entry(f"Deadline moved: {clock_label(event)}", times, minor=True)
    return Entry(f"A change to the calendar moved a deadline: {clock_label(event)}", times, subject="Deadline moved")


@words_for("deadline_paused")
def _paused_words(event: Event) -> Entry:
    return Entry(f"Clock paused: {clock_label(event)}")


@words_for("deadline_resumed")
def _resumed_words(event: Event) -> Entry:
    return Entry(f"Clock resumed: {clock_label(event)}", [Row("Now due", instant(event.data["due_at"]))])
