"""Keeps a case's deadline rows in step with its procedure's clocks."""

from collections.abc import Iterable
from datetime import date, datetime

from consultations.clocks import chasers, notice, timing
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
    deadline = current(access.case, name, access.organisation)
    if deadline is None or at < to_the_minute(deadline.started_at):
        label = access.case.procedure.clock(name).label
        raise OutOfTurn(f"At that time, {access.organisation} had not been given the chance to: {label.lower()}.")
    return deadline


def in_time(name: str, what: str) -> Check:
    """A guard for an action that lapses with its deadline. One whose notice never arrived cannot be too late."""

    def guard(access: Access, at: datetime) -> None:
        deadline = held_at(access, name, at)
        if at >= deadline.due_at and deadline.state != State.WITHHELD:
            raise OutOfTurn(f"The time to {what} ended on {show_instant(deadline.due_at)}.")

    return guard


def align(step: Step) -> None:
    """Starts, pauses, resumes and cancels clocks to suit the stage, and moves those that follow another."""
    case = step.case
    standing = case.current_deadlines()
    for clock in case.procedure.clocks:
        by_holder = {deadline.about_id: deadline for deadline in standing if deadline.name == clock.name}
        if case.stage not in clock.runs_in + clock.paused_in:
            retire(step, [deadline for deadline in by_holder.values() if deadline.state in Deadline.RUNNING])
            continue
        for holder in _holders(case, clock):
            deadline = by_holder.get(holder.pk if holder else None)
            if deadline and isinstance(clock.timing, timing.After):
                deadline = _follow(step, deadline, clock.timing.clock)
            if deadline and deadline.name == notice.APPEAL and deadline.state == State.WITHHELD:
                deadline = run_from_notice(step, deadline)
            _pause_or_resume(step, deadline or _start(step, clock, holder))
    chasers.schedule(step)


def meet(step: Step, name: str) -> None:
    """The acting party has done what its clock asked."""
    case = step.case
    is_the_managers = Party.MANAGER in case.procedure.clock(name).held_by
    deadline = current(case, name, case.network.manager if is_the_managers else step.party)
    if deadline is None or deadline.state in (State.MET, State.MET_LATE):
        return
    # Time of receipt decides, even if the sweep got to the deadline first.
    has_not_run = deadline.state == State.WITHHELD and deadline.name == notice.APPEAL
    if deadline.state == State.PAUSED or step.at < deadline.due_at or has_not_run:
        settle(deadline, State.MET, step.at)
    elif deadline.state in (State.OPEN, State.OVERDUE, State.WITHHELD):
        settle(deadline, State.MET_LATE, step.at)


def settle(row: Deadline, state: Deadline.State, at: datetime) -> None:
    row.state = state
    row.remind_at = None
    row.settled_at = None if state == State.OVERDUE else at  # what is overdue has still to be done
    row.was_missed = state != State.MET
    row.save(update_fields=("state", "remind_at", "settled_at", "was_missed"))


def retire(step: Step, ended: Iterable[Deadline]) -> None:
    """Sets deadlines aside, so that their clocks start afresh if the stage calls for them."""
    for deadline in ended:
        deadline.is_current = False
        if deadline.state in Deadline.RUNNING:
            deadline.state = State.CANCELLED
            deadline.remind_at = None
            deadline.settled_at = step.at
        deadline.save()


def recount(step: Step) -> None:
    """Counts open deadlines again after a change to the calendar. Settled ones never move."""
    for clock in step.case.procedure.clocks:
        for deadline in step.case.current_deadlines(name=clock.name):
            # A response can be changed until its deadline, so a met one that is still ahead moves too.
            still_ahead = deadline.state == State.MET and clock.held_by == Party.CONSULTEE and deadline.due_at > step.at
            if deadline.state in (State.OPEN, State.PAUSED) or still_ahead:
                move(step, deadline, "calendar", announce=True)


def move(step: Step, row: Deadline, cause: str, announce: bool = False) -> None:
    """Works the deadline out again. It is never moved into the past, where nobody could meet it."""
    reckoning = timing.reckon(row)
    was = row.due_at
    may_move = reckoning.due_at > step.counts_from or reckoning.due_at > was or row.state == State.PAUSED
    if reckoning.due_at != was and may_move:
        _set(step, row, reckoning)
        _record(step, "deadline_moved", row, extra={"was": was, "cause": cause}, tell=None if announce else ())


