"""Reads a PSN amendment from the JSON that events hold, and puts it in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from consultations.record.wording import Row
from planning.formats.psn_sheet import ADD, AMEND, DELETE, SUBSTITUTE
from proposals.restrictions import Item

OPERATIONS = {AMEND: "Amend", ADD: "Add", SUBSTITUTE: "Substitute", DELETE: "Delete"}


@dataclass(frozen=True)
class ItemChange:
    """An item that is added has no `number` or `before`, and one that is deleted has no `after`."""

    operation: str
    number: int | None
    before: Item | None
    after: Item | None
    # What an added or substituted item is numbered, once it is adopted.
    new_number: int | None = None

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "ItemChange":
        return cls(
            operation=stored["operation"],
            number=int(stored["item"]) if stored["item"] else None,
            before=Item.read(stored["before"]) if stored["before"] else None,
            after=Item.read(stored["after"]) if stored["after"] else None,
            new_number=int(stored["new_item"]) if "new_item" in stored else None,
        )

    def stored(self) -> dict[str, Any]:
        stored = {
            "operation": self.operation,
            "item": str(self.number or ""),
            "before": self.before.stored() if self.before else None,
            "after": self.after.stored() if self.after else None,
        }
        return stored | {"new_item": str(self.new_number)} if self.new_number else stored

    def with_after(self, item: Item) -> "ItemChange":
        return replace(self, after=item)

    @property
    def numbers(self) -> set[int]:
        """Of the items that it changes, removes or adds."""
        return {number for number in (self.number, self.new_number) if number}

    def as_row(self) -> Row:
        label = f"{OPERATIONS[self.operation]} item {self.number or self.new_number or ''}".strip()
        before = self.before.in_words() if self.before else "None"
        after = self.after.in_words() if self.after else "None"
        return Row(label, f"Before: {before}\nAfter: {after}")


@dataclass(frozen=True)
class AmendmentSnapshot:
    psn_reference: str
    # Of the notice, when the amendment was written.
    psn_version: int
    withdraws: bool
    item_changes: list[ItemChange]

    @classmethod
    def read(cls, content: Mapping[str, Any]) -> "AmendmentSnapshot":
        return cls(
            psn_reference=content["psn"],
            psn_version=content["psn_version"],
            withdraws=content["withdraw"],
            item_changes=[ItemChange.read(stored) for stored in content["changes"]],
        )


def items(content: dict[str, Any]) -> list[Row]:
    return [change.as_row() for change in AmendmentSnapshot.read(content).item_changes]


def describe(content: dict[str, Any]) -> list[Row]:
    amendment = AmendmentSnapshot.read(content)
    rows = [change.as_row() for change in amendment.item_changes]
    return [
        Row("Notice", f"{amendment.psn_reference}, version {amendment.psn_version}"),
        Row("Withdrawal", "The whole notice is to be withdrawn." if amendment.withdraws else ""),
        *(Row(f"{number}. {row.label}", row.text) for number, row in enumerate(rows, 1)),
    ]
