"""Network Rail Variations."""

from collections.abc import Sequence
from datetime import date

from django.db import models

from consultations.models import Case
from participants.models import Organisation
from planning.impact.restrictions import Restriction
from proposals.models.restrictions import RestrictionOfUse
from proposals.models.slots import TrainProposal
from proposals.nr_variation.snapshot import VariationSnapshot


class NetworkRailVariation(TrainProposal):
    """The manager's restrictions of use for one timetable week. Its `request` has trains only once it is decided."""

    week = models.DateField(help_text="The Saturday on which the timetable week starts.")
    bids_by = models.DateField(null=True, help_text="If the manager wants revised bids before their usual date.")
    is_published = models.BooleanField(default=False)
    is_in_effect = models.BooleanField(
        default=False, db_default=False, help_text="It is decided, and neither rejected nor set aside."
    )

    @classmethod
    def store(cls, case: Case) -> None:
        """A revision sets aside any bids."""
        snapshot = VariationSnapshot.read(case.content)
        variation = cls(case=case, week=snapshot.week)
        variation.save()
        variation.bids.all().delete()
        variation.restriction_rows.all().delete()
        VariationRestriction.objects.bulk_create(
            VariationRestriction(variation=variation, number=number).holding(item)
            for number, item in enumerate(snapshot.restrictions, 1)
        )
        variation.period_rows.all().delete()
        VariationPeriod.objects.bulk_create(
            VariationPeriod(variation=variation, clock=clock, working_days=working_days)
            for clock, working_days in snapshot.periods.items()
        )

    def restrictions(self) -> list[Restriction]:
        return [row.as_restriction() for row in self.restriction_rows.all()]

    def places_in_words(self) -> list[str]:
        return [row.place for row in self.restriction_rows.all()]

    def periods(self) -> dict[str, int]:
        """Working days by clock, for the steps that the manager has set a period for."""
        return {row.clock: row.working_days for row in self.period_rows.all()}

    def bidders(self) -> list[Organisation]:
        """Those of whom a revised bid is required."""
        return list(Organisation.objects.filter(pk__in=self.bids.values("operator")))

    def bids_received(self) -> "models.QuerySet[RequiredBid]":
        return self.bids.exclude(details="").select_related("operator")

    def all_have_bid(self) -> bool:
        return not self.bids.filter(details="").exists()

    def require_bids(self, codes: Sequence[str], by: date | None) -> None:
        self.bids_by = by
        self.save(update_fields=["bids_by"])
        self.bids.all().delete()
        RequiredBid.objects.bulk_create(RequiredBid(variation=self, operator_id=code) for code in dict.fromkeys(codes))
        self.case.facts |= {"bidders": list(codes), "bids_by": by.isoformat() if by else None, "bids": {}}

    def note_bid(self, operator: Organisation, details: str) -> None:
        """The latest counts."""
        self.bids.filter(operator=operator).update(details=details)
        self.case.facts["bids"][operator.pk] = details
        if not details:  # its only bid has been struck out
            del self.case.facts["bids"][operator.pk]

    def note_publication(self) -> None:
        self.is_published = True
        self.save(update_fields=["is_published"])
        self.case.facts["published"] = True

    def forget_publication(self) -> None:
        self.is_published = False
        self.save(update_fields=["is_published"])
        self.case.facts.pop("published", None)

    def note_effect(self, *, is_in_effect: bool) -> None:
        self.is_in_effect = is_in_effect
        self.save(update_fields=["is_in_effect"])

    def why_not_granted(self) -> str:
        if not self.is_in_effect:
            return "The decision no longer stands, so this change is not made."
        if self.is_published:
            return "This train was left out when the variations were published."
        return "The timetable does not change until the variations are published."


class VariationRestriction(RestrictionOfUse):
    variation = models.ForeignKey(NetworkRailVariation, models.CASCADE, related_name="restriction_rows", db_index=False)

    class Meta(RestrictionOfUse.Meta):
        constraints = (
            *RestrictionOfUse.Meta.constraints,
            models.UniqueConstraint(fields=("variation", "number"), name="one_variation_restriction_per_number"),
        )


class VariationPeriod(models.Model):
    """At short notice, the manager sets a period for each step whose milestone has passed (National 3.3.1)."""

    variation = models.ForeignKey(NetworkRailVariation, models.CASCADE, related_name="period_rows", db_index=False)
    clock = models.CharField(max_length=24)
    working_days = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ("id",)
        constraints = (
            models.UniqueConstraint(fields=("variation", "clock"), name="one_variation_period_per_clock"),
            models.CheckConstraint(condition=models.Q(working_days__gte=1), name="variation_period_is_a_day_or_more"),
        )

    def __str__(self) -> str:
        return f"{self.variation}: {self.clock}"


class RequiredBid(models.Model):
    """A revised bid that the manager requires of one operator (National 3.2.5)."""

    variation = models.ForeignKey(NetworkRailVariation, models.CASCADE, related_name="bids", db_index=False)
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    details = models.TextField(blank=True, help_text="Its latest bid. Empty until it sends one.")

    class Meta:
        ordering = ("operator",)
        constraints = (models.UniqueConstraint(fields=("variation", "operator"), name="one_bid_per_operator"),)

    def __str__(self) -> str:
        return f"Bid of {self.operator} on {self.variation}"
