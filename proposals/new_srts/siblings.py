"""When a TOVR lapses with one SRT case, those on other networks end too. If the lapse is undone, they carry on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from consultations import engine
from consultations.actions.stages import WITHDRAWN
from consultations.models import Case, Event
from consultations.procedure import Action, Branch, Party
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for

_ENDED = "ended_with_request"
_REINSTATE = "reinstate"


@dataclass(frozen=True)
class _ReinstatementInput:
    stage: str


def end_with_the_request(others: Iterable[Case]) -> None:
    for srts in others:
        engine.set_off(srts, "end_with_request")


def reinstate(tovr: Case) -> None:
    """Call it before the TOVR leaves the stage at which it lapsed."""
    for srts in tovr.children.filter(stage=WITHDRAWN, stage_since=tovr.stage_since):
        if ended := srts.events.filter(code=_ENDED, effective_at=tovr.stage_since).last():
            engine.set_off(srts, _REINSTATE, ended.data)


def actions(open_stages: tuple[str, ...]) -> tuple[Action, ...]:
    return (
        Action(
            name="end_with_request",
            label="Withdraw, as the TOVR has lapsed",
            by=Party.NOBODY,
            stages=open_stages,
            effect=lambda step: _record(step, _ENDED),
            leads=(Branch(WITHDRAWN, rare=True),),
        ),
        Action(
            name=_REINSTATE,
            label="Carry on, as the TOVR has not lapsed",
            by=Party.NOBODY,
            stages=(WITHDRAWN,),
            effect=lambda step: _record(step, "reinstated"),
            leads=tuple(Branch(stage, "it was there", partial(_was_at, stage), rare=True) for stage in open_stages),
        ),
    )


def _record(step: Step, code: str) -> None:
    step.record(code, {"stage": step.case.stage})


def _was_at(stage: str, step: Step) -> bool:
    return step.input(_ReinstatementInput).stage == stage


@words_for(_ENDED)
def _ended(event: Event) -> Entry:
    return Entry("The request that needed these SRTs has lapsed, so the case is withdrawn", subject="Withdrawn")


@words_for("reinstated")
def _reinstated(event: Event) -> Entry:
    rows = [Row("Effect", "It carries on from where it was. Any time that was running starts afresh.")]
    return Entry("Correction: the request has not lapsed, and still needs these SRTs", rows, subject="Not withdrawn")
