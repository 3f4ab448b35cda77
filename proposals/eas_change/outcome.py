"""What a decided access change does to the register of restrictions of use (National 3.4.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from consultations.models import Case
from consultations.outcomes import Outcome
from consultations.record.step import Step
from proposals.eas_change.snapshot import ADD, Opportunity
from proposals.eas_change.targets import Targets
from proposals.models import EasChange
from proposals.register.announcing import announce_changes
from proposals.restrictions import Item
from rulebook import restrictions as register
from rulebook.restrictions import entering

# By their numbers in the proposal.
Adopted = Mapping[int, Opportunity]


@dataclass(frozen=True)
class Decided:
    adopted: Adopted
    is_modified_in_words: bool = False


@dataclass(frozen=True)
class _Variation:
    varied: Adopted


def standing_changes(case: Case) -> dict[int, Opportunity]:
    """The changes that the register holds, as decided or as varied on appeal."""
    proposed = EasChange.of(case).proposed()
    found = {
        deletion.item: proposed[deletion.item] for deletion in entering.deletions_by(case.reference) if deletion.item
    }
    for entry in register.entries_of(case.reference):
        found[entry.item] = proposed[entry.item].with_after(Item.of(entry.terms))
    return found


class AccessOutcome(Outcome[Decided]):
    def is_in_effect(self, case: Case) -> bool:
        return register.entries_of(case.reference).exists() or bool(entering.deletions_by(case.reference))

    def enter(self, step: Step, decided: Decided) -> None:
        case = step.case
        items = _imposed(decided.adopted)
        in_words = decided.is_modified_in_words
        changes = register.enter(case.reference, case.network, items, step.at, modified_in_words=in_words)
        _delete(step, decided.adopted, changes)
        announce_changes(step, changes)

    def take_back(self, step: Step) -> Sequence[str]:
        reference = step.case.reference
        changes = register.withdraw(reference, step.at)
        changes.restored = entering.undo_deletions(entering.deletions_by(reference), step.at)
        return announce_changes(step, changes)

    def enter_variation(self, step: Step) -> Sequence[str]:
        case = step.case
        varied = step.input(_Variation).varied
        before = standing_changes(case)
        as_entered = {entry.item: entry.as_entered for entry in register.entries_of(case.reference)}
        items = {
            number: as_entered[number] if varied[number] == before.get(number) else item
            for number, item in _imposed(varied).items()
        }
        changes = register.enter(case.reference, case.network, items, step.at, on_appeal=True)
        struck_out = [deletion for deletion in entering.deletions_by(case.reference) if deletion.item not in varied]
        changes.restored = entering.undo_deletions(struck_out, step.at)
        _delete(step, {number: varied[number] for number in varied if number not in before}, changes)
        return announce_changes(step, changes)


OUTCOME = AccessOutcome()


def _imposed(adopted: Adopted) -> dict[int, Item]:
    return {number: opportunity.after for number, opportunity in adopted.items() if opportunity.after}


def _delete(step: Step, adopted: Adopted, changes: register.Changes) -> None:
    """Withdraws what the deletions and substitutions name, and adds that to `changes`."""
    targets = Targets(step.case)
    for number, opportunity in adopted.items():
        if entries := targets.of(opportunity):
            entering.delete(entries, step.at, case=step.case.reference, item=number)
            changes.withdrawn += entries
        elif opportunity.operation != ADD:
            changes.not_found.append(f"Change {number}: {targets.why_none(opportunity)}")
