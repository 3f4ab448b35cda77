"""A variation's outcome. Its decision holds paths and enters restrictions, and its publication changes the slots."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from consultations.clocks import deadlines
from consultations.forms.base import ActionForm
from consultations.forms.fields import Text
from consultations.models import Audience, Case, Deadline, Event
from consultations.outcomes import Outcome
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, files_row, words_for
from planning.dates.running_dates import Dates
from planning.trains import copies
from planning.trains.slot_changes import REMOVE, SlotChange, resolved
from proposals import slots
from proposals.models import NetworkRailVariation, SlotRequest
from proposals.nr_variation import limits, publishing, restricting
from proposals.register.modifying import VaryingForm
from proposals.tovr.request import listed
from proposals.undoing_slots import undo_grants
from rulebook import timetables
from rulebook.timetables import undoing

_CLOCKS = ("confirm", "publish")


def leaving_out(help_text: str) -> Text:
    return Text("Trains to leave out", f"Their uids, with spaces between. {help_text}", required=False, max_length=8000)


def uids_left_out(form: ActionForm, varied: Sequence[SlotChange]) -> list[str]:
    """Those typed in the field `leave_out`."""
    uids: list[str] = form.cleaned_data.get("leave_out", "").replace(",", " ").split()
    known = {change.schedule.uid for change in varied}
    if unknown := [uid for uid in uids if uid not in known]:
        form.add_error("leave_out", f"The decision does not vary {', '.join(unknown)}.")
    return uids


def check_afresh(step: Step, changes: Sequence[SlotChange]) -> dict[str, Any]:
    """Refuses changes that have an error. Otherwise gives what an event says of them."""
    report = slots.fresh_check(step.case, changes)
    errors = [finding for finding in report.findings if finding.severity == "error"]
    slots.refuse_errors(errors, "Upload the slots with that put right.")
    return slots.summary(changes) | {"not_checked": [item["reason"] for item in report.not_checked]}


class VariationOutcomeForm(VaryingForm):
    """Cleans to the restrictions as `varied`, the panel's `slots`, and the uids that are `left_out`."""

    variations = slots.slot_files(
        "Train slots as the panel varied them", "Each replaces the decision on its own uid, and the others stand."
    )
    leave_out = leaving_out("They run as if the decision had not varied them.")
    varying = (*VaryingForm.varying, "variations", "leave_out")

    def prepare(self) -> None:
        super().prepare()
        self.fields["declined"].label = "Restrictions that the panel struck out"
        self.fields["modified"].label = "Restrictions that the panel varied"

    def proposed_changes(self) -> restricting.Restrictions:
        return restricting.proposed(self.case)

    def standing_changes(self) -> restricting.Restrictions:
        return restricting.standing(self.case)

    def check_variation(self) -> None:
        super().check_variation()
        if self.was_given("modified"):
            restricting.hold_to_its_week(self, self.cleaned_data["varied"])

    def check_other_changes(self) -> bool:
        data = self.cleaned_data
        varied = SlotRequest.of(self.case).in_effect
        given = publishing.with_decided_uids(slots.uploaded(data.get("variations", ())), varied)
        given = [change if change.action == REMOVE else replace(change, action="") for change in given]
        held = timetables.slots_by_uid(self.case.network, given)
        if NetworkRailVariation.of(self.case).is_published:
            # The panel may bring back a slot that the publication removed.
            for change in varied:
                if change.action == REMOVE and change.schedule.uid in held:
                    running = held[change.schedule.uid]
                    held[change.schedule.uid] = [*running, *copies.less([change.schedule], copies.dates_of(running))]
        data["slots"], problems = slots.resolve_against(given, held)
        problems += limits.Limits(self.case, data["slots"], held).faults(self.at)
        slots.report_problems(self, problems)
        data["left_out"] = uids_left_out(self, varied)
        replaced = {change.schedule.uid for change in given}
        before = [change for change in varied if change.schedule.uid in replaced]
        return bool(self.errors or data["left_out"] or publishing.differing_uids(before, data["slots"]))


