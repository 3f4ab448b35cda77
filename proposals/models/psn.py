from datetime import date

from django.db import models
from django.urls import reverse

from consultations.models import Case
from participants.models import Network, User
from proposals.restrictions import Item


class Psn(models.Model):
    """A Possessions Strategy Notice. It is published, so everyone who signs in may read it."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="psns")
    reference = models.SlugField(max_length=30, unique=True)
    title = models.CharField(max_length=200)
    year = models.PositiveSmallIntegerField(help_text="Of the Engineering Access Statement that it feeds.")
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ("-year", "reference")

    def __str__(self) -> str:
        return f"{self.reference} {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("psn", args=[self.reference])

    @property
    def latest(self) -> "PsnVersion":
        return self.versions.latest("number")

    def highest_item_number(self) -> int:
        """In any version, since a number is never used again, even after its item has gone."""
        return max((int(number) for version in self.versions.all() for number in version.items), default=0)

    def barred_since(self, today: date) -> date | None:
        """No change is issued after version 1 of that year's Engineering Access Statement (National 6.1.3)."""
        issued = AccessStatement.objects.filter(network=self.network, year=self.year, version_one_on__lte=today)
        return issued.values_list("version_one_on", flat=True).first()


class PsnVersion(models.Model):
    psn = models.ForeignKey(Psn, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    items = models.JSONField(help_text="By item number: place, starts, ends and restriction.")
    withdrawn = models.BooleanField(default=False)
    case = models.ForeignKey(Case, models.PROTECT, null=True, related_name="psn_versions")
    issued_at = models.DateTimeField()

    class Meta:
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("psn", "number"), name="one_psn_version_per_number"),)

    def __str__(self) -> str:
        return f"{self.psn.reference} version {self.number}"

    def item(self, number: int) -> Item | None:
        stored = self.items.get(str(number))
        return Item.read(stored) if stored else None


class AccessStatement(models.Model):
    """When version 1 of a year's Engineering Access Statement was, or will be, issued."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField()
    version_one_on = models.DateField()

    class Meta:
        ordering = ("-year",)
        constraints = (models.UniqueConstraint(fields=("network", "year"), name="one_access_statement_per_year"),)

    def __str__(self) -> str:
        return f"{self.network} Engineering Access Statement {self.year}"
