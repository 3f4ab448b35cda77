"""The operator's time to choose how missing SRTs are made, and how a TOVR that waits for the choice ends.

The SRT case and its TOVR each have a clock, and end themselves by one test. So neither waits for the sweep to reach the
other, and neither is changed while it is in the middle of a step.
"""

from dataclasses import dataclass
from datetime import datetime

from consultations import engine
from consultations.actions.responding import notice_was_given
from consultations.actions.stages import WITHDRAWN
from consultations.clocks import deadlines, timing
from consultations.clocks.figures import Figure
from consultations.clocks.timing import Reckoning, Timing, Until, Within
from consultations.models import Audience, Case, Deadline, Event
from consultations.procedure import Action, Branch, Clock, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, instant, words_for
from consultations.refusals import OutOfTurn
from planning.phrases import show_instant
from proposals.models import NewSrts, Tovr
from proposals.new_srts import ending, siblings

State = Deadline.State
CHOOSING = "choosing"
# The stage of the TOVR meanwhile.
AWAITING_SRTS = "awaiting_srts"
LAPSED = "lapsed"
LAPSED_LABEL = "Lapsed, as no option for the SRTs was chosen"
CHOOSE = "choose"
_AWAIT_CHOICE = "await_choice"
_CLAUSE = "National 1.13.3.2"
TO_CHOOSE = Figure(
    setting="srt_choose",
    label="New SRTs: time for the operator to choose between proposing them and asking for them",
    value=15,
    assumed=True,
)
_PERIOD = Within(TO_CHOOSE, "the notice that SRTs are missing")


def departure(srts: Case) -> datetime | None:
    """When the first train of the waiting TOVR leaves. Under option 3a, no TOVR waits."""
    assert srts.parent is not None
    return None if NewSrts.of(srts).is_after_answer else Tovr.of(srts.parent).first_departure


class _TimeToChoose(Timing):
    length = TO_CHOOSE

    def __str__(self) -> str:
        return f"{_PERIOD}, but never after the first train of a waiting TOVR is due to leave"

    def reckon(self, deadline: Deadline) -> Reckoning:
        period = _PERIOD.reckon(deadline)
        departs = departure(deadline.case)
        if departs is None:
            return Reckoning(period.due_at, period.working, silence="The case lapses. The TOVR's answer stands.")
        leaves = f"it ends when the first train is due to leave, on {show_instant(departs)}."
        if deadline.case.deadlines.filter(name=CHOOSE, state=State.WITHHELD).exclude(pk=deadline.pk).exists():
            return Reckoning(departs, (f"The notice was not delivered in time, so {leaves}",))
        if departs < period.due_at:
            return Reckoning(max(departs, deadline.started_at), (*period.working, f"That is too late, so {leaves}"))
        return period


def _lapses(deadline: Deadline, due_at: datetime) -> bool:
    """Without notice, only the train's own date ends it."""
    departs = departure(deadline.case)
    return notice_was_given(deadline) or (departs is not None and departs <= due_at)


def _on_silence(step: Step, deadline: Deadline) -> State:
    if _lapses(deadline, deadline.due_at):
        step.case.outcome = LAPSED
        step.record("choice_lapsed", {"due_at": deadline.due_at})
        if NewSrts.of(step.case).is_after_answer:  # SRTs that another network has agreed may be waiting for this
            ending.move_request_on(step.case, why="", prepared=step.data)
        else:
            others = Case.objects.filter(parent=step.case.parent_id).exclude(pk=step.case.pk)
            siblings.end_with_the_request(srts for srts in others if not _lapses_too(srts, step.at))
        return State.EXPIRED
    step.record("choice_not_noticed", {"due_at": deadline.due_at}, audience=Audience.BILATERAL, about=deadline.about)
    if departure(step.case):
        deadlines.retire(step, [deadline])
    return State.WITHHELD


def in_time(access: Access, at: datetime) -> None:
    """A choice that came by post before the case lapsed still counts, when it is recorded afterwards."""
    case = access.case
    if case.stage != WITHDRAWN:
        return
    if case.outcome != LAPSED:
        raise OutOfTurn("The case has been withdrawn.")
    if at >= case.stage_since:
        raise OutOfTurn(f"The time to choose ended on {show_instant(case.stage_since)}.")
    if not is_still_wanted(case):
        raise OutOfTurn(f"{case.parent} no longer waits for these SRTs.")


def is_still_wanted(srts: Case) -> bool:
    assert srts.parent is not None
    still_waits = srts.parent.stage == AWAITING_SRTS or srts.parent.outcome == LAPSED
    return still_waits or NewSrts.of(srts).is_after_answer


def note_choice(step: Step) -> None:
    """Call it once the option is stored."""
    step.case.outcome = ""
    assert step.case.parent is not None
    if not NewSrts.of(step.case).is_after_answer:
        engine.set_off(step.case.parent, NOTE_CHOICE.name)


def _unchosen(tovr: Case) -> list[Case]:
    """Its SRT cases that wait for the operator's choice, or that lapsed for want of it in this pause."""
    return [
        srts
        for srts in tovr.children.all()
        if srts.stage == CHOOSING or (srts.outcome == LAPSED and srts.stage_since >= tovr.stage_since)
        if not NewSrts.of(srts).option
    ]


def _last_moment(srts: Case, since: datetime) -> datetime:
    """The next time after `since` at which it may lapse."""
    if srts.outcome == LAPSED:
        return srts.stage_since
    departs = departure(srts)
    assert departs is not None
    if deadline := deadlines.current(srts, CHOOSE, srts.proposer):
        due_at = timing.reckon(deadline).due_at
    else:  # it is from an earlier release, and is about to be given its clock
        due_at = min(departs, srts.network.calendar.within(since, TO_CHOOSE.on(srts).value).due_at)
    return due_at if due_at > since else departs