@dataclass(frozen=True)
class _PanelsVariation:
    varied: restricting.Restrictions
    slots: list[SlotChange] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


class VariedSlots(Outcome[Sequence[SlotChange]]):
    def is_in_effect(self, case: Case) -> bool:
        return NetworkRailVariation.of(case).is_in_effect

    def enter(self, step: Step, decided: Sequence[SlotChange]) -> None:
        with _holding(step, decided):
            restricting.enter_as_decided(step)

    def take_back(self, step: Step) -> Sequence[str]:
        case = step.case
        NetworkRailVariation.of(case).note_effect(is_in_effect=False)
        deadlines.retire(step, case.deadlines.filter(name__in=_CLOCKS, state__in=Deadline.RUNNING))
        restricting.withdraw(step)
        slots.release(case)
        return slots.revoke(case, step.at)

    def enter_variation(self, step: Step) -> Sequence[str]:
        case = step.case
        determined = step.input(_PanelsVariation)
        given = slots.with_uids(determined.slots)
        uids = {*determined.left_out, *(change.schedule.uid for change in given)}
        request = SlotRequest.of(case)
        standing = [change for change in request.in_effect if change.schedule.uid not in uids]
        limits.tell_other_managers(step, given)
        if NetworkRailVariation.of(case).is_published:
            # The restrictions come first, so that the new slots are checked against them. The hold keeps the slots
            # that are about to change off the list of trains in their way.
            slots.hold(case, given)
            clashes = restricting.enter_as_varied(step, determined.varied)
            slots.release(case)
            clashes += _publish_again(step, given, uids)
            request.save_granted([*standing, *given])
        else:
            with _holding(step, publishing.as_things_stand(case, standing, step.at).changes + given):
                clashes = restricting.enter_as_varied(step, determined.varied)
        if uids:
            files = attachments.listed(attachments.store(step, "variations", Audience.EVERYONE))
            step.record("slots_varied", slots.summary(given) | {"left_out": determined.left_out, "files": files})
        return clashes

    def forget_decision(self, step: Step) -> None:
        NetworkRailVariation.of(step.case).forget_publication()
        request = SlotRequest.of(step.case)
        request.save_requested([])
        request.save_granted([])
        deadlines.restart(step, *_CLOCKS)


VARIED_SLOTS = VariedSlots()


@contextmanager
def _holding(step: Step, changes: Sequence[SlotChange]) -> Iterator[None]:
    """Enter the restrictions inside it. The check comes last, so that its trains meet those. An error undoes it all."""
    SlotRequest.of(step.case).save_requested(changes)
    slots.hold(step.case, changes)
    yield
    check_afresh(step, changes)
    NetworkRailVariation.of(step.case).note_effect(is_in_effect=True)


def _publish_again(step: Step, given: Sequence[SlotChange], uids: set[str]) -> list[str]:
    """The panel's slots take the place of those published for these uids, but not of a later case's. Gives clashes."""
    case = step.case
    overtaken = undoing.overtaken(case.reference, uids)
    covered: dict[str, Dates] = {}
    for change in given:
        train = change.schedule
        covered[train.uid] = (train.dates - overtaken.get(train.uid, Dates())) | covered.get(train.uid, Dates())
    clashes = undo_grants(case, step.at, uids, kept=covered)

    held = timetables.slots_by_uid(case.network, given)
    changes = []
    for change in given:
        running = held[change.schedule.uid]
        dates = covered[change.schedule.uid]
        if change.action == REMOVE:
            dates &= copies.dates_of(running)
        for train in copies.cut_to([change.schedule], dates):
            changes.append(resolved(SlotChange(REMOVE if change.action == REMOVE else "", train), running))
    check_afresh(step, changes)
    timetables.apply(case.network, changes, case.reference)
    return clashes


@words_for("slots_varied", is_outcome=True)
def _varied(event: Event) -> Entry:
    rows = [
        Row("Varied slots", listed(event.data["slots"])),
        Row("No longer varied", ", ".join(event.data["left_out"])),
        files_row(event),
    ]
    return Entry("The slots are varied as the panel determined", rows, "Slots varied on appeal")
