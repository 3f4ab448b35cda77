"""The manager requires revised bids, and operators send them or lose their appeal (National 3.2.5 to 3.2.8)."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from consultations.actions.deciding import once_all_have_answered
from consultations.actions.responding import withhold
from consultations.actions.stages import APPEALED, CLOSED, CONSULTING, DECIDED, DECIDING, REDECIDING
from consultations.clocks import deadlines, notice
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choices, Day, Files, Text
from consultations.models import Audience, Case, Deadline, Event
from consultations.procedure import Action, Branch, Party, to
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, instant, words_for
from consultations.refusals import OutOfRole, OutOfTurn
from participants.models import Organisation
from planning.dates.working_days import london_date
from planning.phrases import show_date, show_instant
from proposals.fields import schedule_files
from proposals.models import NetworkRailVariation
from proposals.nr_variation.weeks import earliest_bid, fault_in_requirement, milestone

REQUIRING = "requiring_bids"
BIDDING = "bidding"


class RequireForm(ActionForm):
    button = "Require the bids"
    consultees = Choices("Who must send a revised bid?")
    aspects = Text("What must be revised?", rows=3)
    reasons = Text("Reasons", rows=3)
    bids_by = Day("Earlier date for bids", "If empty, TW-18 or the period that you set.", required=False)

    def prepare(self) -> None:
        consulted = [consultee.organisation for consultee in self.case.consultees.all()]
        self.offer("consultees", [(operator.pk, str(operator)) for operator in consulted])

    def clean(self) -> dict[str, Any]:
        self.need_future("bids_by")
        bids_by = self.cleaned_data.get("bids_by")
        last = london_date(milestone(self.case.network, NetworkRailVariation.of(self.case).week, "bid"))
        if bids_by and bids_by > last and "bid" not in self.case.periods:
            self.add_error("bids_by", f"It cannot be after TW-18, {show_date(last)} (3.2.6(c)).")
        elif bids_by and bids_by < (first := london_date(earliest_bid(self.case, self.at))):
            self.add_error(
                "bids_by",
                f"Operators need a reasonable period, so it cannot be before {show_date(first)} (3.2.6(c)). "
                "That least period is assumed.",
            )
        return self.cleaned_data


class BidForm(ActionForm):
    intro = "You can send another until your deadline, and the latest counts."
    button = "Send the bid"
    details = Text("Your revised Access Proposal", rows=4)
    schedules = schedule_files("Revised schedules", "The manager sees these.")
    evidence = Files("Other files")


@dataclass(frozen=True)
class _RequirementInput:
    consultees: list[str]
    aspects: str
    reasons: str
    bids_by: date | None


@dataclass(frozen=True)
class _BidInput:
    details: str


def bidders(case: Case) -> list[Organisation]:
    return NetworkRailVariation.of(case).bidders()


def require_bids(step: Step) -> None:
    requirement = step.input(_RequirementInput)
    variation = NetworkRailVariation.of(step.case)
    variation.require_bids(requirement.consultees, by=requirement.bids_by)
    step.case.consultees.filter(organisation__in=requirement.consultees).update(opened_at=None)
    data = {"aspects": requirement.aspects, "reasons": requirement.reasons}
    for bidder in variation.bidders():
        step.record("bid_required", data, audience=Audience.RESPONSE, about=bidder)


def _by_tw_22(access: Access, at: datetime) -> None:
    """If TW-22 had passed when the variation was proposed, the manager set a period in its place."""
    case = access.case
    last = milestone(case.network, NetworkRailVariation.of(case).week, "require")
    if at >= last and "require" not in case.periods:
        raise OutOfTurn(f"A revised bid had to be required by TW-22, {show_instant(last)}.", "National 3.2.6(a)")
    once_all_have_answered(access, at)


def _in_time(access: Access, at: datetime) -> None:
    deadlines.in_time("bid", "send a revised bid")(access, at)
    if access.case.decided_at and at > access.case.decided_at:
        raise OutOfTurn("The decision had been made by then.")


def was_required(access: Access, at: datetime) -> None:
    required_of = bidders(access.case)
    if required_of and access.organisation not in required_of:
        raise OutOfRole(f"No revised bid was required of {access.organisation}.")


def bid(step: Step) -> None:
    details = step.input(_BidInput).details
    stored = [file for name in ("schedules", "evidence") for file in attachments.store(step, name, Audience.RESPONSE)]
    # One that came by post can be recorded after a later one, which still counts.
    later = step.case.events.filter(code="bid", about=step.party, effective_at__gt=step.at)
    superseded = later.filter(correction=None).exists()
    if not superseded:
        NetworkRailVariation.of(step.case).note_bid(step.party, details)
    restored = step.case.consultees.filter(organisation=step.party, may_appeal=False).update(may_appeal=True)
    data = {
        "details": details,
        "files": attachments.listed(stored),
        "restored": bool(restored),
        "superseded": superseded,
        "after_decision": step.case.decided_at is not None,
    }
    step.record("bid", data, audience=Audience.RESPONSE, about=step.party, tell=[step.party, *step.case.managers])


def _is_the_last_awaited(step: Step) -> bool:
    return step.case.stage == BIDDING and all_have_bid(step)


def _restores_an_appeal_after_closing(step: Step) -> bool:
    return step.case.stage == CLOSED and deadlines.current(step.case, notice.APPEAL, step.party) is None


def all_have_bid(step: Step) -> bool:
    return NetworkRailVariation.of(step.case).all_have_bid()


def no_bid(step: Step, deadline: Deadline) -> Deadline.State:
    reached = notice.reached_at(deadline)
    if reached is None or reached >= deadline.due_at:
        return withhold(step, deadline)
    fault = fault_in_requirement(step.case, told_at=reached, due_at=deadline.due_at)
    if not fault:
        step.case.consultees.filter(organisation=deadline.holder).update(may_appeal=False)
    step.record("no_bid", {"due_at": deadline.due_at, "fault": fault}, audience=Audience.RESPONSE, about=deadline.about)
    return Deadline.State.EXPIRED


def close_bids(step: Step, deadline: Deadline) -> Deadline.State:
    step.record("bids_closed", {"required": deadline.name != "require"}, tell=step.case.managers)
    return Deadline.State.EXPIRED


REQUIRE_BIDS = Action(
    name="require_bids",
    label="Require revised bids",
    by=Party.MANAGER,
    stages=(CONSULTING, REQUIRING),
    effect=require_bids,
    form=RequireForm,
    clause="National 3.2.5, 3.2.6",
    leads=to(BIDDING),
    meets=("require",),
    guard=_by_tw_22,
    primary=True,
)
BID = Action(
    name="bid",
    label="Send a revised bid",
    by=Party.CONSULTEE,
    stages=(BIDDING, DECIDING),
    effect=bid,
    form=BidForm,
    clause="National 3.2.6",
    leads=(
        Branch(DECIDING, "every bid is in", _is_the_last_awaited),
        Branch(
            to=DECIDED,
            when="an in-time bid, recorded after the case closed, restores a right of appeal",
            test=_restores_an_appeal_after_closing,
            rare=True,
        ),
    ),
    meets=("bid",),
    entitled=was_required,
    guard=_in_time,
    recordable=True,
    overtaken_in=(DECIDED, APPEALED, REDECIDING, CLOSED),
    primary=True,
)


@words_for("bid_required")
def _required(event: Event) -> Entry:
    rows = [Row("What must be revised", event.data["aspects"]), Row("Reasons", event.data["reasons"])]
    return Entry(f"A revised bid is required of {event.about}", rows, "Revised bid required")


@words_for("bid")
def _bid(event: Event) -> Entry:
    restored = "It arrived in time, so the right of appeal is restored." if event.data["restored"] else ""
    superseded = "A later bid had arrived, and that one counts." if event.data.get("superseded") else ""
    unanswered = "The decision was made without it." if event.data.get("after_decision") else ""
    rows = [
        Row("Bid", event.data["details"]),
        files_row(event),
        Row("Correction", restored),
        Row("Superseded", superseded),
        Row("Recorded after the decision", unanswered),
    ]
    said = [f"The revised bid from {event.about} is recorded.", restored, superseded, unanswered]
    return Entry(
        f"Revised bid from {event.about}",
        rows,
        confirmation=" ".join(filter(None, said)),
    )


@words_for("no_bid")
def _no_bid(event: Event) -> Entry:
    why = f"No bid arrived before {instant(event.data['due_at'])} (National 3.2.8)."
    if fault := event.data.get("fault"):
        headline = f"{event.about} sent no revised bid, and keeps its right of appeal"
        return Entry(headline, [Row("Why", fault)], "No revised bid")
    return Entry(f"The manager may vary {event.about}'s slots, with no appeal", [Row("Why", why)], "No revised bid")


@words_for("bids_closed")
def _closed(event: Event) -> Entry:
    what = "for revised bids" if event.data["required"] else "to require revised bids"
    return Entry(f"The time {what} has ended", subject="Ready to decide")
