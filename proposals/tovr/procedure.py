from dataclasses import replace
from datetime import datetime

from consultations.actions.appealing import APPEAL, appeal_clocks, appeal_period
from consultations.actions.deciding import ACCEPT, DECIDE, MODIFY, OUTCOMES
from consultations.actions.determining import DETERMINATION_CLOCKS
from consultations.actions.proposing import proposing
from consultations.actions.stages import AFTER_DECISION, APPEALED, CLOSED, DECIDED, DRAFTING, REDECIDING, SUBMITTED
from consultations.clocks.timing import Until
from consultations.models import NetworkAnswer
from consultations.outcomes import DECIDE_AGAIN
from consultations.procedure import DRAFT, Action, Branch, Clock, Party, Stage, to
from consultations.record.visibility import Access
from proposals.competing import views as competing
from proposals.kind import Kind, Validator
from proposals.models import Tovr
from proposals.new_srts import choosing
from proposals.paths import graphs, taking
from proposals.paths import views as paths
from proposals.tovr import (
    answers_awaited,
    correcting,
    declining,
    outcome,
    receiving,
    response_clock,
    resubmitting,
    srt_options,
    trains,
    varying,
)
from proposals.tovr.answering import AnswerForm, answer_request, describe_answer
from proposals.tovr.answers_deemed import DEEMED_ACCEPTED
from proposals.tovr.request import TovrForm, describe
from proposals.tovr.srt_options import AWAITING_SRTS, RESUBMITTING
from proposals.validation import runs, waivers
from proposals.validation.schedules import check_requested_trains
from proposals.validation.views import PANEL, VERDICT_PANEL

UNANSWERED = (SUBMITTED, AWAITING_SRTS, RESUBMITTING, REDECIDING)
# The clause that gives the options when an SRT is missing.
OPTIONS = "National 1.13.3"


def _may_answer_with_paths(access: Access, at: datetime) -> None:
    answers_awaited.is_awaited(access, at)
    taking.has_paths_on_own_railway(access, at)


ANSWER = replace(
    DECIDE,
    label="Answer the request",
    stages=UNANSWERED,
    effect=answer_request,
    form=AnswerForm,
    clause="National 2.21",
    guard=answers_awaited.is_awaited,
    meets=(),
    leads=(
        Branch(CLOSED, "every train is accepted", lambda step: step.case.outcome == ACCEPT),
        Branch(DECIDED, "no other manager is awaited", lambda step: step.case.decided_at is not None),
    ),
)
_AFTER_SILENCE = (
    Branch(CLOSED, "deemed accepted", lambda step: step.case.outcome == DEEMED_ACCEPTED),
    Branch(DECIDED, "another manager modified it", lambda step: step.case.decided_at is not None, rare=True),
)
_AFTER_AN_APPEAL = tuple(
    replace(clock, holders=NetworkAnswer.awaited_managers) if clock.name == DECIDE_AGAIN else clock
    for clock in DETERMINATION_CLOCKS
)

