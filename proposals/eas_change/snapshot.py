"""Reads a change to the Engineering Access Statement from the JSON that events hold, and puts it in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from consultations.record.wording import Row
from planning.phrases import show_date
from proposals.restrictions import Item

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

    def as_row(self) -> Row:
        words = self.item.in_words()
        return Row(OPERATIONS[self.operation], f"{words}\nIn place of: {self.replaces}" if self.replaces else words)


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
