from django.db import models
from django.urls import reverse

from participants.models import Organisation
from planning.trains.access_proposal import ITEMS


class StockProfile(models.Model):
    """The details of Appendix E for one kind of train, which an operator saves once. Only it sees them."""

    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="stock_profiles", db_index=False)
    name = models.CharField(max_length=80, help_text="Such as 387, 8 cars.")
    timing_load = models.CharField(max_length=40, blank=True, help_text="If it is not just the class.")
    stock_class = models.CharField(max_length=40)
    length_m = models.CharField(max_length=40)
    speed = models.CharField(max_length=40)
    route_availability = models.CharField(max_length=40)
    accommodation = models.CharField(max_length=40, blank=True)
    service_code = models.CharField(max_length=40, blank=True)
    category = models.CharField(max_length=40, blank=True)
    trailing_load = models.CharField(max_length=40, blank=True)
    gauge = models.CharField(max_length=40, blank=True)
    rt3973 = models.CharField(max_length=40, blank=True)

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(fields=("organisation", "name"), name="one_stock_profile_per_name"),)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("stock-profile", args=[self.pk])

    @property
    def details(self) -> dict[str, str]:
        """As `Schedule.details` holds them."""
        return {name: getattr(self, name).upper() for name in ITEMS if getattr(self, name)}
