"""How an appeal's panel can vary a decision on the rules: by its values, its wording and its date."""

from dataclasses import replace
from datetime import date

from consultations.actions import determining
from consultations.forms.fields import Choices, Day, Text
from consultations.forms.nested import Group
from consultations.record.step import Step
from planning.checks.proposed_values import breaches
from proposals.kind import proposal_of
from proposals.models import Adoption
from proposals.rule_changes import values
from proposals.rule_changes.adoption import RULES, Adopted, at_values
from proposals.rule_changes.values import Wording


class ValuesOutcomeForm(determining.OutcomeForm):
    """Cleans to `varied`: all that the case then puts in the rules."""

    values = Group("Values that the panel set", "Minutes, by the number of the change.")
    wording = Group("Wording that the panel set", "By the item's number. Only those that the panel changed.")
    struck_out = Choices("Items that the panel struck out", required=False)
    implementation_date = Day("Implementation date that the panel set", required=False)
    varying = ("values", "wording", "struck_out", "implementation_date")

    def prepare(self) -> None:
        super().prepare()
        self.proposed = proposal_of(self.case).changes()
        self.adopted = Adopted.by(self.case) if Adoption.of(self.case) else None
        self.worded = self.proposed_wording() | dict(self.adopted.wording if self.adopted else {})
        values.offer_values(self, self.proposed)
        self.group("values").help_text = "Minutes. Only those that the panel changed."
        self.group("wording").parts = {
            number: Text(f"Item {number}: {item.subject}", item.text, rows=2, required=False)
            for number, item in self.worded.items()
        }
        parts = self.group("values").parts | self.group("wording").parts
        self.offer("struck_out", [(number, part.label) for number, part in parts.items()])

    def proposed_wording(self) -> dict[str, Wording]:
        """By the number of the item, whether or not the decision adopted it."""
        return {}

    def check_date(self, day: date) -> None:
        """For a date that brings the change forward."""
        self.need_from_the_decision("implementation_date", day)

    def check_variation(self) -> None:
        data = self.cleaned_data
        if self.adopted is None:
            self.add_error("effect", "The decision entered nothing in the rules, so there is nothing in them to vary.")
            return
        changes = at_values(self.proposed, self.group("values").sound())
        wording = {
            number: Wording(self.worded[number].subject, text) for number, text in self.group("wording").sound().items()
        }
        struck_out = data.get("struck_out", ())
        starts = data.get("implementation_date") or self.adopted.starts
        if starts < self.adopted.starts:
            self.check_date(starts)
        for number in (*changes, *wording):
            if number in struck_out:
                self.add_error("struck_out", f"Item {number} is both struck out and varied. Choose one.")
        for number, change in changes.items():
            if breaches(change) or not change.new_seconds:
                why = " ".join(finding.message for finding in breaches(change)) or "It is under half a minute."
                self.add_error("values", f"Change {number} cannot be entered: {why}")
        values.refuse_other_networks(self, changes)
        varied = Adopted(
            starts=starts,
            changes={**self.adopted.changes, **changes},
            wording={**self.adopted.wording, **wording},
        ).without(struck_out)
        is_the_same = varied == self.adopted or (varied.is_empty and self.adopted.is_empty)
        if is_the_same and self.is_sound(*self.varying):
            self.refuse_as_no_change()
        data["varied"] = varied


def _record_outcome(step: Step) -> None:
    """A plain `Procedure` that changes the rules may name no outcome of its own."""
    determining.determine(step, step.case.procedure.outcome or RULES)


RECORD_APPEAL_OUTCOME = replace(determining.RECORD_APPEAL_OUTCOME, form=ValuesOutcomeForm, effect=_record_outcome)
