"""The decision on an amendment, and the version of the PSN that results."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from consultations.actions import appealing
from consultations.actions.deciding import REJECT, SET_ASIDE, DecideForm, announce, decision_with_files
from consultations.forms.fields import Choices, Count
from consultations.forms.nested import Rows
from consultations.models import Audience, Event
from consultations.record.inputs import typed
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from consultations.refusals import OutOfTurn
from planning.formats.psn_sheet import AMEND
from proposals import restrictions
from proposals.models import Psn, PsnAmendment, PsnVersion
from proposals.psn.amendments import why_barred
from proposals.psn.snapshot import ItemChange


@dataclass(frozen=True)
class _Decision:
    """As the form cleans to it. Its event adds the version of the notice that was issued."""

    outcome: str
    adopted: list[dict[str, Any]]
    psn_version: int | None = None

    def changes(self) -> list[ItemChange]:
        return [ItemChange.read(stored) for stored in self.adopted]


@dataclass(frozen=True)
class _Modification:
    """The parts of one proposed change that the decision replaces."""

    change: int
    place: str
    starts: datetime | None
    ends: datetime | None
    restriction: str

    def applied_to(self, item: restrictions.Item) -> restrictions.Item:
        return restrictions.Item(
            place=self.place or item.place,
            starts=self.starts or item.starts,
            ends=self.ends or item.ends,
            nature=self.restriction or item.nature,
        )


@dataclass(frozen=True)
class _Determination:
    effect: str


class ModificationRow(restrictions.PartialRestrictionRow):
    change = Count("Number of the change", min_value=1)
    field_order = ("change",)


class AmendmentDecisionForm(DecideForm):
    """Cleans to the changes `adopted`."""

    modification = None  # type: ignore[assignment]
    declined = Choices("Changes that you do not adopt", required=False)
    modified = Rows(
        "Changes that you modify", ModificationRow, "modification", "Fill in only what differs from the proposal."
    )
    field_order = ("outcome", "declined", "modified")
    modifying = ("declined", "modified")

    @classmethod
    def consequence_of(cls, event: Event) -> str:
        version = event.data.get("psn_version")
        return f"Version {version} of {PsnAmendment.of(event.case).psn.reference} is issued." if version else ""

    def prepare(self) -> None:
        super().prepare()
        self.proposed = PsnAmendment.of(self.case).proposed()
        self.offer("declined", [(number, change.as_row().label) for number, change in self.proposed.items()])

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        declined = data.get("declined", ())
        adopted = {number: change for number, change in self.proposed.items() if str(number) not in declined}
        data.pop("modified", None)
        for row in self.rows("modified").sound().values():
            self._modify(adopted, typed(_Modification, row))
        if declined and not adopted:
            self.add_error("outcome", "You adopt none of the changes, so reject the proposal.")
        if data.get("outcome") == REJECT:
            return data | {"adopted": []}
        return data | {"adopted": [change.stored() for change in adopted.values()]}

    def _modify(self, adopted: dict[int, ItemChange], modification: _Modification) -> None:
        number = modification.change
        change = adopted.get(number)
        if change is None or change.after is None:
            self.add_error(None, f"Change {number} is not one that you adopt with an item to modify.")
            return
        after = modification.applied_to(change.after)
        if after.ends <= after.starts:
            self.add_error(None, f"Change {number} would end before it starts.")
        else:
            adopted[number] = replace(change, after=after)


def _locked(psn: Psn) -> Psn:
    return Psn.objects.select_for_update().get(pk=psn.pk)


def decide_and_issue(step: Step) -> None:
    decision = step.input(_Decision)
    issued = {} if decision.outcome == REJECT else _issue_amended(step, decision.changes())
    announce(step, decision_with_files(step, Audience.EVERYONE) | issued)


def _issue_amended(step: Step, adopted: list[ItemChange]) -> dict[str, Any]:
    """Gives what the decision's event says of the new version."""
    amendment = PsnAmendment.of(step.case)
    psn = _locked(amendment.psn)
    if why := why_barred(psn, step.at):
        raise OutOfTurn(f"{why} The proposal can only be rejected or withdrawn.", "National 6.1.3")
    latest = psn.latest
    items = dict(latest.items)
    last_number = psn.highest_item_number()
    numbered = []
    for change in adopted:
        if change.number:
            if latest.item(change.number) != change.before:
                raise OutOfTurn(
                    f"Another amendment has changed item {change.number} since. Revise this proposal first."
                )
            del items[str(change.number)]
        if change.after and change.operation != AMEND:
            last_number += 1
            change = replace(change, new_number=last_number)
        if change.after:
            items[str(change.new_number or change.number)] = change.after.stored()
        numbered.append(change.stored())
    version = _issue(step, psn, items, withdrawn=amendment.withdraws)
    return {"adopted": numbered, "psn_version": version.number}


def _issue(step: Step, psn: Psn, items: Mapping[str, Any], *, withdrawn: bool) -> PsnVersion:
    number = psn.latest.number + 1
    return psn.versions.create(number=number, items=items, withdrawn=withdrawn, case=step.case, issued_at=step.at)


def record_appeal_outcome(step: Step) -> None:
    """Setting the decision aside puts the earlier items back, if no later amendment has been built on it."""
    appealing.record_outcome(step)
    if step.input(_Determination).effect != SET_ASIDE or step.case.psn_versions.count() != 1:
        return
    psn = _locked(PsnAmendment.of(step.case).psn)
    issued = step.case.psn_versions.get()
    restored = None
    if psn.latest == issued:
        earlier = psn.versions.get(number=issued.number - 1)
        restored = _issue(step, psn, earlier.items, withdrawn=False).number
    step.record("psn_restored", {"psn": psn.reference, "psn_version": restored})


def describe_decision(event: Event) -> list[Row]:
    decision = typed(_Decision, event.data)
    issued = ""
    if decision.psn_version:
        amendment = PsnAmendment.of(event.case)
        result = "withdraws it" if amendment.withdraws else "holds these changes"
        issued = f"Version {decision.psn_version} of {amendment.psn.reference} {result}."
    return [Row("New version", issued), *(change.as_row() for change in decision.changes())]


@words_for("psn_restored", is_outcome=True)
def _restored(event: Event) -> Entry:
    if event.data["psn_version"]:
        return Entry(f"Version {event.data['psn_version']} of {event.data['psn']} restores the items as they were")
    return Entry(f"{event.data['psn']} has been amended again since, so a new amendment is needed to restore its items")
