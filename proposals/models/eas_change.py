from datetime import date

from django.db import models

from consultations.models import Case
from planning.impact.restrictions import Restriction
from proposals.eas_change.snapshot import DELETE, OPERATIONS, EasChangeSnapshot, Opportunity
from proposals.models.base import Proposal
from proposals.models.restrictions import RestrictionOfUse
from proposals.restrictions import Item
from rulebook.models import RegisterEntry


class EasChange(Proposal):
    """A proposed change to the Engineering Access Statement (National 3.4)."""

    statement = models.TextField(blank=True, help_text="The proposed wording.")
    implementation_date = models.DateField(null=True, help_text="Null only in a draft.")

    @classmethod
    def store(cls, case: Case) -> None:
        snapshot = EasChangeSnapshot.read(case.content)
        change = cls(case=case, statement=snapshot.statement, implementation_date=snapshot.implementation_date)
        change.save()
        change.opportunities.all().delete()
        AccessOpportunity.objects.bulk_create(
            AccessOpportunity(
                change=change,
                number=number,
                operation=opportunity.operation,
                replaces=opportunity.replaces,
                entry_id=opportunity.entry,
            ).holding(opportunity.item)
            for number, opportunity in enumerate(snapshot.opportunities, 1)
        )

    def proposed(self) -> dict[int, Opportunity]:
        return {row.number: row.as_opportunity() for row in self.opportunities.all()}

    def restrictions(self) -> list[Restriction]:
        """An opportunity that it deletes restricts nothing."""
        return [opportunity.as_restriction() for opportunity in self.opportunities.exclude(operation=DELETE)]

    def places_in_words(self) -> list[str]:
        return [opportunity.place for opportunity in self.opportunities.all()]

    def planned_start(self) -> date | None:
        return self.implementation_date


class AccessOpportunity(RestrictionOfUse):
    change = models.ForeignKey(EasChange, models.CASCADE, related_name="opportunities", db_index=False)
    operation = models.CharField(max_length=10, choices=OPERATIONS)
    replaces = models.CharField(max_length=1000, blank=True, help_text="Which opportunity a substitute replaces.")
    entry = models.ForeignKey(
        RegisterEntry,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="What it deletes or replaces, if the proposer named it in the register.",
    )

    class Meta(RestrictionOfUse.Meta):
        constraints = (
            *RestrictionOfUse.Meta.constraints,
            models.UniqueConstraint(fields=("change", "number"), name="one_opportunity_per_number"),
            models.CheckConstraint(condition=models.Q(operation__in=list(OPERATIONS)), name="opportunity_operation"),
        )

    def as_opportunity(self) -> Opportunity:
        item = Item.of(self.terms)
        return Opportunity(operation=self.operation, item=item, replaces=self.replaces, entry=self.entry_id)
