"""Shows how a proposal's restrictions are understood before it is decided, and its entries afterwards."""

from typing import Any, NamedTuple

from consultations.actions.stages import WITHDRAWN
from consultations.models import Case
from consultations.record.visibility import Access
from planning.phrases import listed_with
from proposals.eas_change.snapshot import ADD, Opportunity
from proposals.eas_change.targets import Targets
from proposals.kind import proposal_of
from proposals.models import EasChange, NetworkRailVariation, PsnAmendment
from rulebook import restrictions as register
from rulebook.restrictions import Terms
from rulebook.restrictions.understanding import Interpreter


class Reading(NamedTuple):
    """One numbered item of the proposal, as the register would take it."""

    number: int
    place: str
    understood: str
    needs_attention: bool


def readings_of(case: Case) -> list[Reading]:
    proposal = proposal_of(case)
    if isinstance(proposal, EasChange):
        targets = Targets(case)
        return [_of_opportunity(number, change, targets) for number, change in proposal.proposed().items()]
    items: dict[int, Terms] = {}
    if isinstance(proposal, PsnAmendment):
        items = {number: change.after for number, change in proposal.proposed().items() if change.after}
    elif isinstance(proposal, NetworkRailVariation):
        items = {row.number: row.terms for row in proposal.restriction_rows.all()}
    interpreter = Interpreter()
    return [_of_item(number, item, case, interpreter) for number, item in items.items()]


def _of_item(number: int, item: Terms, case: Case, interpreter: Interpreter) -> Reading:
    found = interpreter.of_terms(item, case.network_id)
    return Reading(number, item.place, found.in_words(), needs_attention=not found.is_checked)


def _of_opportunity(number: int, opportunity: Opportunity, targets: Targets) -> Reading:
    reading = Reading(number, opportunity.item.place, understood="", needs_attention=False)
    if opportunity.after:
        reading = _of_item(number, opportunity.after, targets.case, targets.interpreter)
    if opportunity.operation == ADD:
        return reading
    entries = targets.of(opportunity)
    named = listed_with([f"{entry.reference} ({entry.terms.in_words()})" for entry in entries])
    withdraws = f"It withdraws {named}." if entries else targets.why_none(opportunity)
    return reading._replace(
        understood=f"{reading.understood} {withdraws}".strip(),
        needs_attention=reading.needs_attention or not entries,
    )


def _context(access: Access) -> dict[str, Any]:
    case = access.case
    if case.decided_at is None and case.stage != WITHDRAWN:
        return {"readings": readings_of(case)}
    proposal = proposal_of(case)
    if isinstance(proposal, PsnAmendment):
        return {"source": proposal.psn.reference if proposal.issued_id else ""}
    return {"source": case.reference if register.entries_of(case.reference).exists() else ""}


PANEL = ("restrictions/panel.html", _context)
