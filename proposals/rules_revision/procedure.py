from dataclasses import replace
from datetime import datetime, timedelta

from consultations.actions import appealing
from consultations.actions.deciding import DECIDE, OUTCOMES, REJECT, decide, decision_clock
from consultations.actions.determining import DETERMINATION_CLOCKS
from consultations.actions.notifying import ADD_CONSULTEES, NOTIFY
from consultations.actions.proposing import proposing
from consultations.actions.responding import RESPOND, response_clocks
from consultations.actions.stages import AFTER_DECISION, CONSULTATION, DRAFTING, SUBMITTED, UNDECIDED
from consultations.clocks.figures import Figure
from consultations.clocks.reminders import manager_clock
from consultations.clocks.timing import Reckoning, Until, Within
from consultations.models import Case, Deadline
from consultations.procedure import DRAFT, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.refusals import OutOfTurn
from planning.dates.milestones import at_five, d_minus
from planning.phrases import counted, show_date, show_instant
from planning.rules.changes import Change
from proposals.change_procedure import check_and_assess
from proposals.impact import assessing
from proposals.impact import graph as impact_graph
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.kind import Kind, Validator
from proposals.models import RulesRevision
from proposals.rule_changes import adoption, rivals, values, varying
from proposals.rule_changes.values import Wording
from proposals.rules_revision import items, snapshot
from proposals.tpr_change import checks
from proposals.validation import runs, waivers
from proposals.validation.views import PANEL

CLAUSE = "Network Code D2.2"
OPENS = Figure(
    setting="revision_opens",
    label="Twice-yearly revision: how long before the timetable change the consultation opens",
    value=64,
    assumed=True,
    unit="week",
)
DRAFT_RULES = Figure(
    setting="revision_draft",
    label="Twice-yearly revision: how long before the timetable change the draft Rules are due",
    value=59,
    assumed=True,
    unit="week",
)
REPRESENTATIONS = Figure(
    setting="revision_respond",
    label="Twice-yearly revision: how long before the timetable change responses are due",
    value=54,
    unit="week",
)
FINAL_RULES = Figure(
    setting="revision_final",
    label="Twice-yearly revision: how long before the timetable change the final Rules are due",
    value=44,
    assumed=True,
    unit="week",
)
TO_APPEAL = Figure("revision_appeal", "Twice-yearly revision: time to appeal", 15, assumed=True)


def _milestone(case: Case, figure: Figure) -> Reckoning:
    weeks, assumed = figure.on(case)
    change_date = RulesRevision.of(case).change_date
    working = (
        f"It is D-{weeks}: 17:00 on the Friday {counted(weeks, 'week')} and 2 days before the change on "
        f"{show_date(change_date)}. That way of counting is assumed."
    )
    return Reckoning(at_five(d_minus(change_date, weeks)), (working,), assumed)


def _by(figure: Figure) -> Until:
    def find(deadline: Deadline) -> Reckoning:
        reckoning = _milestone(deadline.case, figure)
        return replace(reckoning, due_at=max(reckoning.due_at, deadline.started_at))

    milestone = f"D-{figure.value}"
    return Until(f"{milestone} (assumed)" if figure.assumed else milestone, find)


def _representations(deadline: Deadline) -> Reckoning:
    """A late notice does not cost a consultee any of its weeks."""
    case = deadline.case
    calendar = case.network.calendar
    reckoning = _milestone(case, REPRESENTATIONS)
    if deadline.started_at < _milestone(case, DRAFT_RULES).due_at:
        return reckoning
    draft_weeks, _ = DRAFT_RULES.on(case)
    closing_weeks, _ = REPRESENTATIONS.on(case)
    weeks = max(draft_weeks - closing_weeks, 1)
    last = calendar.day_of_receipt(deadline.started_at) + timedelta(weeks=weeks)
    due_at = max(reckoning.due_at, calendar.close(last if calendar.is_working_day(last) else calendar.add(last, 1)))
    late = (
        f"The notice came on {show_instant(deadline.started_at)}, so {counted(weeks, 'week')} run from then. "
        "That is assumed, as the published rules do not cover a late notice."
    )
    return Reckoning(due_at, (*reckoning.working, late), assumed=True)


def _consultation_is_open(access: Access, at: datetime) -> None:
    opens = _milestone(access.case, OPENS).due_at
    if at < opens:
        raise OutOfTurn(
            f"Consultation for that change date opens on {show_instant(opens)}. "
            "That date is assumed, as the published rules do not give it."
        )


def _issue_final_rules(step: Step) -> None:
    adopted = [item for item in step.input(snapshot.FinalRules).items if item.outcome != REJECT]
    decide(step)
    final_rules = adoption.Adopted(
        starts=adoption.first_day(step, RulesRevision.of(step.case).change_date),
        changes={item.number: Change(**item.change) for item in adopted if item.change},
        wording={item.number: Wording(item.subject, item.text) for item in adopted if not item.change},
    )
    adoption.RULES.apply(step, final_rules)


RULES_REVISION = Kind(
    kind=items.KIND,
    label="Twice-yearly revision of the Rules",
    summary="Consult on the draft Rules for a timetable change, item by item, and issue the final edition.",
    prefix="REV",
    model=RulesRevision,
    form=items.RevisionForm,
    validator=Validator(checks.check, kept_current_in=(DRAFT, *UNDECIDED)),
    impact=assessing.OF_VALUES,
    started_by=Party.MANAGER,
    stages=(DRAFTING, *CONSULTATION, *AFTER_DECISION),
    actions=(
        *proposing(items.RevisionForm, CLAUSE, UNDECIDED, on_save=check_and_assess),
        replace(NOTIFY, label="Issue the draft Rules", clause=CLAUSE, guard=_consultation_is_open, meets=("notify",)),
        ADD_CONSULTEES,
        replace(RESPOND, effect=impact.respond_and_assess, form=items.ItemResponseForm, clause="Network Code D2.2.4"),
        replace(
            DECIDE, label="Issue the final Rules", form=items.FinalRulesForm, effect=_issue_final_rules, clause=CLAUSE
        ),
        replace(appealing.APPEAL, by=appealing.ANY_PARTICIPANT, clause=CLAUSE),
        replace(varying.RECORD_APPEAL_OUTCOME, form=items.RevisionOutcomeForm, clause=CLAUSE),
        waivers.waive(UNDECIDED),
        runs.recheck((DRAFT, *UNDECIDED)),
    ),
    clocks=(
        manager_clock("notify", "Issue the draft Rules", CLAUSE, _by(DRAFT_RULES), SUBMITTED),
        *response_clocks(
            Until("D-54, or five weeks from a late notice (assumed)", _representations),
            "Network Code D2.2.4",
            deems=False,
        ),
        replace(decision_clock(_by(FINAL_RULES), CLAUSE), label="Issue the final Rules"),
        *appealing.appeal_clocks(
            Within(TO_APPEAL, "the notice of the decision"), CLAUSE, held_by=appealing.ANY_PARTICIPANT
        ),
        *DETERMINATION_CLOCKS,
    ),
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
