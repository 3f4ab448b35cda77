"""Reads a revision of the Rules, and its decision, from the JSON that events hold, and puts them in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from consultations.actions.deciding import OUTCOMES, REJECT
from consultations.models import Event
from consultations.record.inputs import typed
from consultations.record.wording import Row
from planning.phrases import show_date
from planning.rules.changes import Change
from proposals.rule_changes import changes, values
from proposals.rule_changes.values import Wording


@dataclass(frozen=True)
class RevisionSnapshot:
    change_date: date
    changes: list[Change]
    wording: list[Wording]
    source_data: str

    @classmethod
    def read(cls, content: Mapping[str, Any]) -> "RevisionSnapshot":
        return cls(
            change_date=date.fromisoformat(content["change_date"]),
            changes=changes.of_content(content),
            wording=[Wording(item["subject"], item["text"]) for item in content["wording"]],
            source_data=content["source_data"],
        )

    def items(self) -> dict[str, Row]:
        return numbered_items(self.changes, self.wording)


@dataclass(frozen=True)
class DecidedItem:
    """`text` is the value or the wording as it was decided."""

    number: str
    subject: str
    text: str
    # The fields of its `Change`. None for an item of wording.
    change: dict[str, Any] | None
    outcome: str


@dataclass(frozen=True)
class FinalRules:
    """The decision on a revision, as its form cleans to it and its event holds it."""

    items: list[DecidedItem]


def numbered_items(proposed: Sequence[Change], wording: Sequence[Wording]) -> dict[str, Row]:
    """Values are numbered first, then wording."""
    rows = [*values.items(proposed), *(Row(item.subject, item.text) for item in wording)]
    return {str(number): row for number, row in enumerate(rows, 1)}


def items(content: dict[str, Any]) -> list[Row]:
    return list(RevisionSnapshot.read(content).items().values())


def describe(content: dict[str, Any]) -> list[Row]:
    revision = RevisionSnapshot.read(content)
    return [
        Row("Timetable change date", show_date(revision.change_date)),
        *(Row(f"Item {number}", f"{item.label}\n{item.text}") for number, item in revision.items().items()),
        Row("Source data and assumptions", revision.source_data),
    ]


def describe_decision(event: Event) -> list[Row]:
    rows = []
    for item in typed(FinalRules, event.data).items:
        decided = item.subject if item.outcome == REJECT else f"{item.subject}: {item.text}"
        rows.append(Row(f"Item {item.number}", f"{OUTCOMES[item.outcome]}. {decided}"))
    return rows
