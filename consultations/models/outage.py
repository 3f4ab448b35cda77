from django.db import models

from consultations.models.deadline import Deadline
from participants.models import Organisation, User


class Outage(models.Model):
    """A time when the pages could not be used. With no `manager`, the service saw it itself."""

    started_at = models.DateTimeField()
    ended_at = models.DateTimeField()
    manager = models.ForeignKey(
        Organisation, models.PROTECT, null=True, related_name="+", help_text="It applies to this one's cases alone."
    )
    recorded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    reasons = models.TextField(blank=True)
    is_noted = models.BooleanField(default=False, help_text="It has been recorded on every case that it touched.")

    class Meta:
        ordering = ("-started_at", "-id")

    def __str__(self) -> str:
        return f"Outage {self.pk}"


class TouchedDeadline(models.Model):
    """A deadline that ran out during an outage. Where outages overlap, it belongs to the first that was noted."""

    deadline = models.OneToOneField(Deadline, models.PROTECT, primary_key=True, related_name="touched")
    outage = models.ForeignKey(Outage, models.CASCADE, related_name="touched")
    is_left_to_stand = models.BooleanField(default=False, help_text="The manager has taken it off its list.")

    def __str__(self) -> str:
        return f"{self.deadline} in {self.outage}"
