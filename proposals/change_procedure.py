"""What changes to the Rules and to the Engineering Access Statement share (National 3.4 and 3.5)."""

from dataclasses import replace

from consultations.actions.appealing import ANY_PARTICIPANT, appeal_clocks, appeal_period
from consultations.actions.deciding import decision_clock
from consultations.actions.determining import DETERMINATION_CLOCKS
from consultations.actions.notifying import NOTIFY, notice_clock
from consultations.actions.responding import response_clocks
from consultations.actions.urgency import UrgentNotifyForm, notify_perhaps_urgently
from consultations.clocks.figures import Figure
from consultations.clocks.timing import After, Within
from consultations.record.step import Step
from proposals.impact import jobs as impact
from proposals.rule_changes import rivals
from proposals.validation import runs

TO_NOTIFY = Figure("change_notify", "Rules or EAS change: notify", 10)
TO_RESPOND = Figure("change_respond", "Rules or EAS change: respond", 10)
TO_DECIDE = Figure("change_decide", "Rules or EAS change: decide", 5)
TO_APPEAL = Figure("change_appeal", "Rules or EAS change: appeal", 5)

NOTIFY_OF_CHANGE = replace(NOTIFY, form=UrgentNotifyForm, effect=notify_perhaps_urgently, meets=("notify",))
CHANGE_CLOCKS = (
    notice_clock(Within(TO_NOTIFY, "receipt of the proposal"), "National 3.4.4.5"),
    *response_clocks(Within(TO_RESPOND, "the notice"), "National 3.4.6.5"),
    decision_clock(After("respond", "the last date for responses", TO_DECIDE), "National 3.5.3"),
    *appeal_clocks(appeal_period(TO_APPEAL), "National 3.5.4", held_by=ANY_PARTICIPANT),
    *DETERMINATION_CLOCKS,
)


def check_and_assess(step: Step) -> None:
    """For each save of a kind that has a validator and an impact assessment."""
    runs.queue(step)
    impact.queue(step)
    rivals.register(step)
