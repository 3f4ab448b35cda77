"""The values of proposed changes: put in words, countered in a response, and modified in a decision.

Forms and events name a change by its number, from 1, as text.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from consultations.actions.deciding import MODIFY, REJECT
from consultations.forms.base import ActionForm
from consultations.forms.fields import Minutes
from consultations.models import Event, Position
from consultations.record.inputs import typed
from consultations.record.wording import Row
from planning.checks.proposed_values import breaches
from planning.durations import HALF_MINUTE, show_duration, show_minutes
from planning.rules.changes import Change
from proposals.rule_changes.changes import holding_of
from rulebook.rules import rules_in_force
from rulebook.territory import Territory


class Wording(NamedTuple):
    """A change to the Rules that is not to a value."""

    subject: str
    text: str


@dataclass(frozen=True)
class OtherValues:
    """The part of a response or a decision that gives other values than those proposed."""

    # Seconds, by the number of the change.
    values: dict[str, int] = field(default_factory=dict)

    @classmethod
    def in_event(cls, event: Event) -> dict[str, int]:
        return typed(cls, event.data).values


def items(proposed: Sequence[Change]) -> list[Row]:
    """Each change under the name of the value that it changes."""
    if not proposed:
        return []
    rules = rules_in_force()
    return [Row(change.subject(rules), _details(change)) for change in proposed]


def _details(change: Change) -> str:
    old = "no value" if change.old_seconds is None else show_duration(change.old_seconds)
    new = show_duration(change.new_seconds) if change.new_seconds else "…"
    details = f"From {old} to {new}."
    if change.technical_seconds and change.new_seconds:
        rounding = change.new_seconds - change.technical_seconds
        details += f" Technical value {change.technical_seconds} s, rounded by {rounding:+} s."
    return f"{details}\n{change.override_reason}" if change.override_reason else details


def describe(proposed: Sequence[Change]) -> list[Row]:
    return [Row(f"Change {number}", f"{item.label}\n{item.text}") for number, item in enumerate(items(proposed), 1)]


def offer_values(form: ActionForm, proposed: Sequence[Change]) -> None:
    """Gives a decision form's `values` group one part for each proposed change."""
    rules = rules_in_force()
    group = form.group("values")
    group.help_text = "Minutes. Fill in only those that you modify."
    group.parts = {
        str(number): Minutes(
            f"Change {number}: {change.subject(rules)}",
            f"Proposed: {show_duration(change.new_seconds or 0)}. Technical value: {change.technical_seconds} s.",
            required=False,
        )
        for number, change in enumerate(proposed, 1)
    }


def offer_counter_values(form: ActionForm, proposed: Sequence[Change]) -> None:
    offer_values(form, proposed)
    form.group("values").help_text = "Minutes, for a counter-proposal. Its effect on the timetable is assessed too."


def decided(proposed: Sequence[Change], outcome: str, values: Mapping[str, int]) -> dict[str, Change]:
    """The changes that a decision adopts, by their numbers."""
    if outcome == REJECT:
        return {}
    modified = values if outcome == MODIFY else {}
    return {
        str(number): replace(change, new_seconds=modified.get(str(number), change.new_seconds))
        for number, change in enumerate(proposed, 1)
    }


def with_values_in_minutes(response: dict[str, Any]) -> dict[str, Any]:
    """An earlier response, as its form would be filled in."""
    given = typed(OtherValues, response).values
    return response | {"values": {number: show_minutes(seconds) for number, seconds in given.items()}}


def check_counter_values(form: ActionForm) -> None:
    if form.was_given("values") and form.cleaned_data.get("position") not in (None, Position.COUNTER_PROPOSAL):
        form.add_error("position", "You gave other values. Make a counter-proposal, or clear them.")
    for number, seconds in form.group("values").sound().items():
        if not seconds or seconds % HALF_MINUTE:
            form.add_error(None, f"Change {number}: a value is a multiple of half a minute (National 1.2.12).")


def refuse_breaches(form: ActionForm, proposed: Sequence[Change]) -> None:
    if not form.is_sound("outcome"):
        return
    group = form.group("values")
    unread = group.unsound()
    adopted = decided(proposed, form.cleaned_data["outcome"], group.sound())
    refuse_other_networks(form, adopted)
    for number, change in adopted.items():
        if number not in unread:
            for problem in _why_not_adoptable(change):
                form.add_error(None, f"Change {number} cannot be adopted: {problem} Modify its value, or reject it.")


def refuse_other_networks(form: ActionForm, adopted: Mapping[str, Change]) -> None:
    """A route can change hands while a case is open, and an older case may never have been held to its network."""
    network = form.case.network
    territory = Territory(claimant=network.pk)
    for number, change in adopted.items():
        if why_not := holding_of(change, territory).why_not_for(network):
            form.add_error(None, f"Change {number} cannot be adopted, as it {why_not}. It needs a case there.")


def _why_not_adoptable(change: Change) -> list[str]:
    if not change.new_seconds:
        return ["It must be at least half a minute."]
    return [f"{finding.message} ({finding.clause})" for finding in breaches(change)]


def describe_values(values: dict[str, int], verb: str = "Decided at") -> list[Row]:
    return [Row(f"Change {number}", f"{verb} {show_duration(values[number])}") for number in sorted(values, key=int)]


def describe_response(event: Event) -> list[Row]:
    return describe_values(OtherValues.in_event(event), "Proposes")
