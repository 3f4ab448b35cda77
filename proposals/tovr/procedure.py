from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from consultations.actions.appealing import APPEAL, RECORD_APPEAL_OUTCOME, appeal_clocks, appeal_period
from consultations.actions.deciding import ACCEPT, DECIDE, MODIFY, OUTCOMES
from consultations.actions.proposing import Effect, proposing
from consultations.actions.stages import AFTER_DECISION, APPEALED, CLOSED, DECIDED, DRAFTING, SUBMITTED
from consultations.clocks.timing import Until
from consultations.models import Case
from consultations.procedure import DRAFT, Action, Branch, Clock, Party, Procedure, Stage, to
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.refusals import OutOfTurn
from planning.checks.findings import Report
from planning.rules import Rules
from proposals import slots
from proposals.competing import comparing
from proposals.competing import views as competing
from proposals.mentions import mentions
from proposals.models import SlotRequest, ValidationRun
from proposals.models.slots import pack
from proposals.paths import graphs, searches, taking
from proposals.paths import views as paths
from proposals.tovr import response_clock, srt_options, trains
from proposals.tovr.answering import AnswerForm, answer_request, describe_answer
from proposals.tovr.request import TovrForm, describe
from proposals.tovr.srt_options import AWAITING_SRTS, RESUBMITTING
from proposals.validation import runs, waivers
from proposals.validation.schedules import Progress, check_slot_changes
from proposals.validation.views import PANEL, VERDICT_PANEL

UNANSWERED = (SUBMITTED, AWAITING_SRTS, RESUBMITTING)
OPTIONS = "National 1.13.3"


def _saved(step: Step) -> None:
    request = SlotRequest.of(step.case)
    request.packed_requested = pack(slots.with_uids(step.data["requested"]))
    request.save()
    step.case.facts["received_at"] = step.at.isoformat()
    srt_options.end_consultations(step)
    runs.queue(step)
    comparing.queue(step)


def _check(case: Case, rules: Rules, progress: Progress) -> Iterator[tuple[str, Report]]:
    # Once it is answered its trains are in the timetable, and would be found to clash with themselves.
    if not case.decided_at and (changes := SlotRequest.of(case).requested):
        yield "Trains", check_slot_changes(changes, case.network, rules, progress)


def _checked(step: Step, run: ValidationRun) -> None:
    searches.queue(step, run)
    comparing.queue(step)
    srt_options.after_validation(step, run)


def _still_to_run(access: Access, at: datetime) -> None:
    if response_clock.first_departure(access.case) <= at:
        raise OutOfTurn("The first date of the request has passed. Revise it instead.")


def _automatic(name: str, label: str, stages: tuple[str, ...], effect: Effect, then: str = "") -> Action:
    return Action(name, label, Party.NOBODY, stages, effect, clause=OPTIONS, leads=to(then) if then else ())


ANSWER = replace(
    DECIDE,
    label="Answer the request",
    stages=UNANSWERED,
    effect=answer_request,
    form=AnswerForm,
    clause="National 2.21",
    guard=None,
    meets=("answer",),
    leads=(
        Branch(CLOSED, "every train is accepted", lambda step: step.case.outcome == ACCEPT),
        Branch(DECIDED),
    ),
)

TOVR = Procedure(
    kind="tovr",
    label="Train Operator Variation Request",
    summary="Add, amend or remove train slots in the working timetable.",
    prefix="TOVR",
    started_by=Party.PROPOSER,
    stages=(
        DRAFTING,
        Stage(SUBMITTED, "Submitted", Party.MANAGER, "Answer the request"),
        Stage(AWAITING_SRTS, "Paused for missing SRTs"),
        Stage(RESUBMITTING, "To be resubmitted", Party.PROPOSER, "Resubmit with the new SRTs"),
        *AFTER_DECISION,
    ),
    actions=(
        *proposing(
            TovrForm, "National 2.21, 2.22", UNANSWERED, on_save=_saved, on_withdrawal=srt_options.end_consultations
        ),
        ANSWER,
        Action(
            "take_paths",
            "Take a suggested path",
            Party.PROPOSER,
            (DRAFT, *UNANSWERED),
            taking.take_paths,
            taking.TakePathsForm,
            leads=(Branch(SUBMITTED, "it has been sent", lambda step: step.case.stage != DRAFT, rare=True),),
            guard=taking.has_paths,
        ),
        replace(
            ANSWER,
            name="modify_to_paths",
            label="Answer with a suggested path",
            effect=taking.modify_to_paths,
            form=taking.ModifyToPathsForm,
            leads=(Branch(DECIDED, rare=True),),
            guard=taking.has_paths,
            primary=False,
        ),
        _automatic("pause_for_srts", "Pause for missing SRTs", (SUBMITTED,), srt_options.pause, AWAITING_SRTS),
        _automatic("resume", "Resume", (AWAITING_SRTS,), srt_options.resume, SUBMITTED),
        _automatic(
            "invite_resubmission",
            "Invite resubmission",
            (AWAITING_SRTS,),
            srt_options.invite_resubmission,
            RESUBMITTING,
        ),
        replace(
            _automatic(
                "reject_on_assurance",
                "Reject, as the SRTs failed",
                (AWAITING_SRTS,),
                srt_options.reject_after_assurance,
                DECIDED,
            ),
            meets=("answer",),
        ),
        _automatic(
            "update_schedules", "Retime to the agreed SRTs", (DECIDED, APPEALED, CLOSED), srt_options.update_schedules
        ),
        Action(
            "resubmit",
            "Resubmit as it is",
            Party.PROPOSER,
            (RESUBMITTING,),
            srt_options.resubmit,
            clause=OPTIONS,
            leads=to(SUBMITTED),
            guard=_still_to_run,
            recordable=True,
            primary=True,
        ),
        replace(APPEAL, clause="Network Code D5"),
        replace(RECORD_APPEAL_OUTCOME, clause="Network Code D5"),
        waivers.waive(UNANSWERED),
        runs.recheck((DRAFT, *UNANSWERED)),
    ),
    clocks=(
        Clock(
            "answer",
            "Answer the request",
            "Network Code Part D",
            Until("By how soon the train first runs (assumed)", response_clock.reckon),
            (SUBMITTED,),
            Party.MANAGER,
            response_clock.SILENCE,
            response_clock.deem_or_escalate,
            (Branch(CLOSED, "deemed accepted", lambda step: step.case.decided_at is not None),),
            paused_in=(AWAITING_SRTS, RESUBMITTING),
        ),
        *appeal_clocks(appeal_period(), "Network Code D5"),
    ),
    describe=describe,
    mentions=mentions,
    describe_decision=describe_answer,
    outcomes={**OUTCOMES, MODIFY: "Modified, or accepted in part", response_clock.DEEMED_ACCEPTED: "Deemed accepted"},
    verdict_panels=(VERDICT_PANEL,),
    wide_panels=(graphs.TOVR_PANEL,),
    way_out_panels=(paths.PANEL, competing.PANEL),
    tags=competing.tags,
    panels=(PANEL, trains.PANEL),
)
runs.VALIDATORS[TOVR.kind] = runs.Validator(_check, _checked, kept_current_in=UNANSWERED)
