"""The decision on an amendment, and what an appeal's panel makes of it."""

from dataclasses import dataclass
from typing import Any

from consultations.actions.deciding import REJECT, DecideForm, announce, decision_with_files
from consultations.models import Audience, Event
from consultations.record.inputs import typed
from consultations.record.step import Step
from consultations.record.wording import Row
from consultations.refusals import OutOfTurn
from proposals.models import PsnAmendment
from proposals.psn import issuing
from proposals.psn.amendments import why_barred
from proposals.psn.snapshot import ItemChange
from proposals.register.modifying import ModifyingForm, VaryingForm
from rulebook import timetables


@dataclass(frozen=True)
class _Decision:
    """As its event holds it."""

    adopted: list[dict[str, Any]]
    psn_version: int | None = None


@dataclass(frozen=True)
class _DecisionInput:
    outcome: str
    adopted: issuing.Adopted


class AmendmentDecisionForm(DecideForm, ModifyingForm):
    """Cleans to the changes `adopted`."""

    modification = None  # type: ignore[assignment]
    field_order = ("outcome", "declined", "modified")
    modifying = ("declined", "modified")

    @classmethod
    def consequence_of(cls, event: Event) -> str:
        if version := event.data.get("psn_version"):
            return f"Version {version} of {PsnAmendment.of(event.case).psn.reference} is issued."
        return super().consequence_of(event)

    def prepare(self) -> None:
        super().prepare()
        self.proposed = PsnAmendment.of(self.case).proposed()
        self.offer_changes(self.proposed)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        adopted = self.changes_adopted(self.proposed)
        data.pop("modified", None)
        if data.get("declined") and not adopted:
            self.add_error("outcome", "You adopt none of the changes, so reject the proposal.")
        if data.get("outcome") == REJECT:
            return data | {"adopted": {}}
        self.hold_to_its_railway(adopted)
        return data | {"adopted": adopted}


class AmendmentOutcomeForm(VaryingForm):
    def proposed_changes(self) -> issuing.Adopted:
        return PsnAmendment.of(self.case).proposed()

    def standing_changes(self) -> issuing.Adopted:
        return PsnAmendment.of(self.case).adopted()


def decide_and_issue(step: Step) -> None:
    entered = step.input(_DecisionInput)
    decision = decision_with_files(step, Audience.EVERYONE)
    if entered.outcome == REJECT:
        announce(step, decision | {"adopted": []})
        return
    timetables.lock()
    psn = PsnAmendment.of(step.case).psn
    if why := why_barred(psn, step.at):
        raise OutOfTurn(f"{why} The proposal can only be rejected or withdrawn.", "National 6.1.3")
    latest = psn.latest
    for change in entered.adopted.values():
        if issuing.is_overtaken(change, latest):
            raise OutOfTurn(f"Another amendment has changed item {change.number} since. Revise this proposal first.")
    adopted = issuing.numbered(psn, entered.adopted)
    issued = {"adopted": [change.stored() for change in adopted.values()], "psn_version": latest.number + 1}
    announce(step, decision | issued)
    issuing.OUTCOME.apply(step, adopted)


def describe_decision(event: Event) -> list[Row]:
    decision = typed(_Decision, event.data)
    issued = ""
    if decision.psn_version:
        amendment = PsnAmendment.of(event.case)
        result = "withdraws it" if amendment.withdraws else "holds these changes"
        issued = f"Version {decision.psn_version} of {amendment.psn.reference} {result}."
    return [Row("New version", issued), *(ItemChange.read(stored).as_row() for stored in decision.adopted)]
