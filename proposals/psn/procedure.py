from dataclasses import replace

from consultations.actions.appealing import ANY_PARTICIPANT, APPEAL, appeal_clocks, appeal_period
from consultations.actions.deciding import DECIDE, OUTCOMES, decision_clock
from consultations.actions.determining import DETERMINATION_CLOCKS, RECORD_APPEAL_OUTCOME
from consultations.actions.extending import EXTENSION_ACTIONS
from consultations.actions.notifying import ADD_CONSULTEES, NOTIFY
from consultations.actions.proposing import proposing
from consultations.actions.responding import RESPOND, RespondForm, positions, response_clocks
from consultations.actions.stages import AFTER_DECISION, CONSULTATION, DRAFTING, UNDECIDED
from consultations.clocks.figures import Figure
from consultations.clocks.timing import After, Within
from consultations.models import Position
from consultations.procedure import Party
from proposals.impact import assessing
from proposals.impact import graph as impact_graph
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.kind import Kind
from proposals.models import PsnAmendment
from proposals.psn import amendments, deciding, issuing, snapshot
from proposals.register import panel

TO_RESPOND = Figure("psn_respond", "PSN amendment: time to respond", 20)
TO_DECIDE = Figure("psn_decide", "PSN amendment: time to decide", 10)


class PsnResponseForm(RespondForm):
    position = positions(Position.AGREE, Position.COUNTER_PROPOSAL, Position.EXTENSION)


PSN_AMENDMENT = Kind(
    kind="psn_amendment",
    label="PSN amendment",
    summary="Add, amend, substitute or delete items of an issued Possessions Strategy Notice, or withdraw it.",
    prefix="PSNA",
    model=PsnAmendment,
    form=amendments.AmendmentForm,
    impact=assessing.OF_RESTRICTIONS,
    started_by=Party.MANAGER,
    stages=(DRAFTING, *CONSULTATION, *AFTER_DECISION),
    actions=(
        *proposing(amendments.AmendmentForm, "National 6.2.1", UNDECIDED, on_save=impact.queue),
        replace(NOTIFY, clause="National 6.2.2", guard=amendments.not_barred),
        ADD_CONSULTEES,
        replace(RESPOND, form=PsnResponseForm, clause="National 6.3"),
        *EXTENSION_ACTIONS,
        replace(DECIDE, form=deciding.AmendmentDecisionForm, effect=deciding.decide_and_issue, clause="National 6.4"),
        replace(APPEAL, by=ANY_PARTICIPANT, clause="National 6.4.5"),
        replace(RECORD_APPEAL_OUTCOME, form=deciding.AmendmentOutcomeForm, clause="National 6.4.5"),
    ),
    clocks=(
        *response_clocks(Within(TO_RESPOND, "the notice"), "National 6.3.2"),
        decision_clock(After("respond", "the last date for responses", TO_DECIDE), "National 6.4.3, 6.4.4"),
        *appeal_clocks(appeal_period(), "National 6.4.5", held_by=ANY_PARTICIPANT),
        *DETERMINATION_CLOCKS,
    ),
    outcome=issuing.OUTCOME,
    describe=snapshot.describe,
    items=snapshot.items,
    describe_decision=deciding.describe_decision,
    outcomes=OUTCOMES,
    affects=impact.affected,
    panels=(
        panel.PANEL,
        impact_views.PANEL,
    ),
    wide_panels=(impact_graph.PANEL,),
)
