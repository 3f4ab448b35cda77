from dataclasses import replace

from consultations.actions.appealing import (
    ANY_PARTICIPANT,
    APPEAL,
    WHEN_NOTHING_IS_LEFT,
    appeal_clocks,
    appeal_period,
)
from consultations.actions.deciding import DECIDE, OUTCOMES, decision_clock
from consultations.actions.determining import DETERMINATION_CLOCKS, RECORD_APPEAL_OUTCOME
from consultations.actions.notifying import ADD_CONSULTEES, NOTIFY
from consultations.actions.proposing import proposing
from consultations.actions.responding import RESPOND, response_clocks
from consultations.actions.stages import (
    AFTER_DECISION,
    APPEALED,
    CLOSED,
    CONSULTATION,
    CONSULTING,
    DECIDED,
    DECIDING,
    DRAFTING,
    REDECIDING,
    SUBMITTED,
    UNDECIDED,
)
from consultations.clocks.deadlines import in_time
from consultations.clocks.reminders import manager_clock
from consultations.clocks.timing import After
from consultations.procedure import Action, Clock, Party, Stage, to
from proposals.impact import assessing
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.kind import Kind
from proposals.models import NetworkRailVariation
from proposals.nr_variation import bidding, correcting, effect, outcome, proposal
from proposals.nr_variation.bidding import BIDDING, REQUIRING
from proposals.nr_variation.weeks import STEPS, by_milestone
from proposals.paths import graphs
from proposals.register import panel

AFTERWARDS = (DECIDED, APPEALED)
_USUAL = {stage.name: stage for stage in CONSULTATION}

NR_VARIATION = Kind(
    kind="nr_variation",
    label="Network Rail Variation",
    summary="Vary train slots for engineering work in one timetable week, from TW-30 or at short notice.",
    prefix="NRV",
    model=NetworkRailVariation,
    form=proposal.VariationForm,
    impact=assessing.OF_RESTRICTIONS,
    started_by=Party.MANAGER,
    stages=(
        DRAFTING,
        _USUAL[SUBMITTED],
        _USUAL[CONSULTING],
        Stage(
            name=REQUIRING, label="Bids may be required", awaits=Party.MANAGER, task="Require revised bids, or decide"
        ),
        Stage(name=BIDDING, label="Awaiting revised bids", awaits=Party.CONSULTEE, task="Send a revised bid"),
        _USUAL[DECIDING],
        *AFTER_DECISION,
    ),
    actions=(
        *proposing(proposal.VariationForm, "National 3.2.1", (*UNDECIDED, REQUIRING, BIDDING), on_save=proposal.saved),
        replace(NOTIFY, clause="National 3.2.3", meets=("notify",)),
        replace(ADD_CONSULTEES, stages=(CONSULTING, REQUIRING)),
        replace(RESPOND, stages=(CONSULTING, REQUIRING, BIDDING, DECIDING), clause="National 3.2.4"),
        bidding.REQUIRE_BIDS,
        bidding.BID,
        replace(
            DECIDE,
            stages=(CONSULTING, REQUIRING, DECIDING, REDECIDING),
            form=outcome.VariationDecisionForm,
            effect=outcome.decide_variation,
            clause="National 3.2.7, 3.2.9",
        ),
        Action(
            name="confirm",
            label="Accept or dispute the decision",
            by=Party.CONSULTEE,
            stages=AFTERWARDS,
            effect=outcome.confirm,
            form=outcome.ConfirmForm,
            clause="National 3.2.10",
            leads=(replace(WHEN_NOTHING_IS_LEFT, rare=True),),
            meets=("confirm",),
            guard=in_time("confirm", "accept or dispute the decision"),
            recordable=True,
            overtaken_in=(CLOSED,),
            primary=True,
        ),
        Action(
            name="publish",
            label="Publish the variations",
            by=Party.MANAGER,
            stages=AFTERWARDS,
            effect=outcome.publish,
            form=outcome.PublishForm,
            clause="National 3.2.11",
            leads=(WHEN_NOTHING_IS_LEFT,),
            meets=("publish",),
            guard=outcome.ready_to_publish,
            primary=True,
        ),
        replace(APPEAL, by=ANY_PARTICIPANT, clause="National 3.2.12"),
        replace(RECORD_APPEAL_OUTCOME, form=effect.VariationOutcomeForm, clause="National 3.2.12"),
    ),
    clocks=(
        replace(
            manager_clock("notify", STEPS["notify"].label, "National 3.2.3", by_milestone("notify"), SUBMITTED),
            # Under 12 weeks' notice, TW-30 does not apply.
            holders=lambda case: [] if "publish" in case.periods else [case.network.manager],
        ),
        *response_clocks(by_milestone("respond"), "National 3.2.4", deems=False, then=REQUIRING),
        Clock(
            name="require",
            label="Require any revised bids",
            clause="National 3.2.6(a)",
            timing=by_milestone("require"),
            runs_in=(REQUIRING,),
            held_by=Party.MANAGER,
            silence="No revised bid can then be required, and the case goes on to the decision.",
            on_expiry=bidding.close_bids,
            leads=to(DECIDING),
        ),
        Clock(
            name="bid",
            label=STEPS["bid"].label,
            clause="National 3.2.6(c), 3.2.8",
            timing=by_milestone("bid"),
            runs_in=(BIDDING,),
            held_by=Party.CONSULTEE,
            silence="The manager may vary your slots, and you lose the right of appeal.",
            on_expiry=bidding.no_bid,
            holders=bidding.bidders,
        ),
        Clock(
            name="bids_close",
            label="Bids close",
            clause="National 3.2.6(c)",
            timing=After("bid", "the last date for bids"),
            runs_in=(BIDDING,),
            held_by=Party.NOBODY,
            silence="The case goes to the manager to decide.",
            on_expiry=bidding.close_bids,
            leads=to(DECIDING),
        ),
        decision_clock(by_milestone("decide"), "National 3.2.9", (DECIDING,)),
        Clock(
            name="confirm",
            label=STEPS["confirm"].label,
            clause="National 3.2.10",
            timing=by_milestone("confirm"),
            runs_in=AFTERWARDS,
            held_by=Party.CONSULTEE,
            silence="Silence is recorded as no response, and the case goes on.",
            on_expiry=outcome.unconfirmed,
            holders=outcome.consultees_to_confirm,
            leads=(replace(WHEN_NOTHING_IS_LEFT, rare=True),),
        ),
        replace(
            manager_clock("publish", STEPS["publish"].label, "National 3.2.11", by_milestone("publish"), *AFTERWARDS),
            holders=outcome.manager_to_publish,
            on_expiry=outcome.unpublished,
            leads=(replace(WHEN_NOTHING_IS_LEFT, rare=True),),
        ),
        *DETERMINATION_CLOCKS,
        *appeal_clocks(appeal_period(), "National 3.2.12", held_by=ANY_PARTICIPANT),
    ),
    describe=proposal.describe,
    items=proposal.items,
    describe_decision=outcome.describe_decision,
    outcomes=OUTCOMES,
    outcome=effect.VARIED_SLOTS,
    corrections=correcting.CORRECTIONS,
    affects=impact.affected,
    wide_panels=(graphs.VARIATION_PANEL,),
    panels=(panel.PANEL, impact_views.PANEL),
)
