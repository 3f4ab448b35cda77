"""Reads a change to the Engineering Access Statement from the JSON that events hold, and puts it in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from consultations.record.wording import Row
from planning.phrases import show_date
from proposals.restrictions import Item
from rulebook.models.restrictions import reference_of

ADD = "add"
SUBSTITUTE = "substitute"
DELETE = "delete"
OPERATIONS = {ADD: "Add", SUBSTITUTE: "Substitute", DELETE: "Delete"}


@dataclass(frozen=True)
class Opportunity:
    operation: str
    item: Item
    replaces: str
    # The id in the register of what it deletes or replaces, if the proposer gave it.
    entry: int | None = None

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "Opportunity":
        return cls(
            operation=stored["operation"],
            item=Item.read(stored),
            replaces=stored["replaces"],
            entry=stored.get("entry"),
        )

    def stored(self) -> dict[str, Any]:
        return {"operation": self.operation, **self.item.stored(), "replaces": self.replaces, "entry": self.entry}

    @property
    def after(self) -> Item | None:
        """The restriction that it imposes."""
        return None if self.operation == DELETE else self.item

    def with_after(self, item: Item) -> "Opportunity":
        return replace(self, item=item)

    def as_row(self) -> Row:
        lines = [self.item.in_words()]
        if self.replaces:
            lines.append(f"In place of: {self.replaces}")
        if self.entry:
            lines.append(f"It withdraws {reference_of(self.entry)} from the register.")
        return Row(OPERATIONS[self.operation], "\n".join(lines))


@dataclass(frozen=True)
class EasChangeSnapshot:
    statement: str
    opportunities: list[Opportunity]
    implementation_date: date | None

    @classmethod
    def read(cls, content: Mapping[str, Any]) -> "EasChangeSnapshot":
        planned = content["implementation_date"]
        return cls(
            statement=content["statement"],
            opportunities=[Opportunity.read(row) for row in content["items"]],
            implementation_date=date.fromisoformat(planned) if planned else None,
        )


def items(content: dict[str, Any]) -> list[Row]:
    return [opportunity.as_row() for opportunity in EasChangeSnapshot.read(content).opportunities]


def describe(content: dict[str, Any]) -> list[Row]:
    change = EasChangeSnapshot.read(content)
    return [
        Row("Wording", change.statement),
        *(opportunity.as_row() for opportunity in change.opportunities),
        Row("Implementation date", show_date(change.implementation_date) if change.implementation_date else ""),
    ]
