from dataclasses import replace

from django.db.models import Q

from consultations.actions.appealing import APPEAL, RECORD_APPEAL_OUTCOME, appeal_clocks, appeal_period
from consultations.actions.deciding import OUTCOMES
from consultations.actions.proposing import Effect, proposing, withdrawal
from consultations.actions.stages import AFTER_DECISION, CLOSED, DECIDED, DRAFTING
from consultations.clocks.figures import Figure
from consultations.clocks.reminders import manager_clock
from consultations.clocks.timing import Until, Within
from consultations.forms.base import ActionForm
from consultations.procedure import DRAFT, Action, Branch, Clock, Party, Procedure, Stage, to
from participants.models import Role
from proposals.capacity_study import forms, steps

REMIT, CHALLENGED, QUOTED, DATA, STUDY, REPORT, REVIEW = (
    "remit",
    "challenged",
    "quoted",
    "data",
    "study",
    "report",
    "review",
)
UNAGREED, UNDER_WAY = (REMIT, CHALLENGED, QUOTED), (DATA, STUDY, REPORT)
MANAGER, OPERATOR = Party.MANAGER, Party.PROPOSER
TO_TAKE_UP = Figure("study_take_up", "Capacity study: take up a quote", 5)


def _turn(name: str, label: str, by: Party, stage: str, effect: Effect, form: type[ActionForm], then: str) -> Action:
    """One party's move from one stage to the next."""
    leads, recordable = to(then), by == OPERATOR
    return Action(
        name, label, by, (stage,), effect, form, "National 7.4", leads=leads, recordable=recordable, primary=True
    )


CAPACITY_STUDY = Procedure(
    kind="capacity_study",
    label="Capacity study",
    summary="Ask the manager to study what can run around engineering access.",
    prefix="CS",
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
        *proposing(forms.StudyForm, "National 7.1", UNAGREED, to(REMIT), steps.saved)[:-1],
        withdrawal((DRAFT, *UNAGREED, *UNDER_WAY), lambda step: None),
        _turn("quote", "Quote", MANAGER, REMIT, steps.quote, forms.QuoteForm, QUOTED),
        replace(
            _turn(
                "challenge", "Challenge the severity", MANAGER, REMIT, steps.challenge, forms.ChallengeForm, CHALLENGED
            ),
            clause="National 7.1.3",
            primary=False,
        ),
        replace(
            _turn(
                "answer_challenge",
                "Answer the challenge",
                OPERATOR,
                CHALLENGED,
                steps.answer_challenge,
                forms.AgreementForm,
                REMIT,
            ),
            clause="National 7.1.3",
        ),
        replace(
            _turn("refuse", "Refuse the study", MANAGER, REMIT, steps.refuse, forms.ReasonsForm, DECIDED),
            role=Role.DECISION_MAKER,
            primary=False,
        ),
        replace(
            _turn("take_up", "Take up the quote", OPERATOR, QUOTED, steps.take_up, forms.NoteForm, DATA),
            meets=("take_up",),
            guard=steps.quote_is_open,
            overtaken_in=(CLOSED,),
        ),
        _turn("start_study", "Start the study", MANAGER, DATA, steps.recording("study_started"), forms.NoteForm, STUDY),
        _turn(
            "finish_study",
            "Start the report",
            MANAGER,
            STUDY,
            steps.recording("study_finished"),
            forms.NoteForm,
            REPORT,
        ),
        replace(
            _turn("deliver", "Deliver the report", MANAGER, REPORT, steps.deliver, forms.ReportForm, REVIEW),
            meets=("deliver",),
        ),
        _turn("accept_report", "Accept the report", OPERATOR, REVIEW, steps.accept_report, forms.NoteForm, CLOSED),
        replace(
            _turn(
                "return_report",
                "Return it for changes",
                OPERATOR,
                REVIEW,
                steps.recording("report_returned"),
                forms.ReasonsForm,
                REPORT,
            ),
            primary=False,
        ),
        Action(
            "propose_extension",
            "Propose a later delivery date",
            MANAGER | OPERATOR,
            UNDER_WAY,
            steps.propose_extension,
            forms.ExtensionForm,
            "National 7.1.3",
            guard=steps.undelivered,
            recordable=True,
        ),
        Action(
            "answer_extension",
            "Answer the proposed delivery date",
            MANAGER | OPERATOR,
            UNDER_WAY,
            steps.answer_extension,
            forms.AgreementForm,
            "National 7.1.3",
            guard=steps.is_the_other_party,
            prompted_by=Q(facts__has_key="extension"),
            recordable=True,
            primary=True,
        ),
        replace(APPEAL, clause="Network Code D5"),
        replace(RECORD_APPEAL_OUTCOME, clause="Network Code D5"),
    ),
    clocks=(
        Clock(
            "take_up",
            "Take up the quote",
            "National 7.4",
            Within(TO_TAKE_UP, "the quote"),
            (QUOTED,),
            OPERATOR,
            "The quote lapses and the case closes.",
            steps.lapse,
            (
                Branch(CLOSED, "it lapses", lambda step: step.case.outcome == steps.LAPSED),
                Branch(REMIT, "the quote never arrived", rare=True),
            ),
        ),
        manager_clock(
            "deliver",
            "Deliver the report",
            "National 7.1.3",
            Until("The agreed delivery date", steps.delivery_due),
            *UNDER_WAY,
        ),
        *appeal_clocks(appeal_period(), "Network Code D5"),
    ),
    describe=steps.describe,
    outcomes={**OUTCOMES, steps.COMPLETED: "Completed", steps.LAPSED: "The quote lapsed"},
    panels=(("cases/panel.html", steps.panel),),
)
