from django.db import models

from participants.models import Network
from planning.running_dates import parse_days
from planning.schedule import Schedule, TimingPoint


class Timetable(models.Model):
    """A network's working timetable. `version` rises with every change to its slots."""

    network = models.OneToOneField(Network, models.PROTECT, primary_key=True, related_name="timetable")
    version = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.network} working timetable"


class TrainSlot(models.Model):
    timetable = models.ForeignKey(Timetable, models.CASCADE, related_name="slots")
    uid = models.CharField(max_length=40)
    train = models.CharField(max_length=8)
    operator = models.CharField(max_length=40)
    runs_from = models.DateField()
    runs_to = models.DateField()
    days = models.CharField(max_length=20)
    points = models.JSONField()

    class Meta:
        indexes = (models.Index(fields=("timetable", "uid")), models.Index(fields=("timetable", "runs_to")))

    def __str__(self) -> str:
        return f"{self.train} ({self.uid})"

    @property
    def schedule(self) -> Schedule:
        points = tuple(TimingPoint(**point) for point in self.points)
        days = parse_days(self.days)
        return Schedule(self.train, self.uid, self.operator, self.runs_from, self.runs_to, days, points)