def extend(step: Step, row: Deadline, day: date) -> None:
    row.extended_to = day
    row.save()
    move(step, row, "extension")


def reopen(step: Step, row: Deadline, day: date, silence: str) -> None:
    """Gives a holder that has already acted a further deadline. The one that it met stays met."""
    retire(step, [row])
    further = _successor(row, started_at=row.started_at)
    further.extended_to = day
    further.own_silence = silence
    _set(step, further, timing.reckon(further))
    _record(step, "deadline_set", further)


def run_until(step: Step, row: Deadline, day: date) -> Deadline:
    """Replaces a deadline with a period from now to that day. The step's mail is its notice."""
    retire(step, [row])
    fresh = _successor(row, started_at=step.at)
    fresh.extended_to = day
    if row.working_days:
        calendar = row.counted_on.calendar
        day_zero = calendar.day_of_receipt(step.at)
        fresh.working_days = max(calendar.days_left(calendar.close(day_zero), calendar.close(day)), 0)
    _set(step, fresh, timing.reckon(fresh))
    step.started.append(fresh)
    _record(step, "deadline_set", fresh)
    return fresh


def run_from_notice(step: Step, row: Deadline) -> Deadline:
    """Counts an open or withheld deadline afresh from when its notice arrived, if that is called for."""
    reached = notice.reached_at(row)
    if reached is None or (row.state == State.OPEN and not notice.gives_more_time(row, reached)):
        return row
    retire(step, [row])
    fresh = _successor(row, started_at=reached)
    # Notice by mail is not copied, because the mail can yet bounce.
    fresh.noticed_at = row.noticed_at
    _set(step, fresh, timing.reckon(fresh))
    notice.mail_of(row).update(notice_of=fresh)
    _record(step, "notice_arrived", fresh, extra={"reached_at": reached}, tell=[fresh.holder, *step.case.managers])
    return fresh


def move_to_notice(step: Step, row: Deadline) -> None:
    """Gives the holder of an open deadline its whole period, from when its notice arrived."""
    reached = notice.reached_at(row)
    if reached and notice.gives_more_time(row, reached):
        row.started_at = reached
        move(step, row, "notice", announce=True)


def _successor(row: Deadline, started_at: datetime) -> Deadline:
    return Deadline(
        case=row.case,
        network=row.network,
        name=row.name,
        about=row.about,
        audience=row.audience,
        nature=row.nature,
        started_at=started_at,
        working_days=row.working_days,
        assumed=row.assumed,
    )


def restart(step: Step, *names: str) -> None:
    retire(step, step.case.deadlines.filter(name__in=names, is_current=True))


def any_running(step: Step) -> bool:
    """A time to appeal that has yet to run, for want of notice, counts too."""
    return step.case.deadlines.filter(state__in=Deadline.RUNNING).exists() or notice.holds_the_case_open(step.case)


def next_reminder(row: Deadline, after: datetime) -> datetime | None:
    if not row.about_id:
        return None
    network = row.counted_on
    days = (network.calendar.add(london_date(row.due_at), -left) for left in REMIND_AT_DAYS_LEFT)
    instants = (datetime.combine(day, network.reminder_time, LONDON) for day in days)
    return next((at for at in instants if at > after), None)


def _holders(case: Case, clock: Clock) -> Iterable[Organisation | None]:
    if clock.holders:
        return clock.holders(case)
    if clock.held_by == Party.CONSULTEE:
        return [consultee.organisation for consultee in case.consultees.select_related("organisation")]
    if clock.held_by == Party.MANAGER:
        return [case.network.manager]
    if clock.held_by == Party.PROPOSER:
        return [case.proposer]
    return [None]


