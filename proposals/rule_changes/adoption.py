"""A decision enters the rules, and an appeal can vary or reverse it. Any kind of case that changes them comes here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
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
from proposals.kind import proposal_of
from proposals.models import Adoption
from proposals.rule_changes import values
from proposals.rule_changes.values import Wording
from rulebook import editions
from rulebook.rules import rules_in_force

_VARYING = ("values", "struck_out", "implementation_date")


@dataclass(frozen=True)
class _Commentary:
    commentary: str = ""


@dataclass(frozen=True)
class _Determination:
    """What an appeal's panel determined. `values` and `struck_out` go by the number of the change."""

    effect: str
    values: dict[str, int]
    struck_out: list[str]
    implementation_date: date | None

    @property
    def varies_anything(self) -> bool:
        return bool(self.values or self.struck_out or self.implementation_date)


def adopt(step: Step, starts: date, adopted: Mapping[str, Change], wording: Sequence[Sequence[str]] = ()) -> None:
    """`adopted` is by each change's number in the proposal. `wording` has a subject and a text for each item."""
    case = step.case
    rules = rules_in_force()
    earlier = Adoption.of(case)
    commentary = step.input(_Commentary).commentary or (earlier.commentary if earlier else "")
    Adoption.store(
        case,
        starts=starts,
        seconds={number: change.new_seconds or 0 for number, change in adopted.items()},
        wording=[Wording(*item) for item in wording],
        commentary=commentary,
    )
    editions.adopt(
        network=case.network,
        case=case.reference,
        title=case.title,
        starts=starts,
        changes=list(adopted.values()),
        wording=list(wording),
        commentary=commentary,
    )
    if adopted or wording:
        lines = [f"{change.subject(rules)}: {show_duration(change.new_seconds or 0)}" for change in adopted.values()]
        step.record("rules_changed", {"starts": starts, "values": lines})


def commentary_field() -> Text:
    return Text(
        "Commentary to publish with the rules",
        "Every organisation sees this, with the case's title and what is adopted, even if it was not consulted.",
        rows=2,
        required=False,
    )


def first_day(step: Step, planned: date) -> date:
    """Trains that have run are not put in breach by a decision that came after the planned date."""
    return max(planned, london_date(step.at))


class ValuesOutcomeForm(appealing.OutcomeForm):
    values = Group("Values that the panel set", "Minutes, by the number of the change.")
    struck_out = Choices("Changes that the panel struck out", required=False)
    implementation_date = Day("Implementation date that the panel set", required=False)
    field_order = ("appellant", "panel_reference", "outcome", "effect", "values", "struck_out", "implementation_date")
    shown_for = dict.fromkeys(_VARYING, When("effect", VARIED))

    def prepare(self) -> None:
        super().prepare()
        self.proposed = proposal_of(self.case).changes()
        values.offer_values(self, self.proposed)
        group = self.group("values")
        group.help_text = "Minutes. Only those that the panel changed."
        adoption = Adoption.of(self.case)
        adopted = adoption.seconds() if adoption else {}
        self.offer("struck_out", [(number, field.label) for number, field in group.parts.items() if number in adopted])

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        set_by_panel = self.group("values").sound()
        may_vary = data.get("effect", VARIED) == VARIED and self.case.outcome != SET_ASIDE
        if not may_vary and any(self.was_given(name) for name in _VARYING):
            self.add_error("effect", "Values and dates can be given only where a decision that stands is varied.")
        for number, change in _at_values(self.proposed, set_by_panel).items():
            if number in data.get("struck_out", ()):
                self.add_error("struck_out", f"Change {number} has a value too. Choose one.")
            elif breaches(change) or not change.new_seconds:
                why = " ".join(finding.message for finding in breaches(change)) or "It is under half a minute."
                self.add_error("values", f"Change {number} cannot be entered: {why}")
        return data


def _at_values(proposed: Sequence[Change], seconds: Mapping[str, int]) -> dict[str, Change]:
    """Only the changes whose numbers are in `seconds`, each at that value."""
    modified = values.decided(proposed, MODIFY, seconds)
    return {number: change for number, change in modified.items() if number in seconds}


def _record_appeal_outcome(step: Step) -> None:
    appealing.record_outcome(step)
    determination = step.input(_Determination)
    adoption = Adoption.of(step.case)
    if adoption is None:
        return
    if determination.effect == SET_ASIDE and (adoption.seconds() or adoption.wording()):
        _set_aside(step, adoption)
    elif determination.varies_anything:
        _vary(step, adoption, determination)


def _set_aside(step: Step, adoption: Adoption) -> None:
    editions.reverse(step.case.reference, "Set aside on appeal.")
    Adoption.store(step.case, starts=adoption.starts, seconds={}, wording=[], commentary=adoption.commentary)
    step.record("rules_restored")


def _vary(step: Step, adoption: Adoption, determination: _Determination) -> None:
    editions.reverse(step.case.reference, "Varied on appeal.")
    varied = adoption.seconds() | determination.values
    kept = {number: seconds for number, seconds in varied.items() if number not in determination.struck_out}
    adopted = _at_values(proposal_of(step.case).changes(), kept)
    wording = adoption.wording()
    adopt(step, determination.implementation_date or adoption.starts, adopted, wording)
    if not (adopted or wording):
        step.record("rules_restored")


RECORD_APPEAL_OUTCOME = replace(appealing.RECORD_APPEAL_OUTCOME, form=ValuesOutcomeForm, effect=_record_appeal_outcome)


@words_for("rules_changed", is_outcome=True)
def _changed(event: Event) -> Entry:
    in_use = Row("Values that the validators then use", "\n".join(event.data["values"]))
    return Entry(f"The rules change on {day(event.data['starts'])}", [in_use])


@words_for("rules_restored", is_outcome=True)
def _restored(event: Event) -> Entry:
    return Entry("The change is taken out of the rules, and the earlier values hold again")
