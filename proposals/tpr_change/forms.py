from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.functional import cached_property

from consultations.actions.deciding import REJECT, DecideForm
from consultations.actions.responding import RespondForm, positions
from consultations.forms.conditions import Unless, When
from consultations.forms.fields import Day, Text
from consultations.forms.guided import Needed
from consultations.forms.nested import Group, Rows
from consultations.forms.proposal import ProposalForm
from consultations.models import Position
from participants.models import Network, Route
from planning.rules import wording
from planning.rules.changes import Change
from planning.rules.columns import MINUTES
from planning.rules.kinds import KINDS
from proposals.calculators import evidence
from proposals.calculators.forms import observations_field
from proposals.fields import schedule_files
from proposals.kind import proposal_of
from proposals.rule_changes import adoption, changes, values
from rulebook.rules import rules_in_force, rules_today


class TprChangeForm(ProposalForm):
    intro = "Propose new values, new wording, or both. The values and any schedules are checked when you save."
    needed = ProposalForm.needed | {"implementation_date": "Give the planned date for implementation (1.3.1)."}

    statement = Text("Proposed wording", "Needed unless you change values below.", rows=5, required=False)
    changes = Rows(
        "Changes to values",
        changes.ChangeRow,
        "change",
        "Needed unless you propose wording. List a run of SRTs in running order.",
    )
    calculations = Rows(
        "Calculations",
        evidence.CalculationRow,
        "calculation",
        "The working is kept as evidence. Its results go, in order, into changes of the same kind whose technical "
        "and new values you leave empty.",
        most=50,
    )
    observations = observations_field("For a dwell calculation in which you leave the measured dwells empty.")
    source_data = Text(
        "Source data and assumptions",
        "For infrastructure and rolling stock. Needed for values.",
        rows=3,
        required=False,
    )
    tried_first = Text("What was tried first?", "Needed if a value goes up (1.2.2).", rows=2, required=False)
    implementation_date = Day("Implementation date", required=False)
    schedules = schedule_files("Schedules to check", "Each file is checked against the rules in force.")

    field_order = ("network", "title", "statement", "changes", "calculations", "source_data", "tried_first", "reasons")
    shown_for = {"tried_first": When("changes"), "observations": When("calculations.calculator", "dwell")}
    needed_when = {
        "statement": Needed(Unless("changes"), "Give the proposed wording, or at least one change to a value."),
        "source_data": Needed(When("changes"), "Give the source data and assumptions behind the values (1.3.2(b))."),
    }
    sometimes_needed = ("changes", "tried_first", "observations")

    @cached_property
    def results(self) -> evidence.Results:
        """The changes need these, and are cleaned first."""
        rows = self.rows("calculations")
        with suppress(ValidationError):
            rows.clean(self["calculations"].data)
        workings = (getattr(row, "working", None) for row in rows.checked or ())
        return evidence.results_of({number: found for number, found in enumerate(workings, 1) if found})

    def defaults_for(self, calculator: str, typed: Mapping[str, str]) -> dict[str, str]:
        """What a calculation takes from the rest of the proposal."""
        if calculator == "srt" and (network := self._network_of_srts):
            return {"method": network.rounding}
        if calculator == "dwell" and not typed.get("measured"):
            with suppress(ValidationError):
                for upload in self.fields["observations"].clean(self["observations"].data):
                    return dict(upload.result)
        return {}

    @cached_property
    def _network_of_srts(self) -> Network | None:
        """The changes wait for the calculations, so this reads the places of their rows for itself."""
        if code := self.cleaned_data.get("network"):
            return self.territory.networks[code]
        for row in self.rows("changes").unchecked():
            row.full_clean()
            picked = row.cleaned_data.get("rule")
            ends = (picked.at, picked.to) if picked else map(row.cleaned_data.get, ("origin", "destination"))
            if found := self.territory.networks_of_places(tiploc for tiploc in ends if tiploc):
                return found[0]
        return None

    def clean_observations(self) -> list[Any]:
        if len(uploads := self.cleaned_data["observations"]) > 1:
            raise ValidationError("Give one file. Attach any others as evidence.")
        return list(uploads)

    def clean_changes(self) -> list[dict[str, Any]]:
        if message := self.results.unclear():
            raise ValidationError(message)
        return list(self.cleaned_data["changes"])

    def preview(self) -> None:
        self.is_draft = True
        for name in [name for name in self.errors if self.has_error(name, "required")]:
            del self.errors[name]
        # A change that has yet to be filled in is no fault either.
        self.errors.pop("changes", None)
        for row in self.rows("changes").checked or ():
            row.errors.clear()

    def as_input(self, content: dict[str, Any]) -> dict[str, Any]:
        return super().as_input(content) | {"changes": changes.rows_for(changes.of_content(content))}

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        return super().as_content(data) | {"changes": changes.to_content(changes.from_rows(data["changes"]))}

    def fit_to_places(self) -> None:
        self.fit_holdings(changes.holdings_in(self.rows("changes"), self.territory))

    def routes_implied(self, data: dict[str, Any]) -> set[str]:
        return changes.routes_of(data.get("changes", []))

    def start_from(self, query: Mapping[str, str]) -> None:
        self.initial.update(evidence.rows_from(query))
        rules = rules_in_force()
        if (rule := rules.by_id.get(query.get("rule", ""))) is None:
            return
        subject = wording.subject(rule, rules)
        rule = rules_today().by_key.get(rule.key, rule)
        route = Route.objects.filter(code=rule.route).first()
        self.initial["title"] = subject[:200]
        self.initial["network"] = route.network_id if route else ""
        self.initial["routes"] = [route.code] if route else []
        if KINDS[rule.kind].unit == MINUTES:
            self.initial["changes"] = [changes.row_for(rule)]
            if owners := self.territory.holding_of_rule(rule).owners:
                self.initial["network"] = owners[0].code
        else:
            now = " ".join(filter(None, [wording.value(rule), rule.note]))
            self.initial["statement"] = f"{subject} ({rule.clause})\nNow: {now}\nProposed: "

    def check_together(self, data: dict[str, Any]) -> None:
        self.need_not_past("implementation_date")
        proposed = changes.named_in(self.rows("changes")).values()
        if any(_goes_up(change) for change in proposed):
            self.need("tried_first", "A value goes up, so say what was tried first (1.2.2).")
        if message := changes.repeated_in(self.rows("changes")):
            self.add_error("changes", message)


