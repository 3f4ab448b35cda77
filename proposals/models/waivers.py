"""Errors that the manager has waived, on a case of any kind."""

from collections.abc import Sequence

from django.db import models

from consultations.models import Case


class Waiver(models.Model):
    """It holds for one version of its case, so a revision is checked afresh."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="waivers")
    version = models.PositiveIntegerField(help_text="Of the case.")
    reasons = models.TextField()

    class Meta:
        ordering = ("id",)
        constraints = (
            models.CheckConstraint(condition=models.Q(version__gte=1), name="waiver_is_not_of_a_draft"),
            models.CheckConstraint(condition=~models.Q(reasons=""), name="waiver_has_reasons"),
        )

    def __str__(self) -> str:
        return f"Waiver on {self.case} version {self.version}"

    @classmethod
    def grant(cls, case: Case, identities: Sequence[str], reasons: str) -> "Waiver":
        waiver = cls.objects.create(case=case, version=case.version, reasons=reasons)
        WaivedFinding.objects.bulk_create(
            WaivedFinding(waiver=waiver, identity=identity) for identity in dict.fromkeys(identities)
        )
        snapshot = {"reasons": reasons, "findings": list(identities)}
        case.facts["waivers"] = [*case.facts.get("waivers", ()), snapshot]
        return waiver

    @classmethod
    def reasons_by_finding(cls, case: Case) -> dict[str, str]:
        """For the case's latest version, by each finding's identity. If it was waived twice, the later counts."""
        waived = WaivedFinding.objects.filter(waiver__case=case, waiver__version=case.version)
        return dict(waived.order_by("waiver_id").values_list("identity", "waiver__reasons"))


class WaivedFinding(models.Model):
    waiver = models.ForeignKey(Waiver, models.CASCADE, related_name="findings", db_index=False)
    identity = models.CharField(max_length=16, help_text="A digest of its rule, trains, place, times and dates.")

    class Meta:
        ordering = ("id",)
        constraints = (models.UniqueConstraint(fields=("waiver", "identity"), name="finding_once_in_a_waiver"),)

    def __str__(self) -> str:
        return self.identity
