from dataclasses import replace

from django.db.models import Q

from consultations.actions.appealing import APPEAL, appeal_clocks, appeal_period
from consultations.actions.deciding import OUTCOMES
from consultations.actions.determining import DETERMINATION_CLOCKS, RECORD_APPEAL_OUTCOME
from consultations.actions.proposing import proposing, withdrawal
from consultations.actions.stages import AFTER_DECISION, CLOSED, DECIDED, DRAFTING, REDECIDING
from consultations.clocks.figures import Figure
from consultations.clocks.reminders import manager_clock
from consultations.clocks.timing import Until, Within
from consultations.outcomes import DECIDE_AGAIN, RecordOnly
from consultations.procedure import DRAFT, Action, Branch, Clock, Party, Stage, to
from participants.models import Role
from proposals.capacity_study import correcting, forms, snapshot, steps, wording
from proposals.kind import Kind
from proposals.models import CapacityStudy

REMIT = "remit"
CHALLENGED = "challenged"
QUOTED = "quoted"
DATA = "data"
STUDY = "study"
REPORT = "report"
REVIEW = "review"
UNAGREED = (REMIT, CHALLENGED, QUOTED, REDECIDING)
# A refusal that an appeal sets aside puts the remit before the manager again.
TO_REVIEW = (REMIT, REDECIDING)
UNDER_WAY = (DATA, STUDY, REPORT)
MANAGER = Party.MANAGER
OPERATOR = Party.PROPOSER
CLAUSE = "National 7.4"
# The parties agree the severity and the delivery date, and any change to either.
AGREEING_CLAUSE = "National 7.1.3"
TO_TAKE_UP = Figure("study_take_up", "Capacity study: take up a quote", 5)

# A study can be withdrawn for longer than it can be revised, so it has a withdrawal of its own.
_SUBMIT_EDIT_AND_REVISE = [
    replace(action, guard=steps.revised_in_time) if action.name == "revise" else action
    for action in proposing(forms.StudyForm, "National 7.1", UNAGREED, leads=to(REMIT), on_save=steps.saved)
    if action.name != "withdraw"
]

