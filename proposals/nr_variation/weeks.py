"""When each step of a variation is due: at its TW milestone, or in a period that the manager set."""

from dataclasses import replace
from datetime import date, datetime

from consultations.clocks.figures import Figure
from consultations.clocks.timing import Reckoning, Until, explain, on_agreed_date
from consultations.models import Deadline
from participants.models import Network
from planning.dates.milestones import at_five, tw_minus
from planning.dates.working_days import london_date
from planning.phrases import show_date, show_instant

# By clock: its milestone, and the step in words.
STEPS = {
    "notify": (30, "Propose the restrictions"),
    "respond": (26, "Respond"),
    "require": (22, "Require revised bids"),
    "bid": (18, "Send a revised bid"),
    "decide": (14, "Decide"),
    "confirm": (13, "Accept or dispute the decision"),
    "publish": (12, "Publish the variations"),
}
_FOLLOWS = {"respond": "notify", "bid": "require", "confirm": "decide"}
_LATE_NOTICE = "The notice came late, so a least period applies. That is assumed, as the published rules give none."
EARLIER = Figure("variation_weeks_earlier", "Variation: TW-n is read as earlier by", 0, True, "week", least=0)
AT_LEAST = Figure("variation_least", "Variation: an operator's least time after a late notice", 5, assumed=True)


def milestone(network: Network, week: date, clock: str) -> datetime:
    return at_five(tw_minus(week, STEPS[clock][0] + EARLIER.at(network)[0]))


def by_milestone(clock: str) -> Until:
    return Until(f"TW-{STEPS[clock][0]}, or the period that the manager set", _reckon)


def _reckon(deadline: Deadline) -> Reckoning:
    case, start, calendar = deadline.case, deadline.started_at, deadline.case.network.calendar
    if deadline.name == "bid" and case.facts.get("bids_by"):
        return on_agreed_date(deadline, date.fromisoformat(case.facts["bids_by"]))
    if deadline.working_days:
        # A step that starts as the one before it closes counts from that day.
        closed = start == calendar.close(london_date(start))
        period = (
            calendar.after(london_date(start), deadline.working_days)
            if closed
            else calendar.within(start, deadline.working_days)
        )
        return explain([f"It runs from {show_instant(start)}."], period)
    week = date.fromisoformat(case.content["week"])
    working = (
        f"It is TW-{STEPS[deadline.name][0]} of the week from {show_date(week)}. "
        "The reading of National 3.1.3 is assumed: it can also mean a week earlier."
    )
    reckoning = Reckoning(milestone(case.network, week, deadline.name), (working,), EARLIER.on(case)[1])
    if deadline.name in _FOLLOWS and start >= milestone(case.network, week, _FOLLOWS[deadline.name]):
        least = explain(
            [working, _LATE_NOTICE],
            calendar.within(start, AT_LEAST.on(case)[0]),
        )
        if least.due_at > reckoning.due_at:
            return replace(least, assumed=True)
    return replace(reckoning, due_at=max(reckoning.due_at, start))
