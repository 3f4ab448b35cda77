"""Holds restrictions to their manager's railway, and those given as data to the loaded rules."""

from collections.abc import Mapping

from consultations.forms.proposal import ProposalForm
from rulebook.restrictions import Terms
from rulebook.restrictions.understanding import Interpreter
from rulebook.territory import Holding


def fit_restrictions(form: ProposalForm, items: Mapping[str, Terms], besides: Mapping[str, Holding] = {}) -> None:
    """For a proposal's `fit_to_places`. Each item is given by what it is called, such as "Restriction 2"."""
    interpreter = Interpreter(form.territory)
    network = form.cleaned_data.get("network", "")
    holdings = dict(besides)
    for name, item in items.items():
        holdings[f"{name} ({item.place})"] = interpreter.of_terms(item, network).holding
        fault = interpreter.fault_in_data(item, network) or interpreter.contradiction(item, network)
        if fault and not form.is_draft:
            form.add_error(None, f"{name}: {fault}")
    form.fit_holdings(holdings)


def faults_of(item: Terms, network: str, interpreter: Interpreter) -> list[str]:
    """For a restriction whose network is settled already."""
    checks = (interpreter.fault_in_data, interpreter.contradiction, interpreter.why_not_on)
    return [fault for check in checks if (fault := check(item, network))]
