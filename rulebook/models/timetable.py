from django.db import models

from participants.models import Network
from planning.schedule import Schedule


class Timetable(models.Model):
    """A network's working timetable. `version` rises with every change to its slots."""

    network = models.OneToOneField(Network, models.PROTECT, primary_key=True, related_name="timetable")
    version = models.PositiveIntegerField(default=0)
    # The dates for which it holds every train, and not just those that requests have added.
    complete_from = models.DateField(null=True)
    complete_to = models.DateField(null=True)

    def __str__(self) -> str:
        return f"{self.network} working timetable"


class TrainSlot(models.Model):
    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="slots")
    uid = models.CharField(max_length=40, db_index=True)
    runs_from = models.DateField()
    runs_to = models.DateField(db_index=True)
    packed = models.JSONField()
    source = models.CharField(max_length=24, blank=True, help_text="The case that made it.")

    def __str__(self) -> str:
        return self.uid

    @property
    def schedule(self) -> Schedule:
        return Schedule.unpack(self.packed)
