from dataclasses import replace

from consultations.actions.appealing import ANY_PARTICIPANT, APPEAL
from consultations.actions.deciding import DECIDE, OUTCOMES
from consultations.actions.determining import RECORD_APPEAL_OUTCOME
from consultations.actions.notifying import ACKNOWLEDGE, ADD_CONSULTEES
from consultations.actions.proposing import proposing
from consultations.actions.responding import RESPOND
from consultations.actions.stages import AFTER_DECISION, CONSULTATION, DRAFTING, UNDECIDED
from proposals.change_procedure import CHANGE_CLOCKS, NOTIFY_OF_CHANGE
from proposals.eas_change import deciding, outcome, snapshot
from proposals.eas_change.forms import EasChangeForm
from proposals.impact import assessing
from proposals.impact import graph as impact_graph
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.kind import Kind
from proposals.models import EasChange
from proposals.register import panel

EAS_CHANGE = Kind(
    kind="eas_change",
    label="Engineering Access Statement change",
    summary="Add, substitute or delete engineering access outside the twice-yearly revision.",
    prefix="EAS",
    model=EasChange,
    form=EasChangeForm,
    impact=assessing.OF_RESTRICTIONS,
    stages=(DRAFTING, *CONSULTATION, *AFTER_DECISION),
    actions=(
        *proposing(EasChangeForm, "National 3.4.2, 3.4.4, 3.4.5", UNDECIDED, on_save=impact.queue),
        NOTIFY_OF_CHANGE,
        replace(ACKNOWLEDGE, clause="National 3.4.4.4"),
        ADD_CONSULTEES,
        RESPOND,
        replace(DECIDE, form=deciding.AccessDecisionForm, effect=deciding.decide_and_enter),
        replace(APPEAL, by=ANY_PARTICIPANT),
        replace(RECORD_APPEAL_OUTCOME, form=deciding.AccessOutcomeForm),
    ),
    clocks=CHANGE_CLOCKS,
    outcome=outcome.OUTCOME,
    describe_decision=deciding.describe_decision,
    describe=snapshot.describe,
    items=snapshot.items,
    outcomes=OUTCOMES,
    affects=impact.affected,
    panels=(
        panel.PANEL,
        impact_views.PANEL,
    ),
    wide_panels=(impact_graph.PANEL,),
)
