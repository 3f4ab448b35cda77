from collections.abc import Mapping
from dataclasses import replace
from datetime import timezone
from typing import Self

from django.db import models

from consultations.models import Case
from planning.formats.psn_sheet import ADD, AMEND, DELETE, SUBSTITUTE
from planning.impact.restrictions import Restriction
from proposals.models.base import Proposal
from proposals.models.psn import Psn, PsnVersion
from proposals.psn.snapshot import OPERATIONS, AmendmentSnapshot, ItemChange
from proposals.restrictions import Item
from rulebook.models.restrictions import Located


class PsnAmendment(Proposal):
    """Proposed changes to the items of an issued Possessions Strategy Notice, or its withdrawal (National 6.2)."""

    based_on = models.ForeignKey(
        PsnVersion,
        models.PROTECT,
        related_name="amendments",
        help_text="The version of the notice that it was written against.",
    )
    withdraws = models.BooleanField(default=False, help_text="The whole notice.")
    issued = models.ForeignKey(
        PsnVersion,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="The version with which it took effect. Null unless it is in effect.",
    )

    @classmethod
    def store(cls, case: Case) -> None:
        snapshot = AmendmentSnapshot.read(case.content)
        based_on = PsnVersion.objects.get(psn__reference=snapshot.psn_reference, number=snapshot.psn_version)
        amendment = cls(case=case, based_on=based_on, withdraws=snapshot.withdraws)
        amendment.save()
        amendment.item_changes.all().delete()
        PsnItemChange.objects.bulk_create(
            PsnItemChange(amendment=amendment, number=number).holding(change)
            for number, change in enumerate(snapshot.item_changes, 1)
        )

    @property
    def psn(self) -> Psn:
        return self.based_on.psn

    def proposed(self) -> dict[int, ItemChange]:
        """Each item before and after, by the number of the change."""
        return {row.number: row.as_change() for row in self.item_changes.all()}

    def adopted(self) -> dict[int, ItemChange]:
        """The changes that are in effect, as decided or as varied on appeal, by their numbers in the proposal."""
        return {row.number: row.as_change() for row in self.adopted_changes.all()}

    def adopt(self, changes: Mapping[int, ItemChange], issued: PsnVersion | None) -> None:
        self.issued = issued
        self.save(update_fields=["issued"])
        self.adopted_changes.all().delete()
        AdoptedItemChange.objects.bulk_create(
            AdoptedItemChange(amendment=self, number=number, new_number=change.new_number).holding(change)
            for number, change in changes.items()
        )

    def restrictions(self) -> list[Restriction]:
        """An item that it deletes restricts nothing."""
        items = (row.after for row in self.item_changes.all())
        return [item.as_restriction() for item in items if item]

    def places_in_words(self) -> list[str]:
        return [item.place for change in self.proposed().values() for item in (change.before, change.after) if item]


_HAS_ITEM_AFTER = models.Q(
    starts__isnull=False,
    ends__isnull=False,
    starts_offset__isnull=False,
    ends_offset__isnull=False,
    # Equal times are allowed because a snapshot keeps them only to the millisecond.
    ends__gte=models.F("starts"),
)


class StoredItemChange(Located):
    """One change to one item. Its place, times and nature are the item's afterwards, and are empty for a deletion."""

    amendment: "models.ForeignKey[PsnAmendment]"
    number = models.PositiveSmallIntegerField(help_text="Its place in the amendment, from 1.")
    operation = models.CharField(max_length=10, choices=OPERATIONS)
    item_number = models.PositiveIntegerField(null=True, help_text="In the notice. Null for an item that is added.")
    place = models.TextField(blank=True)
    starts = models.DateTimeField(null=True)
    ends = models.DateTimeField(null=True)
    # A notice is issued with its times written as they were given, and the database keeps only the instant.
    starts_offset = models.DurationField(null=True, help_text="From UTC.")
    ends_offset = models.DurationField(null=True, help_text="From UTC.")
    nature = models.TextField(blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.amendment} change {self.number}"

    def holding(self, change: ItemChange) -> Self:
        self.operation = change.operation
        self.item_number = change.number
        if item := change.after:
            self.place = item.place
            self.starts = item.starts
            self.starts_offset = item.starts.utcoffset()
            self.ends = item.ends
            self.ends_offset = item.ends.utcoffset()
            self.nature = item.nature
            self.locate_as(item)
        return self

    @property
    def before(self) -> Item | None:
        return self.amendment.based_on.item(self.item_number) if self.item_number else None

    @property
    def after(self) -> Item | None:
        if self.starts is None or self.ends is None or self.starts_offset is None or self.ends_offset is None:
            return None
        return Item(
            place=self.place,
            starts=self.starts.astimezone(timezone(self.starts_offset)),
            ends=self.ends.astimezone(timezone(self.ends_offset)),
            nature=self.nature,
            from_place=self.from_place,
            to_place=self.to_place,
            lines=self.lines,
        )

    def as_change(self) -> ItemChange:
        return ItemChange(operation=self.operation, number=self.item_number, before=self.before, after=self.after)


class PsnItemChange(StoredItemChange):
    """As it is proposed."""

    amendment = models.ForeignKey(PsnAmendment, models.CASCADE, related_name="item_changes", db_index=False)

    class Meta:
        ordering = ("number",)
        constraints = (
            models.UniqueConstraint(fields=("amendment", "number"), name="one_item_change_per_number"),
            models.UniqueConstraint(fields=("amendment", "item_number"), name="one_change_per_psn_item"),
            models.CheckConstraint(
                condition=(
                    (models.Q(operation=ADD, item_number__isnull=True) & _HAS_ITEM_AFTER)
                    | (models.Q(operation__in=[AMEND, SUBSTITUTE], item_number__isnull=False) & _HAS_ITEM_AFTER)
                    | models.Q(operation=DELETE, item_number__isnull=False, starts__isnull=True, ends__isnull=True)
                ),
                name="item_change_suits_its_operation",
            ),
        )


class AdoptedItemChange(StoredItemChange):
    """As it is in effect."""

    amendment = models.ForeignKey(PsnAmendment, models.CASCADE, related_name="adopted_changes", db_index=False)
    new_number = models.PositiveIntegerField(null=True, help_text="Of the item that it adds or substitutes.")

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("amendment", "number"), name="one_adopted_change_per_number"),)

    def as_change(self) -> ItemChange:
        return replace(super().as_change(), new_number=self.new_number)
