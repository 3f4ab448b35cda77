"""The manager's time to answer a TOVR, and deemed acceptance when it runs out."""

from datetime import datetime

from consultations.figures import HOUR, Figure
from consultations.models import Case, Deadline, Event
from consultations.reminders import escalate
from consultations.step import Step
from consultations.timing import Reckoning
from consultations.wording import Entry, Row, instant, words_for
from planning.checks.findings import Report
from planning.phrases import counted, show_date, show_instant
from planning.tovr_clock import ANSWER_BY, Figures, ResponseTime, response_time
from planning.working_days import london_date
from proposals import slots
from proposals.models import SlotRequest, ValidationRun

DEEMED_ACCEPTED = "deemed_accepted"
CUT_OFF = Figure(
    "tovr_cut_off", "TOVR: a later receipt counts from the next working day", Figures.cut_off_hour, True, HOUR
)
OTHERWISE = Figure("tovr_answer", "TOVR: answer, when the train first runs after day 7", Figures.otherwise, True)
TABLE = {
    runs: (
        Figure(f"tovr_day_{runs}_day", f"TOVR first running on day {runs}: day of the answer", day, True, "day"),
        Figure(f"tovr_day_{runs}_hour", f"TOVR first running on day {runs}: hour of the answer", hour, True, HOUR),
    )
    for runs, (day, hour) in ANSWER_BY.items()
}
SILENCE = (
    "The request is deemed accepted if a fresh check finds no error and leaves nothing unchecked (assumed). "
    "Otherwise it is overdue, and is escalated."
)
_NEVER_DEEMED = (
    "The answer is due as soon as practicable. It is never deemed, and is escalated when the train is due to leave."
)


def first_departure(case: Case) -> datetime:
    return datetime.fromisoformat(case.content["first_departure"])


def time_to_answer(case: Case, received: datetime) -> ResponseTime:
    table = {runs: (day.on(case)[0], hour.on(case)[0]) for runs, (day, hour) in TABLE.items()}
    figures = Figures(CUT_OFF.on(case)[0], table, OTHERWISE.on(case)[0])
    return response_time(case.network.calendar, received, london_date(first_departure(case)), figures)


def reckon(deadline: Deadline) -> Reckoning:
    case = deadline.case
    time, departs = time_to_answer(case, deadline.started_at), first_departure(case)
    working = [
        f"It was received on {show_instant(deadline.started_at)}. A receipt after {CUT_OFF.on(case)[0]:02}:00 counts "
        f"from the next working day, so day 1 is {show_date(time.day_one)}.",
        f"The train first runs on {show_date(london_date(departs))}, which counts as day {max(time.train_day, 1)}.",
    ]
    if time.due_at is None:
        return Reckoning(max(departs, deadline.started_at), tuple(working), True, _NEVER_DEEMED)
    days = case.network.calendar.days_left(case.network.calendar.close(time.day_one), time.due_at)
    working.append(f"The answer is due on day {days + 1}, {counted(days, 'working day')} after day 1.")
    used = [CUT_OFF, *TABLE.get(time.train_day, (OTHERWISE,))]
    return Reckoning(time.due_at, tuple(working), any(figure.on(case)[1] for figure in used))


def deem_or_escalate(step: Step, deadline: Deadline) -> Deadline.State:
    case = step.case
    if deadline.own_silence or deadline.due_at >= first_departure(case):
        return escalate(step, deadline, "The train was due to run before the request was answered.")
    finished = (ValidationRun.State.DONE, ValidationRun.State.FAILED)
    run = case.validation_runs.filter(version=case.version, state__in=finished).defer("findings").last()
    if run is None or run.state != ValidationRun.State.DONE:
        return escalate(step, deadline, "It is not deemed accepted, because the validators had not checked it.")
    requested = SlotRequest.of(case).requested
    if why := _bar_to_deeming(slots.fresh_check(case, requested)):
        return escalate(step, deadline, f"It is not deemed accepted, because {why}")
    slots.grant(case, requested)
    case.decided_at, case.outcome = step.at, DEEMED_ACCEPTED
    step.record(DEEMED_ACCEPTED, {"due_at": deadline.due_at, **slots.summary(requested)})
    return Deadline.State.EXPIRED


def _bar_to_deeming(report: Report) -> str | None:
    """Spare time harms nobody, but any other warning may be a conflict."""
    doubts = [group[0] for group in report.problems if group[0].rule != "srt_surplus"]
    if doubts:
        return f"a fresh check found this: {doubts[0].message}"
    return f"this was not checked: {report.not_checked[0]['reason']}" if report.not_checked else None


@words_for(DEEMED_ACCEPTED, is_outcome=True)
def _deemed(event: Event) -> Entry:
    why = f"There was no answer before {instant(event.data['due_at'])}, and a fresh check found no conflict."
    return Entry("Deemed accepted, and entered in the working timetable", [Row("Why", why)], "Deemed accepted")
