from dataclasses import replace

from consultations.actions.appealing import APPEAL, appeal_clocks, appeal_period
from consultations.actions.deciding import DECIDE, OUTCOMES, decision_clock
from consultations.actions.determining import DETERMINATION_CLOCKS, RECORD_APPEAL_OUTCOME
from consultations.actions.notifying import ADD_CONSULTEES
from consultations.actions.proposing import withdrawal
from consultations.actions.responding import RESPOND, response_clocks
from consultations.actions.stages import (
    AFTER_DECISION,
    CLOSED,
    CONSULTATION,
    CONSULTING,
    DECIDED,
    DECIDING,
    REDECIDING,
    SUBMITTED,
    WITHDRAWN,
)
from consultations.clocks.figures import Either, Figure
from consultations.clocks.reminders import manager_clock
from consultations.clocks.timing import After, Within
from consultations.outcomes import DECIDE_AGAIN
from consultations.procedure import DRAFT, Action, Branch, Party, Stage, to
from proposals.impact import assessing
from proposals.impact import graph as impact_graph
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.kind import Kind, Validator
from proposals.models import NewSrts
from proposals.new_srts import choosing, correcting, evidence, forms, siblings, steps
from proposals.new_srts.choosing import CHOOSING
from proposals.new_srts.opening import KIND
from proposals.new_srts.outcome import SRTS
from proposals.rule_changes import rivals
from proposals.rule_changes.varying import ValuesOutcomeForm
from proposals.validation import runs
from proposals.validation.views import PANEL

ASSURING = "assuring"
CALCULATING = "calculating"
INFORMING = "informing"
OPEN = (CHOOSING, ASSURING, CALCULATING, CONSULTING, DECIDING, REDECIDING, INFORMING)
CLAUSE = "National 1.13.3"


def _by_option(name: str, label: str, usual: int, expedited: int) -> Either:
    return Either(
        usual=Figure(setting=f"srt_{name}", label=f"New SRTs: {label}", value=usual),
        other=Figure(setting=f"srt_{name}_expedited", label=f"New SRTs, option 3b: {label}", value=expedited),
        when="under option 3b",
        test=steps.is_expedited,
    )


TO_ASSURE = _by_option("assure", "quality assurance", usual=5, expedited=2)
TO_CALCULATE = Figure(setting="srt_calculate", label="New SRTs: calculate", value=7)
TO_RESPOND = _by_option("respond", "respond", usual=5, expedited=3)
TO_DECIDE = Figure(setting="srt_decide", label="New SRTs: decide", value=1)
TO_INFORM = Figure(setting="srt_inform", label="New SRTs: inform and enter", value=1)

