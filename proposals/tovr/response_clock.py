"""The manager's time to answer a TOVR, and deemed acceptance when it runs out."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from consultations.clocks.figures import HOUR, Figure
from consultations.clocks.reminders import escalate
from consultations.clocks.timing import Reckoning
from consultations.models import Case, Deadline, Event
from consultations.procedure import DRAFT
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, instant, words_for
from foundation import current_time
from participants.models import Network
from planning.checks.deeming import Deeming, Reason
from planning.dates.tovr_clock import ANSWER_BY, Figures, ResponseTime, response_time
from planning.dates.working_days import london_date
from planning.phrases import counted, show_date, show_instant
from proposals import slots
from proposals.models import SlotRequest, Tovr
from proposals.tovr import silence

DEEMED_ACCEPTED = "deemed_accepted"


class _AnswerBy(NamedTuple):
    day: Figure
    hour: Figure


CUT_OFF = Figure(
    setting="tovr_cut_off",
    label="TOVR: a request received after this hour counts from the next working day",
    value=Figures.cut_off_hour,
    assumed=True,
    unit=HOUR,
)
OTHERWISE = Figure(
    setting="tovr_answer",
    label="TOVR for a train that first runs after day 7 (the day of receipt is day 1): time to answer",
    value=Figures.otherwise,
    assumed=True,
)
# By the working day on which the train first runs, where day 1 is the day of receipt.
TABLE = {
    train_day: _AnswerBy(
        day=Figure(
            setting=f"tovr_day_{train_day}_day",
            label=(
                f"TOVR for a train that first runs on day {train_day} (the day of receipt is day 1): "
                "the day on which the answer is due"
            ),
            value=day,
            assumed=True,
            unit="day",
        ),
        hour=Figure(
            setting=f"tovr_day_{train_day}_hour",
            label=f"TOVR for a train that first runs on day {train_day}: the hour at which the answer is due",
            value=hour,
            assumed=True,
            unit=HOUR,
        ),
    )
    for train_day, (day, hour) in ANSWER_BY.items()
}
SILENCE = (
    "It is deemed accepted if a fresh check finds nothing to bar that, and is otherwise escalated. "
    "The Rules do not give this condition: it is assumed."
)
_NEVER_DEEMED = (
    "The answer is due as soon as practicable. It is never deemed, and is escalated when the train is due to leave."
)
_BARS_IN_A_NOTICE = 3
_EMPTY = Reason(bar="The draft has no train.", mend="Edit it to add, amend or remove one.")
_SETTLED = Reason(bar="The request is no longer waiting for an answer.", mend="Any change needs a new request.")
_PAUSED = Reason(
    bar="The time to answer is paused for missing SRTs.",
    mend="It runs again once they are agreed and, if that is invited, the request is resubmitted.",
)
_OVERDUE = Reason(
    bar="The time to answer has run out, and the request was not deemed accepted then.",
    mend="The manager must answer. A revision starts a new time to answer.",
)


def first_departure(case: Case) -> datetime:
    departs = Tovr.of(case).first_departure
    if departs is None:
        raise ValueError(f"{case} is a draft with no train.")
    return departs


def time_to_answer(case: Case, received: datetime) -> ResponseTime:
    return _time_on(case.network, received, first_departure(case))


def _time_on(network: Network, received: datetime, departs: datetime) -> ResponseTime:
    table = {
        train_day: (answer_by.day.at(network).value, answer_by.hour.at(network).value)
        for train_day, answer_by in TABLE.items()
    }
    figures = Figures(CUT_OFF.at(network).value, table, OTHERWISE.at(network).value)
    return response_time(network.calendar, received, london_date(departs), figures)


def is_too_soon_to_deem(network: Network, received: datetime, departs: datetime) -> Reason | None:
    """Why a request received then could never be deemed accepted, if its first train leaves too soon."""
    due_at = _time_on(network, received, departs).due_at
    return _too_soon(departs) if due_at is None or due_at >= departs else None


def reckon(deadline: Deadline) -> Reckoning:
    case = deadline.case
    departs = first_departure(case)
    time = _time_on(case.network, deadline.started_at, departs)
    working = [
        f"It was received on {show_instant(deadline.started_at)}. "
        f"A receipt after {CUT_OFF.on(case).value:02}:00 counts from the next working day, "
        f"so day 1 is {show_date(time.day_one)}.",
        f"The train first runs on {show_date(london_date(departs))}, which counts as day {max(time.train_day, 1)}.",
    ]
    if time.due_at is None:
        return Reckoning(max(departs, deadline.started_at), tuple(working), assumed=True, silence=_NEVER_DEEMED)
    days = case.network.calendar.days_left(case.network.calendar.close(time.day_one), time.due_at)
    working.append(f"The answer is due on day {days + 1}, {counted(days, 'working day')} after day 1.")
    used = [CUT_OFF, *TABLE.get(time.train_day, (OTHERWISE,))]
    return Reckoning(time.due_at, tuple(working), any(figure.on(case).assumed for figure in used))


def running_deadline(case: Case) -> Deadline | None:
    deadlines = case.current_deadlines(name="answer")
    return next((deadline for deadline in deadlines if deadline.state in Deadline.RUNNING), None)


def outcome_of_silence(case: Case, expiring: Deadline | None = None) -> Deeming:
    """Decides at the deadline that is `expiring`, and until then forecasts. A draft is taken as submitted now."""
    if case.outcome == DEEMED_ACCEPTED:
        return Deeming()
    if case.stage == DRAFT:
        return _if_submitted_now(case)
    deadline = expiring or running_deadline(case)
    if deadline is None or case.decided_at:
        return Deeming((_SETTLED,))
    bars = list(_bars_on_the_clock(case, deadline))
    if not (bars and expiring):
        bars += silence.bars_in_the_checks(case, is_final=expiring is not None)
    return Deeming(tuple(bars))


def _bars_on_the_clock(case: Case, deadline: Deadline) -> Iterator[Reason]:
    if deadline.state == Deadline.State.OVERDUE:
        yield _OVERDUE
    elif deadline.state == Deadline.State.PAUSED:
        yield _PAUSED
    elif deadline.own_silence or deadline.due_at >= first_departure(case):
        yield _too_soon(first_departure(case))


def _if_submitted_now(case: Case) -> Deeming:
    requested = SlotRequest.of(case).requested
    if not requested:
        return Deeming((_EMPTY,))
    now = current_time.now()
    too_soon = is_too_soon_to_deem(case.network, now, first_departure(case))
    bars = [too_soon] if too_soon else []
    bars += silence.bars_to_submitting(case, requested, now)
    bars += silence.bars_in_the_checks(case, is_final=False)
    return Deeming(tuple(bars))


def _too_soon(departs: datetime) -> Reason:
    if departs <= current_time.now():
        bar = f"The train was due to run before the request was answered, on {show_instant(departs)}."
    else:
        bar = f"It first runs on {show_instant(departs)}, which is too soon ever to be deemed accepted."
    return Reason(bar=bar, mend="Ask the manager for an answer, or start on a later date.")


def deem_or_escalate(step: Step, deadline: Deadline) -> Deadline.State:
    case = step.case
    outcome = outcome_of_silence(case, expiring=deadline)
    if not outcome.would_accept:
        bars = " ".join(reason.bar for reason in outcome.reasons[:_BARS_IN_A_NOTICE])
        because = ", because this was not checked:" if outcome.reasons[0].is_unchecked else "."
        return escalate(step, deadline, f"It is not deemed accepted{because} {bars}")
    requested = SlotRequest.of(case).requested
    slots.grant(case, requested)
    case.decided_at = step.at
    case.outcome = DEEMED_ACCEPTED
    step.record(DEEMED_ACCEPTED, {"due_at": deadline.due_at, **slots.summary(requested)})
    return Deadline.State.EXPIRED


@words_for(DEEMED_ACCEPTED, is_outcome=True)
def _deemed(event: Event) -> Entry:
    why = f"There was no answer before {instant(event.data['due_at'])}, and a fresh check found no conflict."
    return Entry("Deemed accepted, and entered in the working timetable", [Row("Why", why)], "Deemed accepted")
