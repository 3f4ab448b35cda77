"""A TOVR whose SRTs the manager has calculated waits to be resubmitted, until its train is due (National 1.13.3)."""

from datetime import datetime

from consultations.actions import overtaking
from consultations.actions.stages import SUBMITTED, WITHDRAWN
from consultations.clocks.figures import Figure
from consultations.clocks.timing import Reckoning, Timing, Within
from consultations.corrections.remedies import Remedy
from consultations.models import Deadline, Event
from consultations.procedure import Action, Clock, Party, to
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, instant, words_for
from consultations.refusals import OutOfTurn
from planning.phrases import show_instant
from proposals.tovr import srt_options
from proposals.tovr.response_clock import first_departure
from proposals.tovr.srt_options import RESUBMITTING

NOT_RESUBMITTED = "not_resubmitted"
NOT_RESUBMITTED_LABEL = "Lapsed, as it was not resubmitted"
_CLAUSE = "National 1.13.3"
_LEAST = Figure(
    setting="srt_resubmit",
    label="New SRTs: least time for the operator to resubmit or revise its TOVR",
    value=5,
    assumed=True,
)
_LEAST_PERIOD = Within(_LEAST, "the invitation to resubmit")


class _TimeToResubmit(Timing):
    length = _LEAST

    def __str__(self) -> str:
        return f"Until the first train is due to leave, but at least {_LEAST_PERIOD}"

    def reckon(self, deadline: Deadline) -> Reckoning:
        least = _LEAST_PERIOD.reckon(deadline)
        departs = first_departure(deadline.case)
        leaves = f"The first train is due to leave on {show_instant(departs)}."
        if departs < least.due_at:
            return Reckoning(least.due_at, (*least.working, f"{leaves} After that, the request can only be revised."))
        return Reckoning(departs, (leaves,))


def _lapse(step: Step, deadline: Deadline) -> Deadline.State:
    step.case.outcome = NOT_RESUBMITTED
    step.record("resubmission_lapsed", {"due_at": deadline.due_at})
    return Deadline.State.EXPIRED


def _may_resubmit(access: Access, at: datetime) -> None:
    case = access.case
    if case.stage == WITHDRAWN and case.outcome != NOT_RESUBMITTED:
        raise OutOfTurn("The request is not waiting to be resubmitted.")
    overtaking.came_first(access, at)
    if first_departure(case) <= at:
        raise OutOfTurn("The first date of the request has passed. Revise it instead.")


RESUBMIT = Action(
    name="resubmit",
    label="Resubmit as it is",
    by=Party.PROPOSER,
    stages=(RESUBMITTING,),
    effect=srt_options.resubmit,
    clause=_CLAUSE,
    leads=to(SUBMITTED),
    guard=_may_resubmit,
    recordable=True,
    overtaken_in=(WITHDRAWN,),
    rewind=overtaking.undo_the_outcome,
    primary=True,
)
CLOCK = Clock(
    name="resubmit",
    label="Resubmit with the new SRTs",
    clause=_CLAUSE,
    timing=_TimeToResubmit(),
    runs_in=(RESUBMITTING,),
    held_by=Party.PROPOSER,
    silence="The request lapses.",
    on_expiry=_lapse,
    leads=to(WITHDRAWN),
)


class LapsedRequest(Remedy):
    """The manager can set the lapse aside, so that the operator can revise the request."""

    starts_afresh = True
    silence_codes = ("resubmission_lapsed",)

    def loss(self, deadline: Deadline) -> str:
        return NOT_RESUBMITTED_LABEL if deadline.case.outcome == NOT_RESUBMITTED else ""

    def undo(self, step: Step, deadline: Deadline) -> None:
        step.case.outcome = ""


@words_for("resubmission_lapsed", is_outcome=True)
def _lapsed(event: Event) -> Entry:
    rows = [
        Row("Why", f"It was neither resubmitted nor revised by {instant(event.data['due_at'])}."),
        Row("What next", "The timetable is unchanged. If the train is still wanted, send a new request."),
    ]
    return Entry("The request has lapsed, and is taken as withdrawn", rows, subject="Lapsed")
