"""When each step of a variation is due: at its TW milestone, or in a period that the manager set."""

from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from consultations.clocks.figures import Either, Figure
from consultations.clocks.timing import Reckoning, Until, explain, on_agreed_date
from consultations.models import Case, Deadline
from participants.models import Network
from planning.dates.milestones import at_five, tw_minus
from planning.dates.working_days import london_date
from planning.phrases import counted, show_date, show_instant
from proposals.models import NetworkRailVariation


class Milestone(NamedTuple):
    """A step that is due at TW-n, which is n weeks before the timetable week."""

    weeks_before: int
    label: str


# By the name of the clock.
STEPS = {
    "notify": Milestone(30, "Propose the restrictions"),
    "respond": Milestone(26, "Respond"),
    "require": Milestone(22, "Require revised bids"),
    "bid": Milestone(18, "Send a revised bid"),
    "decide": Milestone(14, "Decide"),
    "confirm": Milestone(13, "Accept or dispute the decision"),
    "publish": Milestone(12, "Publish the variations"),
}
# For each step of an operator's, the step of the manager's that gives notice of it.
_NOTICE_OF = {"respond": "notify", "bid": "require", "confirm": "decide"}
_LATE_NOTICE = "The notice came late, so a least period applies. That is assumed, as the published rules give none."
EARLIER = Figure(
    setting="variation_weeks_earlier",
    label=(
        "Network Rail Variation: weeks by which to bring every TW milestone forward. "
        "With 0, TW-30 for the week from Sat 15 May 2027 is Fri 16 Oct 2026; with 1, it is Fri 9 Oct"
    ),
    value=0,
    assumed=True,
    unit="week",
    least=0,
)
AT_LEAST = Figure(
    setting="variation_least",
    label="Network Rail Variation: the least time that an operator has to answer, if the manager's notice is late",
    value=5,
    assumed=True,
)


def is_at_short_notice(case: Case) -> bool:
    """Under 12 weeks, when the manager prescribes every period (3.3.1)."""
    return "publish" in case.periods


TO_BID = Either(
    usual=Figure(
        setting="variation_bid_least",
        label="Network Rail Variation: the least time that is a reasonable period for a revised bid",
        value=5,
        assumed=True,
    ),
    other=Figure(
        setting="variation_bid_least_short",
        label="Network Rail Variation with under 12 weeks' notice: the least reasonable period for a revised bid",
        value=2,
        assumed=True,
    ),
    when="with under 12 weeks' notice",
    test=is_at_short_notice,
)


def earliest_bid(case: Case, told_at: datetime) -> datetime:
    """When a reasonable period (3.2.6(c)) ends, for an operator that is told then."""
    return case.network.calendar.within(told_at, TO_BID.on(case).value).due_at


def fault_in_requirement(case: Case, told_at: datetime, due_at: datetime) -> str:
    """How a requirement to bid fell short of 3.2.6, if it did. Silence then costs no right (3.2.8)."""
    last = milestone(case.network, NetworkRailVariation.of(case).week, "require")
    if told_at >= last and not is_at_short_notice(case):
        return f"The requirement came after TW-22, {show_instant(last)} (3.2.6(a))."
    if due_at < earliest_bid(case, told_at):
        least = counted(TO_BID.on(case).value, "working day")
        return f"The requirement left under {least}, which is assumed to be the least reasonable period (3.2.6(c))."
    return ""


def milestone(network: Network, week: date, clock: str) -> datetime:
    return at_five(tw_minus(week, STEPS[clock].weeks_before + EARLIER.at(network).value))


def by_milestone(clock: str) -> Until:
    return Until(f"TW-{STEPS[clock].weeks_before}, or the period that the manager set", _reckon)


def _reckon(deadline: Deadline) -> Reckoning:
    reckoning = _when_due(deadline)
    if deadline.name == "bid" and (fault := fault_in_requirement(deadline.case, deadline.started_at, reckoning.due_at)):
        return replace(reckoning, silence=f"The manager may vary your slots, but you keep the right of appeal. {fault}")
    return reckoning


def _when_due(deadline: Deadline) -> Reckoning:
    variation = NetworkRailVariation.of(deadline.case)
    if deadline.name == "bid" and variation.bids_by:
        return on_agreed_date(deadline, variation.bids_by)
    if deadline.working_days:
        return _in_a_set_period(deadline, deadline.working_days)
    return _at_its_milestone(deadline, variation.week)


def _in_a_set_period(deadline: Deadline, working_days: int) -> Reckoning:
    start = deadline.started_at
    calendar = deadline.case.network.calendar
    # A step that starts as the one before it closes counts from that day.
    if start == calendar.close(london_date(start)):
        period = calendar.after(london_date(start), working_days)
    else:
        period = calendar.within(start, working_days)
    return explain([f"It runs from {show_instant(start)}."], period)


def _at_its_milestone(deadline: Deadline, week: date) -> Reckoning:
    case = deadline.case
    start = deadline.started_at
    due_at = milestone(case.network, week, deadline.name)
    working = (
        f"It is TW-{STEPS[deadline.name].weeks_before} of the week from {show_date(week)}. "
        "The reading of National 3.1.3 is assumed: it can also mean a week earlier."
    )
    notice_was_late = deadline.name in _NOTICE_OF and start >= milestone(case.network, week, _NOTICE_OF[deadline.name])
    if notice_was_late:
        least = explain([working, _LATE_NOTICE], case.network.calendar.within(start, AT_LEAST.on(case).value))
        if least.due_at > due_at:
            return replace(least, assumed=True)
    return Reckoning(max(due_at, start), (working,), assumed=EARLIER.on(case).assumed)