def _with_the_srt_case(deadline: Deadline) -> Reckoning:
    start = deadline.started_at
    unchosen = _unchosen(deadline.case)
    due_at = min((_last_moment(srts, start) for srts in unchosen), default=start)
    references = ", ".join(srts.reference for srts in unchosen)
    return Reckoning(
        max(due_at, start), (f"It ends with the operator's time to choose, in {references}.",), assumed=True
    )


def _has_lapsed(srts: Case, at: datetime) -> bool:
    """Whether or not its own clock has been settled yet."""
    if srts.outcome == LAPSED:
        return srts.stage_since <= at
    departs = departure(srts)
    if departs is not None and departs <= at:
        return True
    deadline = deadlines.current(srts, CHOOSE, srts.proposer)
    if deadline is None:
        return False
    due_at = timing.reckon(deadline).due_at
    return due_at <= at and _lapses(deadline, due_at)


def _lapses_too(srts: Case, at: datetime) -> bool:
    return srts.stage == CHOOSING and _has_lapsed(srts, at)


def _end_unless_chosen(step: Step, deadline: Deadline) -> State:
    if lapsed := [srts for srts in _unchosen(step.case) if _has_lapsed(srts, step.at)]:
        step.case.outcome = LAPSED
        step.record("request_lapsed", {"due_at": deadline.due_at, "case": lapsed[0].reference})
    else:
        deadlines.retire(step, [deadline])
    return State.EXPIRED


@dataclass(frozen=True)
class _CorrectionInput:
    is_set_aside: bool = False


def _wait_for_the_srts(step: Step) -> None:
    case = step.case
    if case.outcome == LAPSED:
        if any(_has_lapsed(srts, step.at) for srts in _unchosen(case)):
            return
        case.outcome = ""
        step.record("lapse_corrected", {"is_set_aside": step.input(_CorrectionInput).is_set_aside})
        siblings.reinstate(case)
    deadlines.restart(step, _AWAIT_CHOICE)


_IF_IT_LAPSES = (Branch(WITHDRAWN, "no option was chosen", lambda step: step.case.outcome == LAPSED),)
# The SRT case's.
CHOOSING_CLOCK = Clock(
    name=CHOOSE,
    label="Propose SRTs, or ask for them",
    clause=_CLAUSE,
    timing=_TimeToChoose(),
    runs_in=(CHOOSING,),
    held_by=Party.PROPOSER,
    silence="The case lapses, and so does the TOVR that waits for it.",
    on_expiry=_on_silence,
    leads=_IF_IT_LAPSES,
    in_order=True,
    preparation=ending.BEFORE_A_LAPSE,
)
# These two are the TOVR's.
AWAITING_CLOCK = Clock(
    name=_AWAIT_CHOICE,
    label="Time to choose an option for the SRTs ends",
    clause=_CLAUSE,
    timing=Until("Ends with the operator's time to choose, in the SRT case", _with_the_srt_case),
    runs_in=(AWAITING_SRTS,),
    held_by=Party.NOBODY,
    silence="If the operator has neither proposed the SRTs nor asked for them, the request lapses.",
    on_expiry=_end_unless_chosen,
    leads=_IF_IT_LAPSES,
    holders=lambda case: [None] if _unchosen(case) else [],
)
NOTE_CHOICE = Action(
    name="note_choice",
    label="Note the operator's choice for the SRTs",
    by=Party.NOBODY,
    stages=(AWAITING_SRTS, WITHDRAWN),
    effect=_wait_for_the_srts,
    clause=_CLAUSE,
    leads=(
        Branch(
            to=AWAITING_SRTS,
            when="the choice came in time, and was recorded after the request lapsed",
            test=lambda step: step.has_recorded("lapse_corrected"),
            rare=True,
        ),
    ),
)


@words_for("choice_lapsed", is_outcome=True)
def _choice_lapsed(event: Event) -> Entry:
    why = f"{event.case.proposer} had neither proposed the SRTs nor asked for them by {instant(event.data['due_at'])}."
    return Entry("Lapsed, as no option was chosen", [Row("Why", why)], subject="Lapsed")


@words_for("choice_not_noticed")
def _not_noticed(event: Event) -> Entry:
    why = f"By {instant(event.data['due_at'])} its notice had not been delivered, and it had not opened the case."
    rows = [Row("Why", why), Row("What next", "The manager should tell it that SRTs are missing.")]
    return Entry(f"{event.about} can still choose an option", rows, subject="Notice not delivered")


@words_for("request_lapsed", is_outcome=True)
def _request_lapsed(event: Event) -> Entry:
    rows = [
        Row("Why", f"No option was chosen in {event.data['case']} by {instant(event.data['due_at'])}."),
        Row("What next", "The timetable is unchanged. If the train is still wanted, send a new request."),
    ]
    return Entry("The request has lapsed for want of SRTs, and is taken as withdrawn", rows, subject="Lapsed")


@words_for("lapse_corrected", is_outcome=True)
def _corrected(event: Event) -> Entry:
    why = Row("Why", "What the operator sent had arrived in time.")
    if event.data.get("is_set_aside"):
        why = Row("Why", "The manager has set aside the lapse of its SRT case, where its reasons are given.")
    return Entry("Correction: the request has not lapsed, and waits for its SRTs", [why], subject="Not lapsed")
