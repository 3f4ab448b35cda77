from dataclasses import replace

from consultations.actions.appealing import APPEAL, appeal_clocks, appeal_period
from consultations.actions.deciding import DECIDE, OUTCOMES, decision_clock
from consultations.actions.notifying import ADD_CONSULTEES
from consultations.actions.proposing import withdrawal
from consultations.actions.responding import RESPOND, response_clocks
from consultations.actions.stages import AFTER_DECISION, CLOSED, CONSULTATION, CONSULTING, DECIDED, DECIDING, WITHDRAWN
from consultations.clocks.figures import Either, Figure
from consultations.clocks.reminders import manager_clock
from consultations.clocks.timing import After, Within
from consultations.procedure import DRAFT, Action, Branch, Party, Procedure, Stage, to
from proposals.impact import graph as impact_graph
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.mentions import mentions
from proposals.new_srts import evidence, forms, steps
from proposals.new_srts.opening import KIND
from proposals.rule_changes import changes, rivals
from proposals.rule_changes.adoption import RECORD_APPEAL_OUTCOME
from proposals.validation import runs
from proposals.validation.views import PANEL

CHOOSING, ASSURING, CALCULATING, INFORMING = "choosing", "assuring", "calculating", "informing"
OPEN = (CHOOSING, ASSURING, CALCULATING, CONSULTING, DECIDING, INFORMING)
CLAUSE = "National 1.13.3"


def _by_option(name: str, label: str, usual: int, expedited: int) -> Either:
    other = Figure(f"srt_{name}_expedited", f"New SRTs, option 3b: {label}", expedited)
    return Either(Figure(f"srt_{name}", f"New SRTs: {label}", usual), other, "under option 3b", steps.is_expedited)


TO_ASSURE = _by_option("assure", "quality assurance", 5, 2)
TO_CALCULATE = Figure("srt_calculate", "New SRTs: calculate", 7)
TO_RESPOND = _by_option("respond", "respond", 5, 3)
TO_DECIDE = Figure("srt_decide", "New SRTs: decide", 1)
TO_INFORM = Figure("srt_inform", "New SRTs: inform and enter", 1)

NEW_SRTS = Procedure(
    kind=KIND,
    label="New SRTs",
    summary="Agree the SRTs that a TOVR lacks.",
    prefix="SRT",
    started_by=Party.NOBODY,
    stages=(
        Stage(CHOOSING, "Operator to choose an option", Party.PROPOSER, "Propose SRTs, or ask for them"),
        Stage(ASSURING, "In quality assurance", Party.MANAGER, "Check the proposed SRTs"),
        Stage(CALCULATING, "Being calculated", Party.MANAGER, "Calculate the SRTs"),
        *CONSULTATION[1:],
        Stage(INFORMING, "Parties to be informed", Party.MANAGER, "Inform the parties and enter the SRTs"),
        *AFTER_DECISION,
    ),
    actions=(
        Action(
            "open",
            "Open",
            Party.NOBODY,
            (DRAFT,),
            steps.open_case,
            clause=CLAUSE,
            leads=(
                Branch(ASSURING, "the TOVR proposes SRTs", lambda step: bool(step.case.content["option"])),
                Branch(CHOOSING),
            ),
        ),
        *(
            Action(
                name,
                label,
                Party.PROPOSER,
                (CHOOSING,),
                effect,
                form,
                CLAUSE,
                leads=to(then),
                recordable=True,
                primary=True,
            )
            for name, label, effect, form, then in (
                ("propose_srts", "Propose the SRTs", steps.propose, forms.ProposeForm, ASSURING),
                ("ask_for_srts", "Ask the manager to calculate them", steps.ask_manager, forms.AskForm, CALCULATING),
            )
        ),
        Action(
            "assure",
            "Record quality assurance",
            Party.MANAGER,
            (ASSURING,),
            steps.assure,
            forms.AssureForm,
            CLAUSE,
            leads=(
                Branch(CONSULTING, "they pass", lambda step: step.data["passed"]),
                Branch(CHOOSING, "they fail after option 3a", lambda step: step.case.facts["after_answer"]),
                Branch(CLOSED),
            ),
            meets=("assure",),
            primary=True,
        ),
        Action(
            "calculate",
            "Give the SRTs and consult",
            Party.MANAGER,
            (CALCULATING,),
            steps.calculate,
            forms.CalculateForm,
            CLAUSE,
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
        ),
        Action(
            "inform",
            "Inform the parties and enter the SRTs",
            Party.MANAGER,
            (INFORMING,),
            steps.inform,
            forms.InformForm,
            CLAUSE,
            leads=to(DECIDED),
            meets=("inform",),
            primary=True,
        ),
        withdrawal(OPEN, steps.withdrawn),
        Action(
            "cancel",
            "Withdraw, as the TOVR no longer needs them",
            Party.NOBODY,
            OPEN,
            steps.cancel,
            leads=to(WITHDRAWN),
        ),
        replace(APPEAL, clause="Network Code D5"),
        replace(RECORD_APPEAL_OUTCOME, clause="Network Code D5"),
        runs.recheck((ASSURING, CONSULTING, DECIDING)),
    ),
    clocks=(
        manager_clock("assure", "Quality assurance", CLAUSE, Within(TO_ASSURE, "receipt of the SRTs"), ASSURING),
        manager_clock(
            "calculate", "Calculate the SRTs", CLAUSE, Within(TO_CALCULATE, "the operator's request"), CALCULATING
        ),
        *response_clocks(Within(TO_RESPOND, "the notice"), CLAUSE, deems=False),
        decision_clock(After("respond", "the last date for responses", TO_DECIDE), CLAUSE),
        manager_clock("inform", "Inform and enter the SRTs", CLAUSE, Within(TO_INFORM, "the decision"), INFORMING),
        *appeal_clocks(appeal_period(), "Network Code D5"),
    ),
    describe=steps.describe,
    mentions=mentions,
    describe_decision=lambda event: changes.describe_values(event.data["values"]),
    outcomes={**OUTCOMES, steps.FAILED: "Failed quality assurance"},
    affects=impact.affected,
    panels=(evidence.PANEL, rivals.PANEL, impact_views.PANEL, PANEL),
    wide_panels=(impact_graph.PANEL,),
)
runs.VALIDATORS[KIND] = runs.Validator(steps.check, kept_current_in=(CONSULTING, DECIDING))
