"""A decision enters the rules, and an appeal can vary or reverse it. Any kind of case that changes them comes here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from consultations.actions import appealing
from consultations.actions.deciding import MODIFY, SET_ASIDE, VARIED
from consultations.forms.conditions import When
from consultations.forms.fields import Choices, Day, Text
from consultations.forms.nested import Group
from consultations.models import Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, day, words_for
from planning.checks.proposed_values import breaches
from planning.dates.working_days import london_date
from planning.durations import show_duration
from planning.rules.changes import Change
from proposals.rule_changes import changes
from rulebook import editions
from rulebook.rules import rules_in_force

_VARYING = ("values", "struck_out", "implementation_date")


def adopt(step: Step, starts: date, adopted: Mapping[str, Change], wording: Sequence[Sequence[str]] = ()) -> None:
    """`adopted` is by each change's number in the proposal."""
    case, rules = step.case, rules_in_force()
    values = {number: change.new_seconds for number, change in adopted.items()}
    commentary = step.data.get("commentary") or case.facts.get("adopted", {}).get("commentary", "")
    words = {"wording": list(wording), "commentary": commentary}
    case.facts["adopted"] = {"starts": starts.isoformat(), "values": values, **words}
    editions.adopt(case.network, case.reference, case.title, starts, list(adopted.values()), **words)
    if adopted or wording:
        lines = [f"{k.subject(rules)}: {show_duration(k.new_seconds or 0)}" for k in adopted.values()]
        step.record("rules_changed", {"starts": starts, "values": lines})


def commentary_field() -> Text:
    return Text(
        "Commentary to publish with the rules",
        "Every organisation sees this, with the case's title and what is adopted, even if it was not consulted.",
        rows=2,
        required=False,
    )


def not_backdated(step: Step, planned: str) -> date:
    """Trains that have run are not put in breach by a decision that came after the planned date."""
    return max(date.fromisoformat(planned), london_date(step.at))


class ValuesOutcomeForm(appealing.OutcomeForm):
    values = Group("Values that the panel set", "Minutes, by the number of the change.")
    struck_out = Choices("Changes that the panel struck out", required=False)
    implementation_date = Day("Implementation date that the panel set", required=False)
    field_order = ("appellant", "panel_reference", "outcome", "effect", "values", "struck_out", "implementation_date")
    shown_for = dict.fromkeys(_VARYING, When("effect", VARIED))

    def prepare(self) -> None:
        super().prepare()
        changes.offer_values(self, self.case.content)
        group, held = self.group("values"), self.case.facts.get("adopted", {}).get("values", {})
        group.help_text = "Minutes. Only those that the panel changed."
        self.offer("struck_out", [(number, field.label) for number, field in group.parts.items() if number in held])

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        values = self.group("values").sound()
        struck_out = data.get("struck_out", ())
        may_vary = data.get("effect", VARIED) == VARIED and self.case.outcome != SET_ASIDE
        if not may_vary and any(self.was_given(name) for name in _VARYING):
            self.add_error("effect", "Values and dates can be given only where a decision that stands is varied.")
        for number, change in changes.decided(self.case.content, MODIFY, values).items():
            if number in values and number in struck_out:
                self.add_error("struck_out", f"Change {number} has a value too. Choose one.")
            elif number in values and (breaches(change) or not change.new_seconds):
                why = " ".join(finding.message for finding in breaches(change)) or "It is under half a minute."
                self.add_error("values", f"Change {number} cannot be entered: {why}")
        return data


def _varies(data: dict[str, Any]) -> bool:
    return any(data[name] for name in _VARYING)


def _record_appeal_outcome(step: Step) -> None:
    appealing.record_outcome(step)
    case, data, before = step.case, step.data, step.case.facts.get("adopted")
    if data["effect"] == SET_ASIDE and before and (before["values"] or before["wording"]):
        editions.reverse(case.reference, "Set aside on appeal.")
        case.facts["adopted"] = before | {"values": {}, "wording": []}
        step.record("rules_restored")
    elif before and _varies(data):
        editions.reverse(case.reference, "Varied on appeal.")
        values = {k: v for k, v in (before["values"] | data["values"]).items() if k not in data["struck_out"]}
        adopted = {k: change for k, change in changes.decided(case.content, MODIFY, values).items() if k in values}
        adopt(step, data["implementation_date"] or date.fromisoformat(before["starts"]), adopted, before["wording"])
        if not (adopted or before["wording"]):
            step.record("rules_restored")


RECORD_APPEAL_OUTCOME = replace(appealing.RECORD_APPEAL_OUTCOME, form=ValuesOutcomeForm, effect=_record_appeal_outcome)


@words_for("rules_changed", is_outcome=True)
def _changed(event: Event) -> Entry:
    values = Row("Values that the validators then use", "\n".join(event.data["values"]))
    return Entry(f"The rules change on {day(event.data['starts'])}", [values])


@words_for("rules_restored", is_outcome=True)
def _restored(event: Event) -> Entry:
    return Entry("The change is taken out of the rules, and the earlier values hold again")
