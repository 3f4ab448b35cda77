"""The decision on a variation, its acceptance or dispute, and its publication (National 3.2.7 to 3.2.11)."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from consultations.actions.deciding import (
    ACCEPT,
    MODIFY,
    OUTCOMES,
    REJECT,
    SET_ASIDE,
    announce,
    decision_with_files,
)
from consultations.clocks import deadlines
from consultations.clocks.reminders import escalate
from consultations.forms.base import ActionForm
from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Choice, Dropdown, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Group
from consultations.models import Audience, Case, Deadline, Event
from consultations.outcomes import GIVE_EFFECT
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, files_row, words_for
from consultations.refusals import OutOfTurn
from participants.models import Organisation
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.models import NetworkRailVariation, SlotRequest
from proposals.nr_variation import effect, limits, publishing, restricting
from proposals.tovr.request import listed
from rulebook import timetables

_AMENDING = "A uid that is in the timetable amends that slot, and a change column can remove it."


class SlotsForm(ActionForm):
    """Cleans the files in `variations` to `slots`, the changes that they hold."""

    def clean_slots(self) -> None:
        data = self.cleaned_data
        decided = SlotRequest.of(self.case).requested
        given = publishing.with_decided_uids(slots.uploaded(data.get("variations", ())), decided)
        data["slots"], problems = slots.resolve(given, self.case.network)
        problems += limits.Limits(self.case, data["slots"]).faults(self.at)
        consulted = set(self.case.consultees.values_list("organisation", flat=True))
        consulted.update(self.case.appeals.values_list("organisation", flat=True))
        for change in data["slots"]:
            if change.schedule.points and change.schedule.operator not in consulted:
                problems.append(f"{change.source}: {change.schedule.operator} has not been consulted (3.2.2).")
        slots.report_problems(self, problems)


class VariationDecisionForm(restricting.RestrictionsDecisionForm, SlotsForm):
    bids = Group("Answer each revised bid", "By the operator's code.")
    variations = slots.slot_files("Varied train slots", f"They enter the timetable when you publish. {_AMENDING}")
    field_order = ("outcome", "declined", "modified", "modification", "reasons", "bids", "answers", "variations")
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
    intro = (
        "The decided slots are checked again, and then enter the working timetable. A train can differ from the "
        "decision only if its operator disputed it, it can no longer run as decided, or an appeal varied it (3.2.11)."
    )
    commentary = Text(
        "Commentary", "What differs from the permanent timetable, and any flexing or rejection (3.3.3).", rows=4
    )
    variations = slots.slot_files("Varied train slots", f"Only to replace all those of the decision. {_AMENDING}")
    leave_out = effect.leaving_out("They run as if the decision had not varied them.")

    def clean(self) -> dict[str, Any]:
        self.clean_slots()
        return self.cleaned_data | {"left_out": effect.uids_left_out(self, SlotRequest.of(self.case).requested)}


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
    left_out: list[str] = field(default_factory=list)


def decide_variation(step: Step) -> None:
    timetables.lock()
    changes = slots.with_uids(step.input(_SlotsInput).slots)
    SlotRequest.of(step.case).save_requested(changes)
    about_slots = effect.check_afresh(step, changes)
    limits.tell_other_managers(step, changes)
    attachments.store(step, "variations", Audience.EVERYONE)
    decision = decision_with_files(step, Audience.EVERYONE) | about_slots
    # The event lists the slots that these files hold.
    del decision["variations"]
    announce(step, decision)
    if step.case.outcome != REJECT:
        effect.VARIED_SLOTS.apply(step, changes)


def confirm(step: Step) -> None:
    confirmation = step.input(_ConfirmationInput)
    later = step.case.events.filter(code="confirmed", about=step.party, effective_at__gt=step.at, correction=None)
    step.record(
        "confirmed",
        {"position": confirmation.position, "reasons": confirmation.reasons, "superseded": later.exists()},
        audience=Audience.RESPONSE,
        about=step.party,
        tell=[step.party, *step.case.managers],
    )


def unconfirmed(step: Step, deadline: Deadline) -> Deadline.State:
    step.record(
        "no_response",
        {"due_at": deadline.due_at},
        audience=Audience.RESPONSE,
        about=deadline.about,
        tell=[deadline.holder, *step.case.managers],
    )
    return Deadline.State.EXPIRED


def consultees_to_confirm(case: Case) -> list[Organisation]:
    consulted = [consultee.organisation for consultee in case.consultees.select_related("organisation")]
    return [] if case.outcome == SET_ASIDE else consulted


def manager_to_publish(case: Case) -> list[Organisation]:
    return [case.network.manager] if NetworkRailVariation.of(case).is_in_effect else []


def unpublished(step: Step, deadline: Deadline) -> Deadline.State:
    """A variation that was rejected under an earlier release may still have this clock."""
    return escalate(step, deadline) if manager_to_publish(step.case) else Deadline.State.CANCELLED


def ready_to_publish(access: Access, at: datetime) -> None:
    case = access.case
    variation = NetworkRailVariation.of(case)
    if not variation.is_in_effect:
        ended = "set aside on appeal" if case.outcome == SET_ASIDE else "rejected"
        raise OutOfTurn(f"The variation was {ended}, so there is nothing to publish.", publishing.CLAUSE)
    if variation.is_published:
        raise OutOfTurn("The variations have been published.")
    if case.deadlines.filter(name="confirm", state=Deadline.State.OPEN).exists():
        raise OutOfTurn("Operators still have time to accept or dispute the decision.", "National 3.2.10")


def publish(step: Step) -> None:
    case = step.case
    publication = step.input(_PublicationInput)
    variation = NetworkRailVariation.of(case)
    timetables.lock()
    decided = publishing.as_things_stand(case, variation.request.requested, step.at)
    given = slots.with_uids(publication.slots) or decided.changes
    changes = [change for change in given if change.schedule.uid not in publication.left_out]
    differing = publishing.differing_uids(decided.changes, changes)
    if differing and not _gives_effect_to_an_appeal(step):
        publishing.Replacement(case, decided.changes).refuse_unless_allowed(changes)
    about_slots = effect.check_afresh(step, changes)
    limits.tell_other_managers(step, changes)
    slots.release(case)
    slots.grant(case, changes)
    variation.note_publication()
    data = {
        "commentary": publication.commentary,
        "differing": differing,
        "lapsed": decided.lapsed,
        "files": attachments.listed(attachments.store(step, "variations", Audience.EVERYONE)),
    }
    step.record("published", about_slots | data)


def _gives_effect_to_an_appeal(step: Step) -> bool:
    """A panel's variation that was recorded in words alone is entered by the slots that are then published."""
    if not step.case.appeals.filter(awaits_effect=True).update(awaits_effect=False):
        return False
    deadlines.meet(step, GIVE_EFFECT)
    return True


def describe_decision(event: Event) -> list[Row]:
    return [*restricting.describe_decision(event), *describe_slots(event)]


def describe_slots(event: Event) -> list[Row]:
    return [Row("Varied slots", listed(event.data["slots"])), Row("Not checked", listed(event.data["not_checked"]))]


@words_for("confirmed", is_outcome=True)
def _confirmed(event: Event) -> Entry:
    superseded = "A later answer had arrived, and that one counts." if event.data.get("superseded") else ""
    rows = [Row("Reasons", event.data["reasons"]), Row("Superseded", superseded)]
    return Entry(f"{event.about} {event.data['position']}s the decision", rows)


@words_for("published", is_outcome=True)
def _published(event: Event) -> Entry:
    rows = [
        Row("Commentary", event.data["commentary"]),
        *describe_slots(event),
        Row("Not as decided", ", ".join(event.data.get("differing", ()))),
        Row("Left out", listed(event.data.get("lapsed", []))),
        files_row(event),
    ]
    return Entry("The variations are published", rows, "Variations published")