NEW_SRTS = Kind(
    kind=KIND,
    label="New SRTs",
    summary="Agree the SRTs that a TOVR lacks.",
    prefix="SRT",
    model=NewSrts,
    form=None,
    validator=Validator(check=steps.check, kept_current_in=(CONSULTING, DECIDING, REDECIDING)),
    impact=assessing.OF_VALUES,
    started_by=Party.NOBODY,
    stages=(
        Stage(
            name=CHOOSING,
            label="Operator to choose an option",
            awaits=Party.PROPOSER,
            task="Propose SRTs, or ask for them",
        ),
        Stage(name=ASSURING, label="In quality assurance", awaits=Party.MANAGER, task="Check the proposed SRTs"),
        Stage(name=CALCULATING, label="Being calculated", awaits=Party.MANAGER, task="Calculate the SRTs"),
        *(stage for stage in CONSULTATION if stage.name != SUBMITTED),
        Stage(
            name=INFORMING,
            label="Parties to be informed",
            awaits=Party.MANAGER,
            task="Inform the parties and enter the SRTs",
        ),
        *AFTER_DECISION,
    ),
    actions=(
        Action(
            name="open",
            label="Open",
            by=Party.NOBODY,
            stages=(DRAFT,),
            effect=steps.open_case,
            clause=CLAUSE,
            leads=(
                Branch(ASSURING, "the TOVR proposes SRTs", lambda step: bool(NewSrts.of(step.case).option)),
                Branch(CHOOSING),
            ),
        ),
        Action(
            name="propose_srts",
            label="Propose the SRTs",
            by=Party.PROPOSER,
            stages=(CHOOSING,),
            effect=steps.propose,
            form=forms.ProposeForm,
            clause=CLAUSE,
            leads=to(ASSURING),
            meets=(choosing.CHOOSE,),
            guard=choosing.in_time,
            recordable=True,
            overtaken_in=(WITHDRAWN,),
            primary=True,
        ),
        Action(
            name="ask_for_srts",
            label="Ask the manager to calculate them",
            by=Party.PROPOSER,
            stages=(CHOOSING,),
            effect=steps.ask_manager,
            form=forms.AskForm,
            clause=CLAUSE,
            leads=to(CALCULATING),
            meets=(choosing.CHOOSE,),
            guard=choosing.in_time,
            recordable=True,
            overtaken_in=(WITHDRAWN,),
            primary=True,
        ),
        Action(
            name="assure",
            label="Record quality assurance",
            by=Party.MANAGER,
            stages=(ASSURING,),
            effect=steps.assure,
            form=forms.AssureForm,
            clause=CLAUSE,
            leads=(
                Branch(CONSULTING, "they pass", steps.passed_assurance),
                Branch(CHOOSING, "they fail after option 3a", lambda step: NewSrts.of(step.case).is_after_answer),
                Branch(CLOSED),
            ),
            meets=("assure",),
            primary=True,
        ),
        Action(
            name="calculate",
            label="Give the SRTs and consult",
            by=Party.MANAGER,
            stages=(CALCULATING,),
            effect=steps.calculate,
            form=forms.CalculateForm,
            clause=CLAUSE,
            leads=to(CONSULTING),
            meets=("calculate",),
            primary=True,
        ),
        ADD_CONSULTEES,
        replace(RESPOND, clause=CLAUSE, stages=(*RESPOND.stages, INFORMING)),
        replace(
            DECIDE,
            effect=steps.decide,
            form=forms.SrtDecisionForm,
            clause=CLAUSE,
            leads=(Branch(DECIDED, "option 3b", lambda step: steps.is_expedited(step.case)), Branch(INFORMING)),
            meets=("decide", DECIDE_AGAIN),
        ),
        Action(
            name="inform",
            label="Inform the parties and enter the SRTs",
            by=Party.MANAGER,
            stages=(INFORMING,),
            effect=steps.inform,
            form=forms.InformForm,
            clause=CLAUSE,
            leads=to(DECIDED),
            meets=("inform",),
            primary=True,
        ),
        withdrawal(OPEN, steps.withdrawn),
        Action(
            name="cancel",
            label="Withdraw, as the TOVR no longer needs them",
            by=Party.NOBODY,
            stages=OPEN,
            effect=steps.cancel,
            leads=to(WITHDRAWN),
        ),
        *siblings.actions(OPEN),
        replace(APPEAL, clause="Network Code D5"),
        replace(RECORD_APPEAL_OUTCOME, form=ValuesOutcomeForm, clause="Network Code D5"),
        runs.recheck((ASSURING, CONSULTING, DECIDING, REDECIDING)),
    ),
    clocks=(
        choosing.CHOOSING_CLOCK,
        manager_clock("assure", "Quality assurance", CLAUSE, Within(TO_ASSURE, "receipt of the SRTs"), ASSURING),
        manager_clock(
            "calculate", "Calculate the SRTs", CLAUSE, Within(TO_CALCULATE, "the operator's request"), CALCULATING
        ),
        *response_clocks(Within(TO_RESPOND, "the notice"), CLAUSE, deems=False),
        decision_clock(After("respond", "the last date for responses", TO_DECIDE), CLAUSE),
        manager_clock("inform", "Inform and enter the SRTs", CLAUSE, Within(TO_INFORM, "the decision"), INFORMING),
        *appeal_clocks(appeal_period(), "Network Code D5"),
        *DETERMINATION_CLOCKS,
    ),
    outcome=SRTS,
    corrections=correcting.CORRECTIONS,
    describe=steps.describe,
    describe_decision=steps.describe_decision,
    outcomes={**OUTCOMES, steps.FAILED: "Failed quality assurance", choosing.LAPSED: choosing.LAPSED_LABEL},
    affects=impact.affected,
    panels=(evidence.PANEL, rivals.PANEL, impact_views.PANEL, PANEL),
    wide_panels=(impact_graph.PANEL,),
)
