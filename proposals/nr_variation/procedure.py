from dataclasses import replace

from consultations.actions.appealing import (
    APPEAL,
    RECORD_APPEAL_OUTCOME,
    WHEN_NOTHING_IS_LEFT,
    appeal_clocks,
    appeal_period,
)
from consultations.actions.deciding import DECIDE, OUTCOMES, decision_clock, once_all_have_answered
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
    SUBMITTED,
    UNDECIDED,
)
from consultations.clocks.deadlines import in_time
from consultations.clocks.reminders import manager_clock
from consultations.clocks.timing import After
from consultations.procedure import Action, Branch, Clock, Party, Procedure, Stage, to
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.mentions import mentions
from proposals.nr_variation import bidding, outcome, proposal
from proposals.nr_variation.weeks import STEPS, by_milestone
from proposals.paths import graphs

REQUIRING, BIDDING = "requiring_bids", "bidding"
AFTERWARDS = (DECIDED, APPEALED)

NR_VARIATION = Procedure(
    kind="nr_variation",
    label="Network Rail Variation",
    summary="Vary train slots for engineering work in one timetable week, from TW-30 or at short notice.",
    prefix="NRV",
    started_by=Party.MANAGER,
    stages=(
        DRAFTING,
        *CONSULTATION[:2],
        Stage(REQUIRING, "Bids may be required", Party.MANAGER, "Require revised bids, or decide"),
        Stage(BIDDING, "Awaiting revised bids", Party.CONSULTEE, "Send a revised bid"),
        CONSULTATION[2],
        *AFTER_DECISION,
    ),
    actions=(
        *proposing(proposal.VariationForm, "National 3.2.1", (*UNDECIDED, REQUIRING, BIDDING), on_save=proposal.saved),
        replace(NOTIFY, clause="National 3.2.3", meets=("notify",)),
        replace(ADD_CONSULTEES, stages=(CONSULTING, REQUIRING)),
        replace(RESPOND, stages=(CONSULTING, REQUIRING, BIDDING, DECIDING), clause="National 3.2.4"),
        Action(
            "require_bids",
            "Require revised bids",
            Party.MANAGER,
            (CONSULTING, REQUIRING),
            bidding.require_bids,
            bidding.RequireForm,
            "National 3.2.5, 3.2.6",
            leads=to(BIDDING),
            meets=("require",),
            guard=once_all_have_answered,
            primary=True,
        ),
        Action(
            "bid",
            "Send a revised bid",
            Party.CONSULTEE,
            (BIDDING, DECIDING),
            bidding.bid,
            bidding.BidForm,
            "National 3.2.6",
            leads=(Branch(DECIDING, "every bid is in", bidding.all_have_bid),),
            meets=("bid",),
            entitled=bidding.was_required,
            guard=in_time("bid", "send a revised bid"),
            recordable=True,
            primary=True,
        ),
        replace(
            DECIDE,
            stages=(CONSULTING, REQUIRING, DECIDING),
            form=outcome.VariationDecisionForm,
            effect=outcome.decide_variation,
            clause="National 3.2.7, 3.2.9",
        ),
        Action(
            "confirm",
            "Accept or dispute the decision",
            Party.CONSULTEE,
            AFTERWARDS,
            outcome.confirm,
            outcome.ConfirmForm,
            "National 3.2.10",
            meets=("confirm",),
            guard=in_time("confirm", "accept or dispute the decision"),
            recordable=True,
            overtaken_in=(CLOSED,),
            primary=True,
        ),
        Action(
            "publish",
            "Publish the variations",
            Party.MANAGER,
            AFTERWARDS,
            outcome.publish,
            outcome.PublishForm,
            "National 3.2.11",
            leads=(WHEN_NOTHING_IS_LEFT,),
            meets=("publish",),
            guard=outcome.ready_to_publish,
            primary=True,
        ),
        replace(APPEAL, clause="National 3.2.12"),
        replace(RECORD_APPEAL_OUTCOME, clause="National 3.2.12"),
    ),
    clocks=(
        replace(
            manager_clock("notify", STEPS["notify"][1], "National 3.2.3", by_milestone("notify"), SUBMITTED),
            # Under 12 weeks' notice, TW-30 does not apply.
            holders=lambda case: [] if "publish" in case.periods else [case.network.manager],
        ),
        *response_clocks(by_milestone("respond"), "National 3.2.4", deems=False, then=REQUIRING),
        Clock(
            "require",
            "Require any revised bids",
            "National 3.2.6(a)",
            by_milestone("require"),
            (REQUIRING,),
            Party.MANAGER,
            "No revised bid can then be required, and the case goes on to the decision.",
            bidding.close_bids,
            to(DECIDING),
        ),
        Clock(
            "bid",
            STEPS["bid"][1],
            "National 3.2.6(c), 3.2.8",
            by_milestone("bid"),
            (BIDDING,),
            Party.CONSULTEE,
            "The manager may vary your slots, and you lose the right of appeal.",
            bidding.no_bid,
            holders=bidding.bidders,
        ),
        Clock(
            "bids_close",
            "Bids close",
            "National 3.2.6(c)",
            After("bid", "the last date for bids"),
            (BIDDING,),
            Party.NOBODY,
            "The case goes to the manager to decide.",
            bidding.close_bids,
            to(DECIDING),
        ),
        decision_clock(by_milestone("decide"), "National 3.2.9", (DECIDING,)),
        Clock(
            "confirm",
            STEPS["confirm"][1],
            "National 3.2.10",
            by_milestone("confirm"),
            AFTERWARDS,
            Party.CONSULTEE,
            "Silence is recorded as no response, and the variations are published.",
            outcome.unconfirmed,
        ),
        manager_clock("publish", STEPS["publish"][1], "National 3.2.11", by_milestone("publish"), *AFTERWARDS),
        *appeal_clocks(appeal_period(), "National 3.2.12"),
    ),
    describe=proposal.describe,
    mentions=mentions,
    items=proposal.items,
    describe_decision=outcome.describe_slots,
    outcomes=OUTCOMES,
    affects=impact.affected,
    wide_panels=(graphs.VARIATION_PANEL,),
    panels=(impact_views.PANEL,),
)
