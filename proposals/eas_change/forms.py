import re
from collections.abc import Mapping
from typing import Any

from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Day, Dropdown, Parsed, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Rows
from consultations.forms.proposal import ProposalForm
from planning.errors import InputError, quoted
from proposals import restrictions
from proposals.eas_change.snapshot import ADD, DELETE, OPERATIONS, SUBSTITUTE
from proposals.register.fitting import fit_restrictions
from rulebook.models import RegisterEntry
from rulebook.models.restrictions import reference_of
from rulebook.territory import Holding


def _entry_in_force(text: str) -> RegisterEntry:
    named = re.fullmatch(r"(?i)(?:ROU[- ]?)?([0-9]{1,9})", text)
    entry = RegisterEntry.objects.in_force().in_full().filter(pk=named[1]).first() if named else None
    if entry is None:
        raise InputError(f"{quoted(text)} is not in force in the register. Give a reference such as ROU-12.")
    return entry


class _EntryField(Parsed):
    """Cleans to the entry's id."""

    json_schema = {"type": ["string", "integer"]}

    def __init__(self, label: str, help_text: str) -> None:
        super().__init__(label, lambda text: _entry_in_force(text).pk, help_text, required=False)

    def prepare_value(self, value: Any) -> Any:
        return reference_of(value) if isinstance(value, int) else value


class OpportunityRow(restrictions.RestrictionRow):
    operation = Dropdown("Change", OPERATIONS)
    replaces = Text(
        "Which opportunity does it replace?", "Needed unless you give its entry below.", required=False, max_length=1000
    )
    entry = _EntryField(
        "Entry in the register that it withdraws",
        "Such as ROU-12. If empty, it is looked for from what you wrote, and the case's page shows what was found.",
    )
    field_order = ("operation",)
    sometimes_needed = ("replaces",)
    shown_for = {"replaces": When("operation", SUBSTITUTE), "entry": When("operation", SUBSTITUTE, DELETE)}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("operation") == SUBSTITUTE and not self.was_given("entry") and not self.may_be_unfinished:
            self.need("replaces", "Say which opportunity it replaces.")
        if data.get("operation") == ADD and data.get("entry"):
            self.add_error("entry", "An addition withdraws nothing. Choose Substitute, or leave this empty.")
        return {name: value for name, value in super().clean().items() if value or name != "entry"}


class EasChangeForm(ProposalForm):
    intro = "Add, substitute or delete engineering access opportunities, or propose new wording."
    needed = ProposalForm.needed | {"implementation_date": "Give the planned date for implementation."}

    statement = Text("Proposed wording", "Needed unless you list opportunities below.", rows=4, required=False)
    items = Rows("Access opportunities", OpportunityRow, "opportunity", "Needed unless you propose wording.")
    implementation_date = Day("Implementation date", required=False)
    field_order = ("network", "title", "statement", "items")
    needed_when = {"statement": Needed(Unless("items"), "Give the proposed wording, or at least one opportunity.")}
    sometimes_needed = ("items",)

    def start_from(self, query: Mapping[str, str]) -> None:
        """The links on an entry's page lead here."""
        operation = query.get("operation")
        if self.known_case or operation not in (SUBSTITUTE, DELETE):
            return
        try:
            entry = _entry_in_force(query.get("entry", ""))
        except InputError:
            return
        row = {"operation": operation, "entry": entry.pk, **restrictions.Item.of(entry.terms).stored()}
        title = f"{OPERATIONS[operation]} {entry.reference}: {entry.place}"
        self.initial.update(network=entry.network_id, items=[row], title=title[:200])

    def fit_to_places(self) -> None:
        items = {}
        named = {}
        for number, row in self.rows("items").sound().items():
            if "entry" in row:
                entry = RegisterEntry.objects.get(pk=row["entry"])
                named[f"Opportunity {number} names {entry.reference}, which"] = Holding(owners=(entry.network,))
            if "entry" not in row or row["operation"] != DELETE:
                items[f"Opportunity {number}"] = restrictions.Item.given_as(row)
        fit_restrictions(self, items, besides=named)

    def check_together(self, data: dict[str, Any]) -> None:
        self.need_not_past("implementation_date")
