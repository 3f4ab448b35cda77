"""The manager's time to answer a TOVR, and deemed acceptance when it runs out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from consultations import jobs
from consultations.clocks.figures import HOUR, Figure
from consultations.clocks.reminders import escalate
from consultations.clocks.timing import Reckoning
from consultations.models import Case, Deadline, Event
from consultations.procedure import DRAFT, Preparation
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, instant, words_for
from foundation import current_time
from participants.models import Network
from planning.checks.deeming import Deeming, Reason
from planning.dates.tovr_clock import ANSWER_BY, Figures, ResponseTime, response_time
from planning.dates.working_days import london_date
from planning.phrases import counted, show_date, show_instant
from proposals.models import SlotRequest, Tovr
from proposals.tovr import silence
from proposals.tovr.answers_deemed import DEEMED_ACCEPTED as DEEMED_ACCEPTED
from proposals.tovr.answers_deemed import grant_what_is_deemed
from rulebook import timetables


class _AnswerBy(NamedTuple):
    day: Figure
    hour: Figure


@dataclass(frozen=True)
class _PreparedInput:
    # None if the clock was declared without `PREPARATION`.
    bars: Sequence[Reason] | None = None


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
BEING_WORKED_OUT = Reason(
    bar="The time to answer has run out, and the result is being worked out.",
    mend="It is judged as things stood at the deadline, and the parties are told.",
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
    network = deadline.counted_on
    departs = first_departure(deadline.case)
    time = _time_on(network, deadline.started_at, departs)
    working = [
        f"It was received on {show_instant(deadline.started_at)}. "
        f"A receipt after {CUT_OFF.at(network).value:02}:00 counts from the next working day, "
        f"so day 1 is {show_date(time.day_one)}.",
        f"The train first runs on {show_date(london_date(departs))}, which counts as day {max(time.train_day, 1)}.",
    ]
    if time.due_at is None:
        return Reckoning(max(departs, deadline.started_at), tuple(working), assumed=True, silence=_NEVER_DEEMED)
    days = network.calendar.days_left(network.calendar.close(time.day_one), time.due_at)
    working.append(f"The answer is due on day {days + 1}, {counted(days, 'working day')} after day 1.")
    used = [CUT_OFF, *TABLE.get(time.train_day, (OTHERWISE,))]
    return Reckoning(time.due_at, tuple(working), any(figure.at(network).assumed for figure in used))


def running_deadlines(case: Case) -> list[Deadline]:
    """One for each manager whose answer is awaited, soonest first."""
    return case.current_deadlines(name="answer", state=list(Deadline.RUNNING))


def running_deadline(case: Case) -> Deadline | None:
    return next(iter(running_deadlines(case)), None)


def outcome_of_silence(case: Case) -> Deeming:
    """A forecast, which runs no check. A draft is taken as submitted now."""
    if case.outcome == DEEMED_ACCEPTED:
        return Deeming()
    if case.stage == DRAFT:
        return _if_submitted_now(case)
    running = running_deadlines(case)
    if not running or case.decided_at:
        return Deeming((_SETTLED,))
    if any(deadline.state == Deadline.State.OPEN and deadline.due_at <= current_time.now() for deadline in running):
        jobs.wake(jobs.SWEEP)
        return Deeming((BEING_WORKED_OUT,))
    on_the_clocks = dict.fromkeys(bar for deadline in running for bar in _bars_on_the_clock(case, deadline))
    return Deeming((*on_the_clocks, *silence.bars_in_the_checks(case)))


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
    too_soon = (is_too_soon_to_deem(network, now, first_departure(case)) for network in case.deciding_networks)
    bars = [bar for bar in dict.fromkeys(too_soon) if bar]
    bars += silence.bars_to_submitting(case, requested, now)
    bars += silence.bars_in_the_checks(case)
    return Deeming(tuple(bars))


def _too_soon(departs: datetime) -> Reason:
    if departs <= current_time.effective():
        bar = f"The train was due to run before the request was answered, on {show_instant(departs)}."
    else:
        bar = f"It first runs on {show_instant(departs)}, which is too soon ever to be deemed accepted."
    return Reason(bar=bar, mend="Ask the manager for an answer, or start on a later date.")


def _at_hand(deadline: Deadline) -> Mapping[str, Any] | None:
    case = deadline.case
    bars = list(_bars_on_the_clock(case, deadline)) or silence.bars_at_hand(case, finished_by=deadline.due_at)
    return None if bars is None else {"bars": bars}


def _work_out(deadline: Deadline) -> Mapping[str, Any]:
    return {"bars": silence.bars_in_a_fresh_check(deadline.case)}


PREPARATION = Preparation(at_hand=_at_hand, work_out=_work_out, stamp=silence.stamp)


def deem_or_escalate(step: Step, deadline: Deadline) -> Deadline.State:
    bars = step.input(_PreparedInput).bars
    if bars is None:
        timetables.lock()
        bars = (_at_hand(deadline) or _work_out(deadline))["bars"]
    if bars:
        listed = " ".join(reason.bar for reason in bars[:_BARS_IN_A_NOTICE])
        because = ", because this was not checked:" if bars[0].is_unchecked else "."
        return escalate(step, deadline, f"It is not deemed accepted{because} {listed}")
    grant_what_is_deemed(step, deadline)
    return Deadline.State.EXPIRED


@words_for(DEEMED_ACCEPTED, is_outcome=True)
def _deemed(event: Event) -> Entry:
    why = f"There was no answer before {instant(event.data['due_at'])}, and a fresh check found no conflict."
    return Entry("Deemed accepted, and entered in the working timetable", [Row("Why", why)], "Deemed accepted")
