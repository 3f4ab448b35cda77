"""A variation's restrictions of use: as proposed, as a decision or an appeal changes them, and in the register."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Self

from consultations.actions.deciding import REJECT, DecideForm
from consultations.models import Case, Event
from consultations.record.step import Step
from consultations.record.wording import Row
from planning.dates.working_days import london_date
from planning.phrases import show_date
from proposals.models import NetworkRailVariation
from proposals.register.announcing import announce_changes
from proposals.register.modifying import ModifyingForm
from proposals.restrictions import Item
from rulebook import restrictions as register


@dataclass(frozen=True)
class Imposed:
    """One restriction, in the shape that `ModifyingForm` takes."""

    after: Item

    def with_after(self, item: Item) -> Self:
        return type(self)(item)

    def as_row(self) -> Row:
        return Row("Restriction", self.after.in_words())


# By their numbers in the proposal.
Restrictions = Mapping[int, Imposed]


def proposed(case: Case) -> dict[int, Imposed]:
    return {row.number: Imposed(Item.of(row.terms)) for row in NetworkRailVariation.of(case).restriction_rows.all()}


def standing(case: Case) -> dict[int, Imposed]:
    """Those that the register holds, as decided or as varied on appeal."""
    return {entry.item: Imposed(Item.of(entry.terms)) for entry in register.entries_of(case.reference)}


def why_not_in_week(number: int, starts: date, ends: date, week: date) -> str:
    is_outside = starts > week + timedelta(days=6) or ends < week
    return f"Restriction {number} is not in the week from {show_date(week)}." if is_outside else ""


def hold_to_its_week(form: ModifyingForm, restrictions: Restrictions) -> None:
    week = NetworkRailVariation.of(form.case).week
    for number, restriction in restrictions.items():
        item = restriction.after
        if why := why_not_in_week(number, london_date(item.starts), london_date(item.ends), week):
            form.add_error(None, why)


class RestrictionsDecisionForm(DecideForm, ModifyingForm):
    """Cleans to the restrictions `adopted`, as an event stores them."""

    modifying = ("declined", "modified", "modification")

    def prepare(self) -> None:
        super().prepare()
        self.offer_changes(proposed(self.case))
        self.fields["declined"].label = "Restrictions that you do not adopt"
        self.fields["modified"].label = "Restrictions that you modify"
        self.fields["modification"].label = "Other modifications"
        self.fields["modification"].help_text = "In words, which do not change what enters the register."

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        adopted = self.changes_adopted(proposed(self.case))
        data.pop("modified", None)
        if data.get("declined") and not adopted:
            self.add_error("outcome", "You adopt none of the restrictions, so reject the proposal.")
        if data.get("outcome") == REJECT:
            adopted = {}
        if self.was_given("modified"):
            self.hold_to_its_railway(adopted)
            hold_to_its_week(self, adopted)
        data["adopted"] = [{"change": number} | restriction.after.stored() for number, restriction in adopted.items()]
        data["is_modified_as_data"] = self.was_given("declined") or self.was_given("modified")
        return data


@dataclass(frozen=True)
class _Decision:
    adopted: list[dict[str, Any]] | None = None
    modification: str = ""
    is_modified_as_data: bool = False


def enter_as_decided(step: Step) -> None:
    """It tells the manager of the trains in their way."""
    case = step.case
    decision = step.input(_Decision)
    items = {number: restriction.after for number, restriction in proposed(case).items()}
    if decision.is_modified_as_data:
        items = {stored["change"]: Item.read(stored) for stored in decision.adopted or ()}
    in_words = bool(decision.modification) and not decision.is_modified_as_data
    announce_changes(step, register.enter(case.reference, case.network, items, step.at, modified_in_words=in_words))


def enter_as_varied(step: Step, varied: Restrictions) -> list[str]:
    """One that is unchanged keeps its entry. Gives the clashes."""
    case = step.case
    before = standing(case)
    items = {number: restriction.after for number, restriction in varied.items()}
    for entry in register.entries_of(case.reference):
        if varied.get(entry.item) == before[entry.item]:
            items[entry.item] = Item.of(entry.as_entered)
    return announce_changes(step, register.enter(case.reference, case.network, items, step.at, on_appeal=True))


def withdraw(step: Step) -> None:
    announce_changes(step, register.withdraw(step.case.reference, step.at))


def describe_decision(event: Event) -> list[Row]:
    """The restrictions are listed only where they differ from the proposal."""
    if not event.data.get("is_modified_as_data"):
        return []
    return [
        Row("Restrictions not adopted", ", ".join(event.data["declined"])),
        *(Row(f"Restriction {stored['change']}", Item.read(stored).in_words()) for stored in event.data["adopted"]),
    ]
