"""Reads a TPR change proposal from the JSON that events hold, and puts it in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from consultations.models import Event
from consultations.record.wording import Row, day
from planning.phrases import show_date
from planning.rules.changes import Change
from proposals.calculators import evidence
from proposals.rule_changes import changes, values


@dataclass(frozen=True)
class TprChangeSnapshot:
    statement: str
    changes: list[Change]
    calculations: list[evidence.TypedCalculation]
    source_data: str
    tried_first: str
    implementation_date: date | None

    @classmethod
    def read(cls, content: Mapping[str, Any]) -> "TprChangeSnapshot":
        planned = content["implementation_date"]
        return cls(
            statement=content["statement"],
            changes=changes.of_content(content),
            calculations=evidence.of_content(content),
            source_data=content["source_data"],
            tried_first=content["tried_first"],
            implementation_date=date.fromisoformat(planned) if planned else None,
        )


def describe(content: dict[str, Any]) -> list[Row]:
    proposal = TprChangeSnapshot.read(content)
    return [
        Row("Wording", proposal.statement),
        *values.describe(proposal.changes),
        *evidence.in_words(proposal.calculations),
        Row("Source data and assumptions", proposal.source_data),
        Row("Tried first", proposal.tried_first),
        Row("Implementation date", show_date(proposal.implementation_date) if proposal.implementation_date else ""),
    ]


def items(content: dict[str, Any]) -> list[Row]:
    return values.items(TprChangeSnapshot.read(content).changes)


def describe_decision(event: Event) -> list[Row]:
    return [
        *values.describe_values(values.OtherValues.in_event(event)),
        Row("Implementation date", day(event.data["implementation_date"])),
    ]
