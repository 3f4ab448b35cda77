"""A revision's items, each proposed, answered and decided on its own. Values are numbered first, then wording."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, DecideForm
from consultations.actions.responding import RespondForm
from consultations.actions.stages import WITHDRAWN
from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Choices, Dropdown, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Group, Part, Rows
from consultations.forms.proposal import ProposalForm
from consultations.models import Position
from consultations.record.inputs import typed
from planning.checks.proposed_values import breaches
from planning.dates.working_days import london_date
from planning.durations import show_duration
from planning.phrases import show_date
from proposals.models import RulesRevision
from proposals.rule_changes import adoption, changes, values
from proposals.rule_changes.values import Wording
from proposals.rule_changes.varying import ValuesOutcomeForm
from proposals.rules_revision.snapshot import DecidedItem
from rulebook.periods import periods_between

KIND = "rules_revision"


class WordingRow(Part):
    subject = Text("Section or subject")
    text = Text("Proposed wording", rows=3)


class RevisionForm(ProposalForm):
    is_for_managers = True
    intro = "List every change in the draft Rules. Consultees answer each one, and the decision makes a new edition."

    change_date = Dropdown("Timetable change date")
    changes = Rows("Changes to values", changes.ChangeRow, "change", "Needed unless you change wording.", most=500)
    wording = Rows("Changes to wording", WordingRow, "wording item", "Needed unless you change values.", most=500)
    source_data = Text("Source data and assumptions", "Needed for values.", rows=3, required=False)
    field_order = ("network", "change_date", "title", "changes", "wording", "source_data")
    needed_when = {
        "source_data": Needed(When("changes"), "Give the source data and assumptions behind the values (1.3.2(b))."),
    }
    sometimes_needed = ("changes", "wording")

    def prepare(self) -> None:
        super().prepare()
        today = london_date(self.at)
        periods = periods_between(today, date(today.year + 3, 1, 1))[1:]
        choices = {str(period.starts): str(period) for period in periods}
        if self.known_case:  # its own date stays on offer, even once that period has begun
            chosen = RulesRevision.of(self.case).change_date
            choices = {str(chosen): show_date(chosen)} | choices
        self.offer("change_date", [("", "Choose"), *choices.items()])

    def as_input(self, content: dict[str, Any]) -> dict[str, Any]:
        return super().as_input(content) | {"changes": changes.rows_for(changes.of_content(content))}

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        return super().as_content(data) | {"changes": changes.to_content(changes.from_rows(data["changes"]))}

    def fit_to_places(self) -> None:
        self.fit_holdings(changes.holdings_in(self.rows("changes"), self.territory))

    def check_together(self, data: dict[str, Any]) -> None:
        if data.get("changes") == data.get("wording") == []:
            self.add_error("changes", "Give at least one change to a value or to the wording.")
        if message := changes.repeated_in(self.rows("changes")):
            self.add_error("changes", message)
        if self.is_sound("network", "change_date") and (other := self._other_revision(data)):
            self.add_error("change_date", f"{other} is already revising the Rules for that date.")

    def _other_revision(self, data: dict[str, Any]) -> RulesRevision | None:
        """One that is open for the same network and date. The latest, if there are several."""
        alike = RulesRevision.objects.filter(case__network=data["network"], change_date=data["change_date"])
        undecided = alike.filter(case__submitted_at__isnull=False, case__decided_at=None).exclude(case__stage=WITHDRAWN)
        return undecided.exclude(case=self.known_case).order_by("pk").last()


class ItemResponseForm(RespondForm):
    items = Group("Your representations, item by item", "By the item's number.")
    reasons = Text("Any general comments", rows=3, required=False)
    values = Group("Values that you propose instead", "Minutes, by the item's number.")
    field_order = ("position", "items", "values")
    shown_for = dict.fromkeys(("items", "values"), When("position", Position.COUNTER_PROPOSAL))
    needed = {"items": "Say what you object to, under at least one item."}
    needed_when = {}

    def starting_values(self) -> dict[str, Any]:
        return values.with_values_in_minutes(super().starting_values())

    def prepare(self) -> None:
        super().prepare()
        revision = RulesRevision.of(self.case)
        values.offer_counter_values(self, revision.changes())
        self.offer(
            "position",
            [
                (Position.AGREE.value, "Agree to every item"),
                (Position.COUNTER_PROPOSAL.value, "Object to the items below"),
            ],
        )
        group = self.group("items")
        group.help_text = "Give your objection or counter-proposal, with reasons. Leave an item empty to agree to it."
        group.parts = {
            number: Text(f"Item {number}: {item.label}", item.text, rows=2, required=False)
            for number, item in revision.items().items()
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        values.check_counter_values(self)
        explained = {*self.group("items").sound(), *self.group("items").unsound()}
        if unexplained := [number for number in self.group("values").sound() if number not in explained]:
            self.add_error(None, f"Give your reasons under item {', '.join(unexplained)}, as you propose a value.")
        if data.get("position") == Position.AGREE and explained:
            self.add_error("position", "You made a representation on an item. Choose to object, or clear it.")
        return data


@dataclass(frozen=True)
class _Representations:
    """A response's objections, by the number of the item."""

    items: dict[str, str]


