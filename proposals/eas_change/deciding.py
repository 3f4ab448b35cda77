"""The decision on an access change, and what an appeal's panel makes of it."""

from dataclasses import dataclass
from typing import Any

from consultations.actions.deciding import MODIFY, REJECT, DecideForm, announce, decision_with_files
from consultations.models import Audience, Event
from consultations.record.step import Step
from consultations.record.wording import Row
from proposals.eas_change.outcome import OUTCOME, Adopted, Decided, standing_changes
from proposals.eas_change.snapshot import Opportunity
from proposals.models import EasChange
from proposals.register.modifying import ModifyingForm, VaryingForm


@dataclass(frozen=True)
class _DecisionInput:
    outcome: str
    adopted: Adopted
    is_modified_as_data: bool


class AccessDecisionForm(DecideForm, ModifyingForm):
    """Cleans to the changes `adopted`."""

    field_order = ("outcome", "declined", "modified", "modification")
    modifying = ("declined", "modified", "modification")

    def prepare(self) -> None:
        super().prepare()
        self.change = EasChange.of(self.case)
        self.proposed = self.change.proposed()
        self.offer_changes(self.proposed)
        if self.proposed:
            self.fields["modification"].label = "Other modifications"
            self.fields["modification"].help_text = "In words, which do not change what enters the register."

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        adopted = self.changes_adopted(self.proposed)
        data.pop("modified", None)
        if data.get("declined") and not adopted and not self.change.statement:
            self.add_error("outcome", "You adopt none of the changes, so reject the proposal.")
        if data.get("outcome") == REJECT:
            adopted = {}
        self.hold_to_its_railway(adopted)
        is_modified_as_data = self.was_given("declined") or self.was_given("modified")
        return data | {"adopted": adopted, "is_modified_as_data": is_modified_as_data}


class AccessOutcomeForm(VaryingForm):
    def proposed_changes(self) -> Adopted:
        return EasChange.of(self.case).proposed()

    def standing_changes(self) -> Adopted:
        return standing_changes(self.case)


def decide_and_enter(step: Step) -> None:
    entered = step.input(_DecisionInput)
    adopted = [{"change": number} | opportunity.stored() for number, opportunity in entered.adopted.items()]
    announce(step, decision_with_files(step, Audience.EVERYONE) | {"adopted": adopted})
    if entered.adopted:
        in_words = entered.outcome == MODIFY and not entered.is_modified_as_data
        OUTCOME.apply(step, Decided(entered.adopted, is_modified_in_words=in_words))


def describe_decision(event: Event) -> list[Row]:
    """The changes are listed only where they differ from the proposal."""
    if not event.data.get("is_modified_as_data"):
        return []
    rows = {stored["change"]: Opportunity.read(stored).as_row() for stored in event.data["adopted"]}
    return [
        Row("Changes not adopted", ", ".join(event.data["declined"])),
        *(Row(f"{number}. {row.label}", row.text) for number, row in rows.items()),
    ]
