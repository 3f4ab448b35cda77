from dataclasses import dataclass, replace
from datetime import date

from consultations.actions.appealing import ANY_PARTICIPANT, APPEAL
from consultations.actions.deciding import DECIDE, OUTCOMES, REJECT, decide
from consultations.actions.investigating import INVESTIGATION_ACTIONS, INVESTIGATION_CLOCK, once_investigated
from consultations.actions.notifying import ACKNOWLEDGE, ADD_CONSULTEES
from consultations.actions.proposing import proposing
from consultations.actions.responding import RESPOND
from consultations.actions.stages import AFTER_DECISION, CONSULTATION, DRAFTING, UNDECIDED
from consultations.procedure import DRAFT
from consultations.record.step import Step
from proposals.change_procedure import CHANGE_CLOCKS, NOTIFY_OF_CHANGE, check_and_assess
from proposals.impact import assessing
from proposals.impact import graph as impact_graph
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.kind import Kind, Validator
from proposals.models import TprChangeProposal
from proposals.rule_changes import adoption, rivals, values, varying
from proposals.rule_changes.values import Wording
from proposals.tpr_change import checks, snapshot
from proposals.tpr_change.forms import TprChangeForm, TprDecisionForm, TprResponseForm
from proposals.validation import runs, waivers
from proposals.validation.views import PANEL


@dataclass(frozen=True)
class _Decision:
    outcome: str
    modification: str
    # Seconds, by the number of the change.
    values: dict[str, int]
    implementation_date: date | None


def _decide(step: Step) -> None:
    decision = step.input(_Decision)
    proposal = TprChangeProposal.of(step.case)
    planned = decision.implementation_date or proposal.implementation_date
    assert planned is not None, "Only a draft can lack its date."
    decide(step)
    texts = {"Wording": proposal.statement, "Modified by the decision": decision.modification}
    wording = [Wording(subject, text) for subject, text in texts.items() if text]
    adoption.adopt(
        step,
        starts=adoption.first_day(step, planned),
        adopted=values.decided(proposal.changes(), decision.outcome, decision.values),
        wording=[] if decision.outcome == REJECT else wording,
    )


class TprOutcomeForm(varying.ValuesOutcomeForm):
    def proposed_wording(self) -> dict[str, Wording]:
        statement = snapshot.TprChangeSnapshot.read(self.case.content).statement
        return {str(len(self.proposed) + 1): Wording("Wording", statement)} if statement else {}


TPR_CHANGE = Kind(
    kind="tpr_change",
    label="TPR change proposal",
    summary="Change an SRT, a headway, a margin, a dwell or the wording of the Timetable Planning Rules.",
    prefix="TPR",
    model=TprChangeProposal,
    form=TprChangeForm,
    validator=Validator(checks.check, kept_current_in=(DRAFT, *UNDECIDED)),
    impact=assessing.OF_VALUES,
    stages=(DRAFTING, *CONSULTATION, *AFTER_DECISION),
    actions=(
        *proposing(TprChangeForm, "National 1.3, 3.4.4, 3.4.5", UNDECIDED, on_save=check_and_assess),
        NOTIFY_OF_CHANGE,
        ACKNOWLEDGE,
        ADD_CONSULTEES,
        replace(RESPOND, effect=impact.respond_and_assess, form=TprResponseForm),
        *INVESTIGATION_ACTIONS,
        replace(DECIDE, form=TprDecisionForm, effect=_decide, guard=once_investigated),
        replace(APPEAL, by=ANY_PARTICIPANT),
        replace(varying.RECORD_APPEAL_OUTCOME, form=TprOutcomeForm),
        waivers.waive(UNDECIDED),
        runs.recheck((DRAFT, *UNDECIDED)),
    ),
    clocks=(*CHANGE_CLOCKS, INVESTIGATION_CLOCK),
    outcome=adoption.RULES,
    describe=snapshot.describe,
    items=snapshot.items,
    describe_decision=snapshot.describe_decision,
    outcomes=OUTCOMES,
    describe_response=values.describe_response,
    affects=impact.affected,
    panels=(rivals.PANEL, impact_views.PANEL, PANEL),
    wide_panels=(impact_graph.PANEL,),
)
