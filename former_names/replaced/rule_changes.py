"""Released functions that took a case's content, where the current ones take what is read from it."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from consultations.forms.base import ActionForm
from consultations.models import Case
from consultations.record.step import Step
from consultations.record.wording import Row
from planning.impact.restrictions import Restriction
from planning.rules.changes import Change
from proposals.calculators import evidence
from proposals.psn.snapshot import AmendmentSnapshot, ItemChange
from proposals.rule_changes import adoption, changes
from proposals.rule_changes import values as change_values
from proposals.rules_revision.snapshot import RevisionSnapshot
from proposals.unmodelled import Unmodelled


def to_rows(content: dict[str, Any]) -> list[dict[str, Any]]:
    return changes.rows_for(changes.of_content(content))


def describe(content: dict[str, Any]) -> list[Row]:
    return change_values.describe(changes.of_content(content))


def items(content: dict[str, Any]) -> list[Row]:
    return change_values.items(changes.of_content(content))


def offer_values(form: ActionForm, content: dict[str, Any]) -> None:
    change_values.offer_values(form, changes.of_content(content))


def offer_counter_values(form: ActionForm, content: dict[str, Any]) -> None:
    change_values.offer_counter_values(form, changes.of_content(content))


def refuse_breaches(form: ActionForm, content: dict[str, Any]) -> None:
    change_values.refuse_breaches(form, changes.of_content(content))


def decided(content: dict[str, Any], outcome: str, values: dict[str, int]) -> dict[str, Change]:
    return change_values.decided(changes.of_content(content), outcome, values)


def not_backdated(step: Step, planned: str) -> date:
    return adoption.first_day(step, date.fromisoformat(planned))


def describe_calculations(content: dict[str, Any]) -> Iterator[Row]:
    yield from evidence.in_words(evidence.of_content(content))


def items_of(content: dict[str, Any]) -> dict[str, Row]:
    return RevisionSnapshot.read(content).items()


def change_rows(changes: list[dict[str, Any]]) -> list[Row]:
    return [ItemChange.read(stored).as_row() for stored in changes]


def restrictions_of(content: Mapping[str, Any]) -> list[Restriction]:
    if "psn" not in content:
        return Unmodelled(Case(content=content)).restrictions()
    items_after = (change.after for change in AmendmentSnapshot.read(content).item_changes)
    return [Restriction(item.place, item.starts, item.ends) for item in items_after if item]
