from typing import Any

from consultations.actions.deciding import DecideForm
from consultations.actions.responding import RespondForm, positions
from consultations.forms.fields import Day, Text
from consultations.forms.nested import Group, Rows
from consultations.forms.proposal import ProposalForm
from consultations.models import Position
from proposals import changes
from proposals.fields import schedule_files
from rulebook.rules import rules_in_force


class TprChangeForm(ProposalForm):
    intro = "Propose new values, new wording, or both. The values and any schedules are checked when you save."
    needed = ProposalForm.needed | {"implementation_date": "Give the planned date for implementation (1.3.1)."}

    statement = Text("Proposed wording", "Needed unless you change values below.", rows=5, required=False)
    changes = Rows("Changes to values", changes.ChangeRow, "change", "List a run of SRTs in running order.")
    source_data = Text(
        "Source data and assumptions", "For infrastructure and rolling stock. Needed for values.", 3, required=False
    )
    tried_first = Text("What was tried first?", "Needed if a value goes up (1.2.2).", rows=2, required=False)
    implementation_date = Day("Implementation date", required=False)
    schedules = schedule_files("Schedules to check", "Each file is checked against the rules in force.")

    field_order = ("network", "title", "statement", "changes", "source_data", "tried_first", "reasons")

    def as_input(self, content: dict[str, Any]) -> dict[str, Any]:
        return super().as_input(content) | {"changes": changes.to_rows(content)}

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        return super().as_content(data) | {"changes": changes.to_content(changes.from_rows(data["changes"]))}

    def routes_implied(self, data: dict[str, Any]) -> set[str]:
        return rules_in_force().geography.routes_of((k["origin"], k["destination"]) for k in data.get("changes", ()))

    def check_together(self, data: dict[str, Any]) -> None:
        self.need_not_past("implementation_date")
        if "changes" not in data:
            return
        proposed = changes.from_rows(data["changes"])
        if not proposed:
            self.need("statement", "Give the proposed wording, or at least one change to a value.")
        else:
            self.need("source_data", "Give the source data and assumptions behind the values (1.3.2(b)).")
        if any(
            change.old_seconds is not None and (change.new_seconds or 0) > change.old_seconds for change in proposed
        ):
            self.need("tried_first", "A value goes up, so say what was tried first (1.2.2).")
        if message := changes.repeated(proposed):
            self.add_error("changes", message)


class TprResponseForm(RespondForm):
    position = positions(Position.AGREE, Position.COUNTER_PROPOSAL, Position.JOINT_INVESTIGATION)


class TprDecisionForm(DecideForm):
    values = Group("Modified values", "Minutes, by the number of the change.")
    implementation_date = Day("Different implementation date", required=False)

    field_order = ("outcome", "modification", "values", "implementation_date")

    def prepare(self) -> None:
        super().prepare()
        changes.offer_values(self, self.case.content)

    def is_modified(self) -> bool:
        return super().is_modified() or any(self.cleaned_data.get(name) for name in ("values", "implementation_date"))

    def clean(self) -> dict[str, Any]:
        changes.refuse_breaches(self, self.case.content)
        self.need_not_past("implementation_date")
        return super().clean()
