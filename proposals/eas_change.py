"""A change to the Engineering Access Statement (National 3.4 and 3.5)."""

from dataclasses import replace
from typing import Any

from consultations.actions.appealing import APPEAL, RECORD_APPEAL_OUTCOME
from consultations.actions.deciding import DECIDE, OUTCOMES
from consultations.actions.notifying import ACKNOWLEDGE, ADD_CONSULTEES
from consultations.actions.proposing import proposing
from consultations.actions.responding import RESPOND
from consultations.actions.stages import AFTER_DECISION, CONSULTATION, DRAFTING, UNDECIDED
from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Day, Dropdown, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Rows
from consultations.forms.proposal import ProposalForm
from consultations.procedure import Procedure
from consultations.record.wording import Row, day
from proposals import restrictions
from proposals.change_procedure import CHANGE_CLOCKS, NOTIFY_OF_CHANGE
from proposals.impact import graph as impact_graph
from proposals.impact import jobs as impact
from proposals.impact import views as impact_views
from proposals.mentions import mentions

OPERATIONS = {"add": "Add", "substitute": "Substitute", "delete": "Delete"}


class OpportunityRow(restrictions.RestrictionRow):
    operation = Dropdown("Change", OPERATIONS)
    replaces = Text("Which opportunity does it replace?", required=False, max_length=1000)
    field_order = ("operation",)
    needed = {"replaces": "Say which opportunity it replaces."}
    shown_for = {"replaces": When("operation", "substitute")}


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


def _items(content: dict[str, Any]) -> list[Row]:
    return [
        Row(
            OPERATIONS[item["operation"]],
            restrictions.in_words(item) + (item["replaces"] and f"\nIn place of: {item['replaces']}"),
        )
        for item in content["items"]
    ]


def _describe(content: dict[str, Any]) -> list[Row]:
    return [
        Row("Wording", content["statement"]),
        *_items(content),
        Row("Implementation date", day(content["implementation_date"])),
    ]


EAS_CHANGE = Procedure(
    kind="eas_change",
    label="Engineering Access Statement change",
    summary="Add, substitute or delete engineering access outside the twice-yearly revision.",
    prefix="EAS",
    stages=(DRAFTING, *CONSULTATION, *AFTER_DECISION),
    actions=(
        *proposing(EasChangeForm, "National 3.4.2, 3.4.4, 3.4.5", UNDECIDED, on_save=impact.queue),
        NOTIFY_OF_CHANGE,
        replace(ACKNOWLEDGE, clause="National 3.4.4.4"),
        ADD_CONSULTEES,
        RESPOND,
        DECIDE,
        APPEAL,
        RECORD_APPEAL_OUTCOME,
    ),
    clocks=CHANGE_CLOCKS,
    describe=_describe,
    mentions=mentions,
    items=_items,
    outcomes=OUTCOMES,
    affects=impact.affected,
    panels=(impact_views.PANEL,),
    wide_panels=(impact_graph.PANEL,),
)
