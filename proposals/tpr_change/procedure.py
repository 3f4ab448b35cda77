from dataclasses import replace
from typing import Any

from consultations.actions.appealing import APPEAL
from consultations.actions.deciding import DECIDE, OUTCOMES, REJECT, decide
from consultations.actions.investigating import INVESTIGATION_ACTIONS, INVESTIGATION_CLOCK, once_investigated
from consultations.actions.notifying import ACKNOWLEDGE, ADD_CONSULTEES
from consultations.actions.proposing import proposing
from consultations.actions.responding import RESPOND
from consultations.actions.stages import AFTER_DECISION, CONSULTATION, DRAFTING, UNDECIDED
from consultations.models import Event
from consultations.procedure import DRAFT, Procedure
from consultations.record.step import Step
from consultations.record.wording import Row, day
from proposals.calculators import evidence
from proposals.change_procedure import CHANGE_CLOCKS, NOTIFY_OF_CHANGE, check_and_assess
from proposals.impact import graph as impact_graph
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.mentions import mentions
from proposals.rule_changes import adoption, changes, rivals
from proposals.tpr_change import checks
from proposals.tpr_change.forms import TprChangeForm, TprDecisionForm, TprResponseForm
from proposals.validation import runs, waivers
from proposals.validation.views import PANEL


def _describe(content: dict[str, Any]) -> list[Row]:
    return [
        Row("Wording", content["statement"]),
        *changes.describe(content),
        *evidence.describe(content),
        Row("Source data and assumptions", content["source_data"]),
        Row("Tried first", content["tried_first"]),
        Row("Implementation date", day(content["implementation_date"])),
    ]


def _describe_decision(event: Event) -> list[Row]:
    return [
        *changes.describe_values(event.data["values"]),
        Row("Implementation date", day(event.data["implementation_date"])),
    ]


def _decide(step: Step) -> None:
    data, content = step.data, step.case.content
    decide(step)
    texts = {"Wording": content["statement"], "Modified by the decision": data["modification"]}
    adoption.adopt(
        step,
        adoption.not_backdated(step, str(data["implementation_date"] or content["implementation_date"])),
        changes.decided(content, data["outcome"], data["values"]),
        [[subject, text] for subject, text in texts.items() if text and data["outcome"] != REJECT],
    )


TPR_CHANGE = Procedure(
    kind="tpr_change",
    label="TPR change proposal",
    summary="Change an SRT, a headway, a margin, a dwell or the wording of the Timetable Planning Rules.",
    prefix="TPR",
    stages=(DRAFTING, *CONSULTATION, *AFTER_DECISION),
    actions=(
        *proposing(TprChangeForm, "National 1.3, 3.4.4, 3.4.5", UNDECIDED, on_save=check_and_assess),
        NOTIFY_OF_CHANGE,
        ACKNOWLEDGE,
        ADD_CONSULTEES,
        replace(RESPOND, effect=impact.respond_and_assess, form=TprResponseForm),
        *INVESTIGATION_ACTIONS,
        replace(DECIDE, form=TprDecisionForm, effect=_decide, guard=once_investigated),
        APPEAL,
        adoption.RECORD_APPEAL_OUTCOME,
        waivers.waive(UNDECIDED),
        runs.recheck((DRAFT, *UNDECIDED)),
    ),
    clocks=(*CHANGE_CLOCKS, INVESTIGATION_CLOCK),
    describe=_describe,
    mentions=mentions,
    items=changes.items,
    describe_decision=_describe_decision,
    outcomes=OUTCOMES,
    describe_response=changes.describe_response,
    affects=impact.affected,
    panels=(rivals.PANEL, impact_views.PANEL, PANEL),
    wide_panels=(impact_graph.PANEL,),
)
runs.VALIDATORS[TPR_CHANGE.kind] = runs.Validator(checks.check, kept_current_in=(DRAFT, *UNDECIDED))
