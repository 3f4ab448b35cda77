"""The decision on a variation, its acceptance or dispute, and its publication (National 3.2.7 to 3.2.11)."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from consultations.actions.deciding import (
    ACCEPT,
    MODIFY,
    OUTCOMES,
    REJECT,
    SET_ASIDE,
    DecideForm,
    announce,
    decision_with_files,
)
from consultations.forms.base import ActionForm
from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Choice, Dropdown, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Group
from consultations.models import Audience, Deadline, Event
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, words_for
from consultations.refusals import OutOfTurn
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.models import NetworkRailVariation, SlotRequest
from proposals.tovr.request import listed

_AMENDING = "A uid that is in the timetable amends that slot, and a change column can remove it."


class SlotsForm(ActionForm):
    """Cleans the files in `variations` to `slots`, the changes that they hold."""

    def clean_slots(self) -> None:
        data = self.cleaned_data
        data["slots"], problems = slots.resolve(slots.uploaded(data.get("variations", ())), self.case.network)
        consulted = set(self.case.consultees.values_list("organisation", flat=True))
        for change in data["slots"]:
            if change.schedule.operator not in consulted:
                problems.append(f"{change.source}: {change.schedule.operator} has not been consulted (3.2.2).")
        slots.report_problems(self, problems)


class VariationDecisionForm(DecideForm, SlotsForm):
    bids = Group("Answer each revised bid", "By the operator's code.")
    variations = slots.slot_files("Varied train slots", f"They enter the timetable when you publish. {_AMENDING}")
    field_order = ("outcome", "modification", "reasons", "bids", "answers", "variations")
    shown_for = {"variations": Unless("outcome", REJECT)}

    def prepare(self) -> None:
        super().prepare()
        choices = {"": "Choose", ACCEPT: "Accept", MODIFY: "Modify", REJECT: "Reject"}
        self.group("bids").help_text = ""
        conditions = {}
        for bid in NetworkRailVariation.of(self.case).bids_received():
            bidder = bid.operator
            self.group("bids").parts[bidder.pk] = Dropdown(f"Bid from {bidder}", choices, bid.details)
            label = f"Reasons for modifying or rejecting the bid from {bidder}"
            self.group("answers").parts[f"{bidder.pk}_bid"] = Text(label, rows=2, required=False)
            conditions[f"{bidder.pk}_bid"] = When(f"bids.{bidder.pk}", MODIFY, REJECT)
        self.group("answers").shown_for = conditions
        self.group("answers").sometimes_needed = tuple(conditions)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        self.clean_slots()
        if data["slots"] and data.get("outcome") == REJECT:
            self.add_error("outcome", "You gave varied slots, but a rejected proposal varies none.")
        data.pop("bids", None)
        answers = self.group("answers")
        for code, outcome in self.group("bids").sound().items():
            reasons = answers.sound().get(f"{code}_bid", "")
            if outcome != ACCEPT and not reasons and f"{code}_bid" not in answers.unsound():
                self.add_error(None, f"Give your reasons for modifying or rejecting the bid from {code} (3.2.7).")
            if self.is_sound("answers"):
                data["answers"][f"{code}_bid"] = f"{OUTCOMES[outcome]}. {reasons}".strip()
        return data


class ConfirmForm(ActionForm):
    intro = "Disputing the decision is not an appeal. To appeal, use Appeal on the case page as well."
    position = Choice("The decision", {"accept": "We accept it", "dispute": "We dispute it"})
    reasons = Text("Reasons", "Needed if you dispute it.", rows=3, required=False)
    needed_when = {"reasons": Needed(When("position", "dispute"), "Give your reasons.")}


class PublishForm(SlotsForm):
    intro = "The varied slots are checked again, and then enter the working timetable."
    commentary = Text(
        "Commentary", "What differs from the permanent timetable, and any flexing or rejection (3.3.3).", rows=4
    )
    variations = slots.slot_files("Varied train slots", f"Only to replace those of the decision. {_AMENDING}")

    def clean(self) -> dict[str, Any]:
        self.clean_slots()
        return self.cleaned_data


@dataclass(frozen=True)
class _SlotsInput:
    slots: list[SlotChange]


@dataclass(frozen=True)
class _ConfirmationInput:
    position: str
    reasons: str


@dataclass(frozen=True)
class _PublicationInput:
    slots: list[SlotChange]
    commentary: str


def _check_afresh(step: Step, changes: list[SlotChange]) -> dict[str, Any]:
    """Refuses changes that have an error. Otherwise gives what an event says of them."""
    report = slots.fresh_check(step.case, changes)
    errors = [finding for finding in report.findings if finding.severity == "error"]
    slots.refuse_errors(errors, "Upload the slots with that put right.")
    return slots.summary(changes) | {"not_checked": [item["reason"] for item in report.not_checked]}


def decide_variation(step: Step) -> None:
    changes = slots.with_uids(step.input(_SlotsInput).slots)
    SlotRequest.of(step.case).save_requested(changes)
    about_slots = _check_afresh(step, changes)
    attachments.store(step, "variations", Audience.EVERYONE)
    decision = decision_with_files(step, Audience.EVERYONE) | about_slots
    # The event lists the slots that these files hold.
    del decision["variations"]
    announce(step, decision)


def confirm(step: Step) -> None:
    confirmation = step.input(_ConfirmationInput)
    step.record(
        "confirmed",
        {"position": confirmation.position, "reasons": confirmation.reasons},
        audience=Audience.RESPONSE,
        about=step.party,
        tell=[step.party, *step.case.network.managers],
    )


def unconfirmed(step: Step, deadline: Deadline) -> Deadline.State:
    step.record(
        "no_response",
        {"due_at": deadline.due_at},
        audience=Audience.RESPONSE,
        about=deadline.about,
        tell=[deadline.holder, *step.case.network.managers],
    )
    return Deadline.State.EXPIRED


def ready_to_publish(access: Access, at: datetime) -> None:
    if NetworkRailVariation.of(access.case).is_published:
        raise OutOfTurn("The variations have been published.")
    if access.case.deadlines.filter(name="confirm", state=Deadline.State.OPEN).exists():
        raise OutOfTurn("Operators still have time to accept or dispute the decision.", "National 3.2.10")


def publish(step: Step) -> None:
    case = step.case
    publication = step.input(_PublicationInput)
    variation = NetworkRailVariation.of(case)
    decided = [] if case.outcome == SET_ASIDE else variation.request.requested
    changes = slots.with_uids(publication.slots) or decided
    about_slots = _check_afresh(step, changes)
    slots.grant(case, changes)
    variation.note_publication()
    files = attachments.listed(attachments.store(step, "variations", Audience.EVERYONE))
    step.record("published", about_slots | {"commentary": publication.commentary, "files": files})


def describe_slots(event: Event) -> list[Row]:
    return [Row("Varied slots", listed(event.data["slots"])), Row("Not checked", listed(event.data["not_checked"]))]


@words_for("confirmed", is_outcome=True)
def _confirmed(event: Event) -> Entry:
    return Entry(f"{event.about} {event.data['position']}s the decision", [Row("Reasons", event.data["reasons"])])


@words_for("published", is_outcome=True)
def _published(event: Event) -> Entry:
    rows = [Row("Commentary", event.data["commentary"]), *describe_slots(event), files_row(event)]
    return Entry("The variations are published", rows, "Variations published")
