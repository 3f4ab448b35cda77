from django.db import models

from participants.models import Network
from planning.phrases import show_date


class AgreedSrt(models.Model):
    """An SRT that a consultation added to the rules (National 1.13)."""

    origin = models.CharField(max_length=7)
    destination = models.CharField(max_length=7)
    line = models.CharField(max_length=40, blank=True)
    pattern = models.CharField(max_length=3)
    timing_load = models.CharField(max_length=40)
    seconds = models.PositiveIntegerField()
    source = models.CharField(max_length=24, help_text="The case that agreed it.")
    in_force = models.BooleanField(default=True)

    def __str__(self) -> str:
        return f"{self.origin} to {self.destination} ({self.source})"


class Edition(models.Model):
    """The changes that a twice-yearly revision made to a network's rules."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="editions")
    change_date = models.DateField()
    source = models.CharField(max_length=24, unique=True)
    items = models.JSONField(help_text="Each change that was adopted: its number, subject and text, and any new value.")
    issued_at = models.DateTimeField()
    set_aside = models.BooleanField(default=False)

    class Meta:
        ordering = ("-change_date", "-id")

    def __str__(self) -> str:
        return f"{self.network} rules from {show_date(self.change_date)}"