TOVR = Kind(
    kind="tovr",
    label="Train Operator Variation Request",
    summary="Add, amend or remove train slots in the working timetable.",
    prefix="TOVR",
    model=Tovr,
    form=TovrForm,
    validator=Validator(check=check_requested_trains, then=receiving.after_checks, kept_current_in=UNANSWERED),
    can_be_deemed=True,
    started_by=Party.PROPOSER,
    stages=(
        DRAFTING,
        Stage(name=SUBMITTED, label="Submitted", awaits=Party.MANAGER, task="Answer the request"),
        Stage(name=AWAITING_SRTS, label="Paused for missing SRTs"),
        Stage(name=RESUBMITTING, label="To be resubmitted", awaits=Party.PROPOSER, task="Resubmit with the new SRTs"),
        *AFTER_DECISION,
    ),
    actions=(
        *proposing(
            form=TovrForm,
            clause="National 2.21, 2.22",
            open_stages=UNANSWERED,
            on_save=receiving.receive_from_form,
            on_withdrawal=srt_options.end_consultations,
        ),
        ANSWER,
        Action(
            name="take_paths",
            label="Take a suggested path",
            by=Party.PROPOSER,
            stages=(DRAFT, *UNANSWERED),
            effect=taking.take_paths,
            form=taking.TakePathsForm,
            leads=(Branch(SUBMITTED, "it has been sent", lambda step: step.case.stage != DRAFT, rare=True),),
            guard=taking.has_paths,
        ),
        replace(
            ANSWER,
            name="modify_to_paths",
            label="Answer with a suggested path",
            effect=taking.modify_to_paths,
            form=taking.ModifyToPathsForm,
            leads=(Branch(DECIDED, "no other is awaited", lambda step: step.case.decided_at is not None, rare=True),),
            guard=_may_answer_with_paths,
            primary=False,
        ),
        Action(
            name="pause_for_srts",
            label="Pause for missing SRTs",
            by=Party.NOBODY,
            stages=(SUBMITTED,),
            effect=srt_options.pause,
            clause=OPTIONS,
            leads=to(AWAITING_SRTS),
        ),
        Action(
            name="resume",
            label="Resume",
            by=Party.NOBODY,
            stages=(AWAITING_SRTS,),
            effect=srt_options.resume,
            clause=OPTIONS,
            leads=to(SUBMITTED),
        ),
        Action(
            name="invite_resubmission",
            label="Invite resubmission",
            by=Party.NOBODY,
            stages=(AWAITING_SRTS,),
            effect=srt_options.invite_resubmission,
            clause=OPTIONS,
            leads=to(RESUBMITTING),
        ),
        Action(
            name="reject_on_assurance",
            label="Reject, as the SRTs failed",
            by=Party.NOBODY,
            stages=(AWAITING_SRTS,),
            effect=srt_options.reject_after_assurance,
            clause=OPTIONS,
            leads=to(DECIDED),
            meets=("answer",),
        ),
        choosing.NOTE_CHOICE,
        Action(
            name="update_schedules",
            label="Retime to the agreed SRTs",
            by=Party.NOBODY,
            stages=(DECIDED, APPEALED, CLOSED),
            effect=srt_options.update_schedules,
            clause=OPTIONS,
        ),
        resubmitting.RESUBMIT,
        replace(APPEAL, clause="Network Code D5"),
        varying.RECORD_APPEAL_OUTCOME,
        declining.DECLINE,
        waivers.waive(UNANSWERED),
        runs.recheck((DRAFT, *UNANSWERED)),
    ),
    clocks=(
        Clock(
            name="answer",
            label="Answer the request",
            clause="Network Code Part D",
            timing=Until("By how soon the train first runs (assumed)", response_clock.reckon),
            runs_in=(SUBMITTED,),
            held_by=Party.MANAGER,
            silence=response_clock.SILENCE,
            on_expiry=response_clock.deem_or_escalate,
            in_order=True,
            preparation=response_clock.PREPARATION,
            leads=_AFTER_SILENCE,
            holders=NetworkAnswer.awaited_managers,
            paused_in=(AWAITING_SRTS, RESUBMITTING),
        ),
        choosing.AWAITING_CLOCK,
        resubmitting.CLOCK,
        *appeal_clocks(appeal_period(), "Network Code D5"),
        *_AFTER_AN_APPEAL,
    ),
    outcome=outcome.GRANT,
    corrections=correcting.CORRECTIONS,
    describe=describe,
    describe_decision=describe_answer,
    outcomes={
        **OUTCOMES,
        MODIFY: "Modified, or accepted in part",
        DEEMED_ACCEPTED: "Deemed accepted",
        choosing.LAPSED: choosing.LAPSED_LABEL,
        resubmitting.NOT_RESUBMITTED: resubmitting.NOT_RESUBMITTED_LABEL,
    },
    verdict_panels=(VERDICT_PANEL,),
    wide_panels=(graphs.TOVR_PANEL,),
    way_out_panels=(paths.PANEL, competing.PANEL),
    tags=competing.tags,
    panels=(PANEL, trains.PANEL),
)
