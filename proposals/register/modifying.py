"""A decision or an appeal leaves out some of the proposed restrictions, and modifies others."""

from collections.abc import Iterator, Mapping
from typing import Protocol, Self, TypeVar

from django.forms import BoundField

from consultations.actions.deciding import REJECT
from consultations.actions.determining import OutcomeForm
from consultations.forms.base import ActionForm
from consultations.forms.fields import Choices, Count
from consultations.forms.nested import Rows
from consultations.models import Event
from consultations.record.wording import Row
from proposals import restrictions
from proposals.register import announcing
from proposals.register.fitting import faults_of
from proposals.restrictions import Item
from rulebook.restrictions.understanding import Interpreter
from rulebook.territory import Territory


class ProposedChange(Protocol):
    @property
    def after(self) -> Item | None: ...

    def with_after(self, item: Item) -> Self: ...

    def as_row(self) -> Row: ...


Change = TypeVar("Change", bound=ProposedChange)


class ModificationRow(restrictions.PartialRestrictionRow):
    change = Count("Number of the change", min_value=1)
    field_order = ("change",)


class ModifyingForm(ActionForm):
    """Changes are known by their numbers in the proposal."""

    declined = Choices("Changes that you do not adopt", required=False)
    modified = Rows(
        "Changes that you modify", ModificationRow, "modification", "Fill in only what differs from the proposal."
    )

    @classmethod
    def consequence_of(cls, event: Event) -> str:
        return announcing.consequence_of(event)

    def offer_changes(self, proposed: Mapping[int, ProposedChange]) -> None:
        """A proposal that has none, such as one of wording alone, is not asked about them."""
        self.offer("declined", [(number, _label(number, change)) for number, change in proposed.items()])
        self.has_changes = bool(proposed)

    def __iter__(self) -> Iterator[BoundField]:
        fields = super().__iter__()
        return (field for field in fields if self.has_changes or field.name not in ("declined", "modified"))

    def changes_adopted(self, standing: Mapping[int, Change], reserve: Mapping[int, Change] = {}) -> dict[int, Change]:
        """What is left of `standing` once this form's answers are applied. Naming one of `reserve` adopts it too."""
        declined = set(map(int, self.cleaned_data.get("declined", ())))
        adopted = {number: change for number, change in standing.items() if number not in declined}
        for row in self.rows("modified").sound().values():
            number = row["change"]
            is_taken_up = number in reserve and number not in adopted and number not in declined
            if is_taken_up:
                adopted[number] = reserve[number]
            if not is_taken_up or restrictions.given(row):
                self._modify(adopted, number, row)
        return dict(sorted(adopted.items()))

    def hold_to_its_railway(self, changes: Mapping[int, ProposedChange]) -> None:
        network = self.case.network_id
        interpreter = Interpreter(Territory(claimant=network))
        for number, change in changes.items():
            for fault in faults_of(change.after, network, interpreter) if change.after else ():
                self.add_error(None, f"Change {number}: {fault}")

    def _modify(self, adopted: dict[int, Change], number: int, row: Mapping[str, object]) -> None:
        change = adopted.get(number)
        if change is None or change.after is None:
            self.add_error(None, f"Change {number} is not one that you adopt with an item to modify.")
            return
        after = Item.read(restrictions.amended(change.after.stored(), row))
        if after.ends <= after.starts:
            self.add_error(None, f"Change {number} would end before it starts.")
        else:
            adopted[number] = change.with_after(after)


class VaryingForm(OutcomeForm, ModifyingForm):
    """Cleans to the changes as `varied`. A rejection that is varied adopts every change that is not struck out."""

    declined = Choices("Changes that the panel struck out", required=False)
    modified = Rows(
        "Changes that the panel varied",
        ModificationRow,
        "modification",
        "Fill in only what differs from the decision. To adopt a change that it left out, give its number.",
    )
    varying: tuple[str, ...] = ("declined", "modified")

    def proposed_changes(self) -> Mapping[int, ProposedChange]:
        raise NotImplementedError

    def standing_changes(self) -> Mapping[int, ProposedChange]:
        """Those that are in effect now."""
        raise NotImplementedError

    def check_other_changes(self) -> bool:
        """For a kind that the panel can vary in other ways too. Gives whether it has."""
        return False

    def prepare(self) -> None:
        super().prepare()
        self.offer_changes(self.proposed_changes())

    def check_variation(self) -> None:
        proposed = self.proposed_changes()
        standing = self.standing_changes()
        varied = self.changes_adopted(proposed if self.case.outcome == REJECT else standing, reserve=proposed)
        differing = {number: change for number, change in varied.items() if change != standing.get(number)}
        self.hold_to_its_railway(differing)
        has_other_changes = self.check_other_changes()
        if varied == standing and not (has_other_changes or self.errors):
            self.refuse_as_no_change()
        self.cleaned_data["varied"] = varied


def _label(number: int, change: ProposedChange) -> str:
    place = f": {change.after.place}" if change.after else ""
    return f"{number}. {change.as_row().label}{place}"
