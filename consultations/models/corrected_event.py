from django.db import models

from consultations.models.case import Case
from consultations.models.event import Event


class CorrectedEvent(models.Model):
    """An event never changes, so this says how a later correction bears on it."""

    class How(models.TextChoices):
        STRUCK_OUT = "struck_out", "Struck out"
        UNDONE = "undone", "No longer stands"
        MISDATED = "misdated", "Dated by a wrong clock"

    event = models.OneToOneField(Event, models.PROTECT, primary_key=True, related_name="correction")
    case = models.ForeignKey(Case, models.PROTECT, related_name="event_corrections")
    how = models.CharField(max_length=12, choices=How)

    def __str__(self) -> str:
        return f"{self.event}: {self.how}"
