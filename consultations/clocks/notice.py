"""When the notice that starts a clock reached its holder. No right is lost without it."""

from copy import copy
from datetime import datetime

from django.db.models import QuerySet

from consultations.clocks import timing
from consultations.models import Case, Deadline, Mail
from participants.models import Organisation

State = Deadline.State
# The clock that runs from when its notice arrives, and not from when that was written (National 3.5.4).
APPEAL = "appeal"
# This one moves if its mail is held up (National 3.4.6.1).
RESPOND = "respond"


def reached_at(deadline: Deadline) -> datetime | None:
    """The first of these: its mail was sent, its holder opened the case, or the manager gave notice another way."""
    case = deadline.case
    delivered = [Mail.State.SENT]
    if case.network.kept_mail_is_notice:
        delivered.append(Mail.State.KEPT)
    mails = mail_of(deadline)
    # The states are compared here, so that SQLite cannot choose to search all mail by its index of states.
    times = [at for state, at in mails.values_list("state", "delivered_at") if state in delivered]
    times.append(deadline.noticed_at)
    if deadline.name != APPEAL:
        times += case.consultees.filter(organisation=deadline.holder).values_list("opened_at", flat=True)
    return min(filter(None, times), default=None)


def mail_of(deadline: Deadline) -> QuerySet[Mail]:
    return Mail.objects.filter(notice_of__in=_told_together(deadline)).order_by()


def _told_together(deadline: Deadline) -> list[int]:
    """One mail can start several of an organisation's clocks, and names only the first."""
    case = deadline.case
    others = [
        clock.name
        for clock in case.procedure.clocks
        if clock.runs_in == deadline.clock.runs_in and clock.name != deadline.name
    ]
    together = case.deadlines.filter(name__in=others, about=deadline.about_id, started_at=deadline.started_at)
    return [deadline.pk, *together.values_list("pk", flat=True)]


def is_of_a_decision(mail: Mail) -> bool:
    """Whether it is a notice that a time to appeal runs from."""
    if mail.notice_of is None:
        return False
    stages = mail.notice_of.clock.runs_in
    return any(clock.name == APPEAL and clock.runs_in == stages for clock in mail.notice_of.case.procedure.clocks)


def gives_more_time(deadline: Deadline, reached: datetime) -> bool:
    """Whether the period would end later if it were counted from then."""
    delayed = copy(deadline)
    delayed.started_at = reached
    return timing.reckon(delayed).due_at > deadline.due_at


def was_held_up(deadline: Deadline, reached: datetime) -> bool:
    """Whether its mail waited in the outbox into a later working day than the one that the clock counts from."""
    calendar = deadline.case.network.calendar
    if calendar.within(reached, 1).day_zero <= calendar.within(deadline.started_at, 1).day_zero:
        return False
    states = mail_of(deadline).values_list("state", flat=True)
    return any(state in (Mail.State.PENDING, Mail.State.SENT) for state in states)


def unreached(case: Case, holder: Organisation | None = None) -> list[Deadline]:
    """The deadlines of operators, or of one, that notice would still bear on and that none has reached."""
    wanted = {"about": holder} if holder else {}
    return [
        deadline
        for deadline in case.current_deadlines(state=[State.OPEN, State.WITHHELD], noticed_at=None, **wanted)
        if deadline.about_id and not case.network_managed_by(deadline.about_id)
        if deadline.state == State.OPEN or deadline.name == APPEAL
        if reached_at(deadline) is None
    ]


def holds_the_case_open(case: Case) -> bool:
    """Whether someone's time to appeal has yet to run, for want of notice."""
    return case.deadlines.filter(name=APPEAL, state=State.WITHHELD, is_current=True).exists()
