"""The manager requires revised bids, and operators send them or lose their appeal (National 3.2.5 to 3.2.8)."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from consultations.actions.responding import notice_was_given, withhold
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choices, Day, Files, Text
from consultations.models import Audience, Case, Deadline, Event
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, instant, words_for
from consultations.refusals import OutOfRole
from participants.models import Organisation
from planning.dates.working_days import london_date
from planning.phrases import show_date
from proposals.fields import schedule_files
from proposals.models import NetworkRailVariation
from proposals.nr_variation.weeks import milestone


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


def was_required(access: Access, at: datetime) -> None:
    required_of = bidders(access.case)
    if required_of and access.organisation not in required_of:
        raise OutOfRole(f"No revised bid was required of {access.organisation}.")


def bid(step: Step) -> None:
    details = step.input(_BidInput).details
    stored = [file for name in ("schedules", "evidence") for file in attachments.store(step, name, Audience.RESPONSE)]
    NetworkRailVariation.of(step.case).note_bid(step.party, details)
    restored = step.case.consultees.filter(organisation=step.party, may_appeal=False).update(may_appeal=True)
    data = {"details": details, "files": attachments.listed(stored), "restored": bool(restored)}
    step.record("bid", data, audience=Audience.RESPONSE, about=step.party)


def all_have_bid(step: Step) -> bool:
    return NetworkRailVariation.of(step.case).all_have_bid()


def no_bid(step: Step, deadline: Deadline) -> Deadline.State:
    if not notice_was_given(deadline):
        return withhold(step, deadline)
    step.case.consultees.filter(organisation=deadline.holder).update(may_appeal=False)
    step.record("no_bid", {"due_at": deadline.due_at}, audience=Audience.RESPONSE, about=deadline.about)
    return Deadline.State.EXPIRED


def close_bids(step: Step, deadline: Deadline) -> Deadline.State:
    step.record("bids_closed", {"required": deadline.name != "require"}, tell=step.case.managers)
    return Deadline.State.EXPIRED


@words_for("bid_required")
def _required(event: Event) -> Entry:
    rows = [Row("What must be revised", event.data["aspects"]), Row("Reasons", event.data["reasons"])]
    return Entry(f"A revised bid is required of {event.about}", rows, "Revised bid required")


@words_for("bid")
def _bid(event: Event) -> Entry:
    restored = "It arrived in time, so the right of appeal is restored." if event.data["restored"] else ""
    return Entry(
        f"Revised bid from {event.about}",
        [Row("Bid", event.data["details"]), files_row(event), Row("Correction", restored)],
        confirmation=f"The revised bid from {event.about} is recorded. {restored}".strip(),
    )


@words_for("no_bid")
def _no_bid(event: Event) -> Entry:
    why = f"No bid arrived before {instant(event.data['due_at'])} (National 3.2.8)."
    return Entry(f"The manager may vary {event.about}'s slots, with no appeal", [Row("Why", why)], "No revised bid")


@words_for("bids_closed")
def _closed(event: Event) -> Entry:
    what = "for revised bids" if event.data["required"] else "to require revised bids"
    return Entry(f"The time {what} has ended", subject="Ready to decide")
