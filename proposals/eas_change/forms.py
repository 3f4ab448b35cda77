from typing import Any

from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Day, Dropdown, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Rows
from consultations.forms.proposal import ProposalForm
from proposals import restrictions
from proposals.eas_change.snapshot import OPERATIONS, SUBSTITUTE


class OpportunityRow(restrictions.RestrictionRow):
    operation = Dropdown("Change", OPERATIONS)
    replaces = Text("Which opportunity does it replace?", required=False, max_length=1000)
    field_order = ("operation",)
    needed = {"replaces": "Say which opportunity it replaces."}
    shown_for = {"replaces": When("operation", SUBSTITUTE)}


class EasChangeForm(ProposalForm):
    intro = "Add, substitute or delete engineering access opportunities, or propose new wording."
    needed = ProposalForm.needed | {"implementation_date": "Give the planned date for implementation."}

    statement = Text("Proposed wording", "Needed unless you list opportunities below.", rows=4, required=False)
    items = Rows("Access opportunities", OpportunityRow, "opportunity", "Needed unless you propose wording.")
    implementation_date = Day("Implementation date", required=False)
    field_order = ("network", "title", "statement", "items")
    needed_when = {"statement": Needed(Unless("items"), "Give the proposed wording, or at least one opportunity.")}
    sometimes_needed = ("items",)

    def check_together(self, data: dict[str, Any]) -> None:
        self.need_not_past("implementation_date")
