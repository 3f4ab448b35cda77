"""A joint investigation (National 3.4.6.4). The Rules give it no extra time, so the other clocks run on."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from consultations.actions.deciding import once_all_have_answered
from consultations.actions.stages import CONSULTING, DECIDING
from consultations.clocks import deadlines
from consultations.clocks.reminders import NOTHING_IS_DECIDED, escalate
from consultations.clocks.timing import Reckoning, Until, on_agreed_date
from consultations.forms.base import ActionForm
from consultations.forms.fields import Day, Files, Text
from consultations.models import Audience, Case, Deadline, Event, JointInvestigation, Position
from consultations.procedure import Action, Clock, Party
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, day, files_row, words_for
from consultations.refusals import OutOfTurn
from participants.models import Organisation

_STAGES = (CONSULTING, DECIDING)


class OpenForm(ActionForm):
    intro = (
        "Every party is told. The time to decide is not extended, and you cannot decide until the outcome is recorded."
    )
    terms = Text("What will be investigated, how, and by whom?", rows=4)
    report_by = Day("Agreed date for the outcome")

    def clean(self) -> dict[str, Any]:
        self.need_future("report_by")
        return self.cleaned_data


class OutcomeForm(ActionForm):
    outcome = Text("What was found, and what was agreed?", rows=5)
    evidence = Files("Measurements and notes")


@dataclass(frozen=True)
class _OpeningInput:
    terms: str
    report_by: date


@dataclass(frozen=True)
class _OutcomeInput:
    outcome: str


def _was_asked_for(access: Access, at: datetime) -> None:
    if JointInvestigation.is_under_way(access.case):
        raise OutOfTurn("A joint investigation is already under way.")
    if not any(consultee.position == Position.JOINT_INVESTIGATION for consultee in access.consultees.values()):
        raise OutOfTurn("No consultee has asked for a joint investigation.")


def _is_under_way(access: Access, at: datetime) -> None:
    if not JointInvestigation.is_under_way(access.case):
        raise OutOfTurn("No joint investigation is under way.")


def once_investigated(access: Access, at: datetime) -> None:
    once_all_have_answered(access, at)
    if JointInvestigation.is_under_way(access.case):
        raise OutOfTurn("A joint investigation is under way. Record its outcome first.")


def _open(step: Step) -> None:
    opening = step.input(_OpeningInput)
    deadlines.restart(step, "investigation")
    JointInvestigation.objects.create(case_id=step.case.pk, report_by=opening.report_by)
    step.case.facts["investigation_by"] = opening.report_by.isoformat()
    step.record("investigation_opened", {"terms": opening.terms, "report_by": opening.report_by})


def _conclude(step: Step) -> None:
    JointInvestigation.end(step.case)
    step.case.facts.pop("investigation_by", None)
    files = attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE))
    step.record("investigation_concluded", {"outcome": step.input(_OutcomeInput).outcome, "files": files})


def _due(deadline: Deadline) -> Reckoning:
    return on_agreed_date(deadline, JointInvestigation.objects.get(case=deadline.case).report_by)


def _manager_if_under_way(case: Case) -> list[Organisation]:
    return [case.network.manager] if JointInvestigation.is_under_way(case) else []


CLAUSE = "National 3.4.6.4"
INVESTIGATION_ACTIONS = (
    Action(
        name="open_investigation",
        label="Open a joint investigation",
        by=Party.MANAGER,
        stages=_STAGES,
        effect=_open,
        form=OpenForm,
        clause=CLAUSE,
        guard=_was_asked_for,
    ),
    Action(
        name="record_investigation",
        label="Record the investigation's outcome",
        by=Party.MANAGER,
        stages=_STAGES,
        effect=_conclude,
        form=OutcomeForm,
        clause=CLAUSE,
        meets=("investigation",),
        guard=_is_under_way,
        primary=True,
    ),
)
INVESTIGATION_CLOCK = Clock(
    name="investigation",
    label="Record the joint investigation's outcome",
    clause=CLAUSE,
    timing=Until("The agreed date, if one is opened", _due),
    runs_in=_STAGES,
    held_by=Party.MANAGER,
    silence=NOTHING_IS_DECIDED,
    on_expiry=escalate,
    holders=_manager_if_under_way,
)


@words_for("investigation_opened")
def _opened(event: Event) -> Entry:
    return Entry(
        "Joint investigation opened",
        [Row("Terms", event.data["terms"]), Row("Outcome by", day(event.data["report_by"]))],
        confirmation="The joint investigation is open, and nothing can be decided until its outcome is recorded.",
    )


@words_for("investigation_concluded", is_outcome=True)
def _concluded(event: Event) -> Entry:
    return Entry(
        "Joint investigation concluded",
        [Row("Outcome", event.data["outcome"]), files_row(event)],
        confirmation="The outcome of the joint investigation is recorded.",
    )