class FinalRulesForm(DecideForm):
    """Cleans to the `items` with the outcome of each, and an `outcome` for the whole."""

    intro = "Every item is adopted as proposed unless you reject or modify it here."
    button = "Issue the final Rules"
    outcome = modification = None  # type: ignore[assignment]
    rejected = Choices("Items that you reject", required=False)
    values = Group("Modified values", "Minutes, by the item's number.")
    wording = Group("Modified wording", "By the item's number. Fill in only those that you modify.")
    commentary = adoption.commentary_field()
    field_order = ("rejected", "values", "wording")

    def prepare(self) -> None:
        revision = RulesRevision.of(self.case)
        self.proposed = revision.changes()
        self.items = revision.items()
        self.offer("rejected", [(number, f"Item {number}: {item.label}") for number, item in self.items.items()])
        values.offer_values(self, self.proposed)
        self.group("wording").parts = {
            number: Text(f"Item {number}: {item.label}", item.text, rows=2, required=False)
            for number, item in self.items.items()
            if int(number) > len(self.proposed)
        }
        for group in (self.group("values"), self.group("wording")):
            group.shown_for = {number: Unless("rejected", number) for number in group.parts}
        self.group("answers").help_text = "Whoever may see a representation also sees your answer to it."
        self.group("answers").parts = {
            f"{consultee.organisation_id}_{number}": Text(
                f"Answer to {consultee.organisation} on item {number}", text, rows=2
            )
            for consultee in self.case.consultees.all()
            if consultee.response
            for number, text in typed(_Representations, consultee.response.data).items.items()
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        new_values = self.group("values").sound()
        unread_values = self.group("values").unsound()
        new_wording = self.group("wording").sound()
        decided = values.decided(self.proposed, MODIFY, new_values)
        items = []
        for number, item in self.items.items():
            outcome = self._outcome_of(number, is_modified=number in new_values or number in new_wording)
            change = decided.get(number)
            if change and outcome != REJECT and number not in unread_values:
                for finding in breaches(change):
                    self.add_error(None, f"Item {number} cannot be adopted: {finding.message} ({finding.clause})")
            items.append(
                DecidedItem(
                    number=number,
                    subject=item.label,
                    text=show_duration(change.new_seconds or 0) if change else new_wording.get(number, item.text),
                    change=asdict(change) if change else None,
                    outcome=outcome,
                )
            )
        rejected = data.get("rejected", ())
        values.refuse_other_networks(self, {number: decided[number] for number in decided if number not in rejected})
        outcomes = {item.outcome for item in items}
        overall = outcomes.pop() if len(outcomes) == 1 else MODIFY
        return data | {"items": [asdict(item) for item in items], "outcome": overall}

    def _outcome_of(self, number: str, *, is_modified: bool) -> str:
        if number not in self.cleaned_data.get("rejected", ()):
            return MODIFY if is_modified else ACCEPT
        if is_modified:
            self.add_error(None, f"Item {number} is both rejected and modified. Choose one.")
        return REJECT


class RevisionOutcomeForm(ValuesOutcomeForm):
    def proposed_wording(self) -> dict[str, Wording]:
        items = RulesRevision.of(self.case).wording_changes.all()
        return {str(item.number): Wording(item.subject, item.text) for item in items}

    def check_date(self, day: date) -> None:
        change_date = RulesRevision.of(self.case).change_date
        if day < change_date:
            self.add_error(
                "implementation_date",
                f"It cannot take effect before the timetable change of {show_date(change_date)} (Network Code D2.2).",
            )
        else:
            super().check_date(day)
