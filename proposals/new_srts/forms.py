from typing import Any

from consultations.actions.deciding import DecideForm
from consultations.actions.notifying import ConsulteesForm
from consultations.forms.base import ActionForm
from consultations.forms.conditions import When
from consultations.forms.fields import Files, Text, YesNo
from consultations.forms.guided import Needed
from consultations.forms.nested import Group, Rows
from proposals.models import NewSrts
from proposals.rule_changes import changes, values
from rulebook.rules import rules_in_force
from rulebook.territory import Territory, reached_by


class SrtsForm(ActionForm):
    changes = Rows("SRTs", changes.NewSrtRow, "SRT", required=True)
    source_data = Text("Source data and assumptions", "Consultees see this, so leave out the train's details.", rows=3)
    evidence = Files("Evidence files", "Consultees see these too.")

    def starting_values(self) -> dict[str, Any]:
        rules = rules_in_force()
        rows = [
            {**leg, "origin": rules.label(leg["origin"]), "destination": rules.label(leg["destination"])}
            for leg in NewSrts.of(self.case).missing()
        ]
        return super().starting_values() | {"changes": rows}

    def clean(self) -> dict[str, Any]:
        if message := changes.repeated_in(self.rows("changes")):
            self.add_error("changes", message)
        network = self.case.network
        holdings = changes.holdings_in(self.rows("changes"), Territory(claimant=network.pk))
        for what, holding in holdings.items():
            if why_not := holding.why_not_for(network):
                self.add_error("changes", f"{what} {why_not}. Leave it out of this case.")
        return self.cleaned_data | {"other_networks": reached_by(holdings.values(), besides=network.pk)}


class ProposeForm(SrtsForm):
    intro = "The manager checks their quality, consults on them and decides (option 1)."
    button = "Propose these SRTs"


class AskForm(ActionForm):
    intro = "The manager calculates the SRTs, consults on them and decides (option 2)."


class CalculateForm(SrtsForm, ConsulteesForm):
    field_order = ("changes", "source_data", "evidence")
    sometimes_needed = ()


class AssureForm(ConsulteesForm):
    intro = "If the SRTs pass, the consultation starts now. If they fail, the operator is asked to try again."
    button = "Record the result"
    passed = YesNo("Do the proposed SRTs pass quality assurance?")
    field_order = ("passed", "comments")
    shown_for = {"consultees": When("passed", True)}
    needed = {"consultees": "Choose who is consulted."}
    needed_when = {"comments": Needed(When("passed", False), "Say why they fail.")}
    sometimes_needed = ()

    def prepare(self) -> None:
        super().prepare()
        self.fields["consultees"].required = False

    def clean(self) -> dict[str, Any]:
        """No reason is asked for leaving an operator out."""
        return self.cleaned_data


class SrtDecisionForm(DecideForm):
    intro = "A decision cannot be edited afterwards."
    button = "Decide"
    modification = None  # type: ignore[assignment]
    values = Group("Modified values", "Minutes, by the number of the change.")
    field_order = ("outcome", "values")
    modifying = ("values",)

    def prepare(self) -> None:
        super().prepare()
        values.offer_values(self, NewSrts.of(self.case).changes())

    def clean(self) -> dict[str, Any]:
        values.refuse_breaches(self, NewSrts.of(self.case).changes())
        return super().clean()


class InformForm(ActionForm):
    intro = "This tells every party the decision, and enters any agreed SRTs in the rules."
