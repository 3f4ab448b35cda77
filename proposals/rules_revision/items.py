"""A revision's items, each proposed, answered and decided on its own. Values are numbered first, then wording."""

from datetime import date
from typing import Any

from consultations.actions.deciding import ACCEPT, MODIFY, OUTCOMES, REJECT, DecideForm
from consultations.actions.responding import RespondForm
from consultations.actions.stages import WITHDRAWN
from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Choices, Dropdown, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Group, Part, Rows
from consultations.forms.proposal import ProposalForm
from consultations.models import Case, Event, Position
from consultations.record.wording import Row, day
from planning.checks.proposed_values import breaches
from planning.dates.working_days import london_date
from planning.durations import show_duration
from proposals.rule_changes import adoption, changes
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
        chosen = [self.case.content["change_date"]] if self.known_case else []
        choices = {text: day(text) for text in chosen} | {str(period.starts): str(period) for period in periods}
        self.offer("change_date", [("", "Choose"), *choices.items()])

    def as_input(self, content: dict[str, Any]) -> dict[str, Any]:
        return super().as_input(content) | {"changes": changes.to_rows(content)}

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        return super().as_content(data) | {"changes": changes.to_content(changes.from_rows(data["changes"]))}

    def check_together(self, data: dict[str, Any]) -> None:
        if data.get("changes") == data.get("wording") == []:
            self.add_error("changes", "Give at least one change to a value or to the wording.")
        if message := changes.repeated_in(self.rows("changes")):
            self.add_error("changes", message)
        others = Case.objects.filter(
            kind=KIND, network=data.get("network"), content__change_date=data.get("change_date", "")
        )
        open_ones = others.filter(submitted_at__isnull=False, decided_at=None).exclude(stage=WITHDRAWN)
        if other := open_ones.exclude(pk=self.known_case.pk if self.known_case else 0).first():
            self.add_error("change_date", f"{other} is already revising the Rules for that date.")


def items_of(content: dict[str, Any]) -> dict[str, Row]:
    wording = [Row(item["subject"], item["text"]) for item in content["wording"]]
    return {str(number): item for number, item in enumerate([*changes.items(content), *wording], 1)}


class ItemResponseForm(RespondForm):
    items = Group("Your representations, item by item", "By the item's number.")
    reasons = Text("Any general comments", rows=3, required=False)
    values = Group("Values that you propose instead", "Minutes, by the item's number.")
    field_order = ("position", "items", "values")
    shown_for = dict.fromkeys(("items", "values"), When("position", Position.COUNTER_PROPOSAL))
    needed = {"items": "Say what you object to, under at least one item."}
    needed_when = {}

    def starting_values(self) -> dict[str, Any]:
        return changes.with_values_in_minutes(super().starting_values())

    def prepare(self) -> None:
        super().prepare()
        changes.offer_counter_values(self, self.case.content)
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
            for number, item in items_of(self.case.content).items()
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        changes.check_counter_values(self)
        explained = {*self.group("items").sound(), *self.group("items").unsound()}
        if unexplained := [number for number in self.group("values").sound() if number not in explained]:
            self.add_error(None, f"Give your reasons under item {', '.join(unexplained)}, as you propose a value.")
        if data.get("position") == Position.AGREE and explained:
            self.add_error("position", "You made a representation on an item. Choose to object, or clear it.")
        return data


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
        content = self.case.content
        self.items = items_of(content)
        self.offer("rejected", [(number, f"Item {number}: {item.label}") for number, item in self.items.items()])
        changes.offer_values(self, content)
        self.group("wording").parts = {
            number: Text(f"Item {number}: {item.label}", item.text, rows=2, required=False)
            for number, item in list(self.items.items())[len(content["changes"]) :]
        }
        for group in (self.group("values"), self.group("wording")):
            group.shown_for = {number: Unless("rejected", number) for number in group.parts}
        self.group("answers").help_text = "Whoever may see a representation also sees your answer to it."
        self.group("answers").parts = {
            f"{consultee.organisation_id}_{number}": Text(
                f"Answer to {consultee.organisation} on item {number}", text, rows=2
            )
            for consultee in self.case.consultees.all()
            for number, text in (consultee.response.data["items"] if consultee.response else {}).items()
        }

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        values = self.group("values").sound()
        unread = self.group("values").unsound()
        wording = self.group("wording").sound()
        decided = changes.decided(self.case.content, MODIFY, values)
        items = []
        for number, item in self.items.items():
            is_modified = number in values or number in wording
            outcome = REJECT if number in data.get("rejected", ()) else MODIFY if is_modified else ACCEPT
            change = decided.get(number)
            if outcome == REJECT and is_modified:
                self.add_error(None, f"Item {number} is both rejected and modified. Choose one.")
            for finding in breaches(change) if change and outcome != REJECT and number not in unread else ():
                self.add_error(None, f"Item {number} cannot be adopted: {finding.message} ({finding.clause})")
            text = show_duration(change.new_seconds or 0) if change else wording.get(number, item.text)
            value = changes.to_content([change])[0] if change else None
            items.append({"number": number, "subject": item.label, "text": text, "change": value, "outcome": outcome})
        outcomes = {item["outcome"] for item in items}
        return data | {"items": items, "outcome": outcomes.pop() if len(outcomes) == 1 else MODIFY}


def describe(content: dict[str, Any]) -> list[Row]:
    return [
        Row("Timetable change date", day(content["change_date"])),
        *(Row(f"Item {number}", f"{item.label}\n{item.text}") for number, item in items_of(content).items()),
        Row("Source data and assumptions", content["source_data"]),
    ]


def describe_decision(event: Event) -> list[Row]:
    return [
        Row(
            f"Item {k['number']}",
            f"{OUTCOMES[k['outcome']]}. {k['subject']}" + ("" if k["outcome"] == REJECT else f": {k['text']}"),
        )
        for k in event.data["items"]
    ]