def _goes_up(change: Change) -> bool:
    return change.old_seconds is not None and (change.new_seconds or 0) > change.old_seconds


class TprResponseForm(RespondForm):
    position = positions(Position.AGREE, Position.COUNTER_PROPOSAL, Position.JOINT_INVESTIGATION)
    values = Group("Values that you propose instead", "Minutes, by the number of the change.")
    field_order = ("position", "reasons", "values")
    shown_for = {"values": When("position", Position.COUNTER_PROPOSAL)}

    def prepare(self) -> None:
        super().prepare()
        values.offer_counter_values(self, proposal_of(self.case).changes())

    def starting_values(self) -> dict[str, Any]:
        return values.with_values_in_minutes(super().starting_values())

    def clean(self) -> dict[str, Any]:
        values.check_counter_values(self)
        return super().clean()


class TprDecisionForm(DecideForm):
    values = Group("Modified values", "Minutes, by the number of the change.")
    implementation_date = Day("Different implementation date", required=False)
    commentary = adoption.commentary_field()

    field_order = ("outcome", "modification", "values", "implementation_date")
    modifying = ("modification", "values", "implementation_date")
    shown_for = {"commentary": Unless("outcome", REJECT)}

    def prepare(self) -> None:
        super().prepare()
        self.proposed = proposal_of(self.case).changes()
        values.offer_values(self, self.proposed)
        self.fields["modification"].help_text = "Say how you modify the proposal: in words, or below, or both."

    def clean(self) -> dict[str, Any]:
        values.refuse_breaches(self, self.proposed)
        self.need_not_past("implementation_date")
        return super().clean()
