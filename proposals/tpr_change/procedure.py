from dataclasses import replace
from typing import Any

from consultations.actions.appealing import APPEAL, RECORD_APPEAL_OUTCOME, appeal_clocks, appeal_period
from consultations.actions.deciding import DECIDE, OUTCOMES, decision_clock
from consultations.actions.notifying import ACKNOWLEDGE, ADD_CONSULTEES, NOTIFY, notice_clock
from consultations.actions.proposing import proposing
from consultations.actions.responding import RESPOND, response_clocks
from consultations.actions.stages import AFTER_DECISION, CONSULTATION, DRAFTING, UNDECIDED
from consultations.models import Event
from consultations.procedure import DRAFT, Procedure
from consultations.timing import After, Length, Within
from consultations.wording import Row, day
from proposals import changes
from proposals.tpr_change import checks
from proposals.tpr_change.forms import TprChangeForm, TprDecisionForm, TprResponseForm
from proposals.validation import runs
from proposals.validation.views import PANEL

TO_NOTIFY = Length("change_notify", "Rules or EAS change: notify", 10)
TO_RESPOND = Length("change_respond", "Rules or EAS change: respond", 10)
TO_DECIDE = Length("change_decide", "Rules or EAS change: decide", 5)
TO_APPEAL = Length("change_appeal", "Rules or EAS change: appeal", 5)

CHANGE_CLOCKS = (
    notice_clock(Within(TO_NOTIFY, "receipt of the proposal"), "National 3.4.4.5"),
    *response_clocks(Within(TO_RESPOND, "the notice"), "National 3.4.6.5"),
    decision_clock(After("respond", "the last date for responses", TO_DECIDE), "National 3.5.3"),
    *appeal_clocks(appeal_period(TO_APPEAL), "National 3.5.4"),
)


def _describe(content: dict[str, Any]) -> list[Row]:
    return [
        Row("Wording", content["statement"]),
        *changes.describe(content),
        Row("Source data and assumptions", content["source_data"]),
        Row("Tried first", content["tried_first"]),
        Row("Implementation date", day(content["implementation_date"])),
    ]


def _describe_decision(event: Event) -> list[Row]:
    return [
        *changes.describe_values(event.data["values"]),
        Row("Implementation date", day(event.data["implementation_date"])),
    ]


TPR_CHANGE = Procedure(
    kind="tpr_change",
    label="TPR change proposal",
    summary="Change an SRT, a headway or the wording of the Timetable Planning Rules.",
    prefix="TPR",
    stages=(DRAFTING, *CONSULTATION, *AFTER_DECISION),
    actions=(
        *proposing(TprChangeForm, "National 1.3, 3.4.4, 3.4.5", UNDECIDED, on_save=runs.queue),
        replace(NOTIFY, meets=("notify",)),
        ACKNOWLEDGE,
        ADD_CONSULTEES,
        replace(RESPOND, form=TprResponseForm),
        replace(DECIDE, form=TprDecisionForm),
        APPEAL,
        RECORD_APPEAL_OUTCOME,
        runs.recheck((DRAFT, *UNDECIDED)),
    ),
    clocks=CHANGE_CLOCKS,
    describe=_describe,
    describe_decision=_describe_decision,
    outcomes=OUTCOMES,
    panels=(PANEL,),
)
runs.VALIDATORS[TPR_CHANGE.kind] = runs.Validator(checks.check)