def _start(step: Step, clock: Clock, holder: Organisation | None) -> Deadline:
    case = step.case
    managed = case.network_managed_by(holder.pk) if holder else None
    is_public = holder is None or managed is not None
    deadline = Deadline(
        case=case,
        network=managed or case.network,
        name=clock.name,
        # Nobody is deemed to agree with its own proposal.
        nature=Deadline.Nature.DUTY if clock.deems and holder == case.proposer else clock.nature,
        about=holder,
        # The state of an operator's deadline gives away whether it has responded.
        audience=Audience.EVERYONE if is_public else Audience.RESPONSE,
        # The manager's time runs from receipt. Anyone else's runs from when they are told.
        started_at=step.at if is_public else step.counts_from,
    )
    if clock.name in case.periods:
        deadline.working_days = case.periods[clock.name]
    elif clock.timing.length:
        deadline.working_days, deadline.assumed = clock.timing.length.on(case)
    _set(step, deadline, timing.reckon(deadline))
    step.started.append(deadline)
    _record(step, "deadline_set", deadline)
    return deadline


def _set(step: Step, deadline: Deadline, reckoning: timing.Reckoning) -> None:
    if deadline.pk is not None:
        deadline.moves += 1
    deadline.due_at = reckoning.due_at
    deadline.working = list(reckoning.working)
    deadline.assumed = deadline.assumed or reckoning.assumed
    if not deadline.extended_to:
        deadline.own_silence = reckoning.silence
    if deadline.name in deadline.case.periods:
        deadline.working.insert(
            0, f"The manager set this period at {counted(deadline.working_days or 0, 'working day')}."
        )
    deadline.remind_at = next_reminder(deadline, step.counts_from) if deadline.state == State.OPEN else None
    deadline.save()


def _follow(step: Step, deadline: Deadline, leader: str) -> Deadline | None:
    """Moves a deadline with the one that it counts from. One that has passed starts afresh if that has moved on."""
    if deadline.state == State.OPEN:
        move(step, deadline, "followed")
    elif deadline.state in (State.EXPIRED, State.OVERDUE):
        followed = step.case.current_deadlines(name=leader)
        if any(other.due_at > step.counts_from or other.state == State.OPEN for other in followed):
            retire(step, [deadline])
            return None
    return deadline


def _pause_or_resume(step: Step, deadline: Deadline) -> None:
    pausing = step.case.stage in deadline.clock.paused_in
    if pausing and deadline.state == State.OPEN and step.at < deadline.due_at:
        deadline.state = State.PAUSED
        deadline.remind_at = None
        deadline.pauses.append([step.at.isoformat(), None])
        deadline.save()
        _record(step, "deadline_paused", deadline)
    elif not pausing and deadline.state == State.PAUSED:
        deadline.state = State.OPEN
        paused_at, _ = deadline.pauses.pop()
        deadline.pauses.append([paused_at, step.counts_from.isoformat()])
        _set(step, deadline, timing.reckon(deadline))
        _record(step, "deadline_resumed", deadline)


def _record(
    step: Step, code: str, deadline: Deadline, extra: dict | None = None, tell: Iterable[Organisation] | None = ()
) -> None:
    data = {"clock": deadline.name, "due_at": deadline.due_at, **(extra or {})}
    step.record(code, data, audience=deadline.audience, about=deadline.about, tell=tell, automatic=True)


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
    if event.data["cause"] == "notice":
        return Entry(f"A notice was held up, so a deadline moved: {clock_label(event)}", times, subject="More time")
    if event.data["cause"] != "calendar":
        return Entry(f"Deadline moved: {clock_label(event)}", times, minor=True)
    return Entry(f"A change to the calendar moved a deadline: {clock_label(event)}", times, subject="Deadline moved")


@words_for("notice_arrived")
def _arrived_words(event: Event) -> Entry:
    times = [Row("Notice arrived", instant(event.data["reached_at"])), Row("Now due", instant(event.data["due_at"]))]
    headline = f"The time for {event.about} to appeal runs from when notice of the decision reached it"
    return Entry(headline, times, subject="Time to appeal")


@words_for("deadline_paused")
def _paused_words(event: Event) -> Entry:
    return Entry(f"Clock paused: {clock_label(event)}")


@words_for("deadline_resumed")
def _resumed_words(event: Event) -> Entry:
    return Entry(f"Clock resumed: {clock_label(event)}", [Row("Now due", instant(event.data["due_at"]))])