CAPACITY_STUDY = Kind(
    kind="capacity_study",
    label="Capacity study",
    summary="Ask the manager to study what can run around engineering access.",
    prefix="CS",
    model=CapacityStudy,
    form=forms.StudyForm,
    started_by=OPERATOR,
    stages=(
        DRAFTING,
        Stage(REMIT, "Remit", MANAGER, "Review the remit and quote"),
        Stage(CHALLENGED, "Severity challenged", OPERATOR, "Answer the challenge to the severity"),
        Stage(QUOTED, "Quoted", OPERATOR, "Take up the quote"),
        Stage(DATA, "Gathering data", MANAGER, "Gather the data"),
        Stage(STUDY, "Study", MANAGER, "Carry out the study"),
        Stage(REPORT, "Report", MANAGER, "Deliver the report"),
        Stage(REVIEW, "Review", OPERATOR, "Review the report"),
        *AFTER_DECISION,
    ),
    actions=(
        *_SUBMIT_EDIT_AND_REVISE,
        withdrawal((DRAFT, *UNAGREED, *UNDER_WAY), lambda step: None),
        Action(
            name="quote",
            label="Quote",
            by=MANAGER,
            stages=TO_REVIEW,
            effect=steps.quote,
            form=forms.QuoteForm,
            clause=CLAUSE,
            leads=to(QUOTED),
            meets=(DECIDE_AGAIN,),
            primary=True,
        ),
        Action(
            name="challenge",
            label="Challenge the severity",
            by=MANAGER,
            stages=TO_REVIEW,
            effect=steps.challenge,
            form=forms.ChallengeForm,
            clause=AGREEING_CLAUSE,
            leads=to(CHALLENGED),
            meets=(DECIDE_AGAIN,),
        ),
        Action(
            name="answer_challenge",
            label="Answer the challenge",
            by=OPERATOR,
            stages=(CHALLENGED,),
            effect=steps.answer_challenge,
            form=forms.AgreementForm,
            clause=AGREEING_CLAUSE,
            leads=to(REMIT),
            recordable=True,
            primary=True,
        ),
        Action(
            name="refuse",
            label="Refuse the study",
            by=MANAGER,
            stages=TO_REVIEW,
            effect=steps.refuse,
            form=forms.ReasonsForm,
            clause=CLAUSE,
            leads=to(DECIDED),
            meets=(DECIDE_AGAIN,),
            role=Role.DECISION_MAKER,
        ),
        Action(
            name="take_up",
            label="Take up the quote",
            by=OPERATOR,
            stages=(QUOTED,),
            effect=steps.take_up,
            form=forms.NoteForm,
            clause=CLAUSE,
            leads=to(DATA),
            meets=("take_up",),
            guard=steps.quote_is_open,
            overtaken_in=(CLOSED,),
            recordable=True,
            primary=True,
        ),
        Action(
            name="start_study",
            label="Start the study",
            by=MANAGER,
            stages=(DATA,),
            effect=steps.recording("study_started"),
            form=forms.NoteForm,
            clause=CLAUSE,
            leads=to(STUDY),
            primary=True,
        ),
        Action(
            name="finish_study",
            label="Start the report",
            by=MANAGER,
            stages=(STUDY,),
            effect=steps.recording("study_finished"),
            form=forms.NoteForm,
            clause=CLAUSE,
            leads=to(REPORT),
            primary=True,
        ),
        Action(
            name="deliver",
            label="Deliver the report",
            by=MANAGER,
            stages=(REPORT,),
            effect=steps.deliver,
            form=forms.ReportForm,
            clause=CLAUSE,
            leads=to(REVIEW),
            meets=("deliver",),
            primary=True,
        ),
        Action(
            name="accept_report",
            label="Accept the report",
            by=OPERATOR,
            stages=(REVIEW,),
            effect=steps.accept_report,
            form=forms.NoteForm,
            clause=CLAUSE,
            leads=to(CLOSED),
            recordable=True,
            primary=True,
        ),
        Action(
            name="return_report",
            label="Return it for changes",
            by=OPERATOR,
            stages=(REVIEW,),
            effect=steps.recording("report_returned"),
            form=forms.ReasonsForm,
            clause=CLAUSE,
            leads=to(REPORT),
            recordable=True,
        ),
        Action(
            name="propose_extension",
            label="Propose a later delivery date",
            by=MANAGER | OPERATOR,
            stages=UNDER_WAY,
            effect=steps.propose_extension,
            form=forms.ExtensionForm,
            clause=AGREEING_CLAUSE,
            guard=steps.undelivered,
            recordable=True,
        ),
        Action(
            name="answer_extension",
            label="Answer the proposed delivery date",
            by=MANAGER | OPERATOR,
            stages=UNDER_WAY,
            effect=steps.answer_extension,
            form=forms.AgreementForm,
            clause=AGREEING_CLAUSE,
            guard=steps.is_the_other_party,
            prompted_by=Q(capacitystudy__later_delivery__isnull=False),
            recordable=True,
            primary=True,
        ),
        replace(APPEAL, clause="Network Code D5"),
        replace(RECORD_APPEAL_OUTCOME, clause="Network Code D5"),
    ),
    clocks=(
        Clock(
            name="take_up",
            label="Take up the quote",
            clause=CLAUSE,
            timing=Within(TO_TAKE_UP, "the quote"),
            runs_in=(QUOTED,),
            held_by=OPERATOR,
            silence="The quote lapses and the case closes.",
            on_expiry=steps.lapse,
            leads=(
                Branch(CLOSED, "it lapses", lambda step: step.case.outcome == steps.LAPSED),
                Branch(REMIT, "the quote never arrived", rare=True),
            ),
        ),
        manager_clock(
            "deliver",
            "Deliver the report",
            AGREEING_CLAUSE,
            Until("The agreed delivery date", steps.delivery_due),
            *UNDER_WAY,
        ),
        *appeal_clocks(appeal_period(), "Network Code D5"),
        *DETERMINATION_CLOCKS,
    ),
    outcome=RecordOnly(),
    corrections=correcting.CORRECTIONS,
    describe=snapshot.describe,
    outcomes={**OUTCOMES, steps.COMPLETED: "Completed", steps.LAPSED: "The quote lapsed"},
    panels=(("cases/panel.html", wording.panel),),
)
