from django.core.exceptions import ValidationError
from django.db import models

from participants.models import Network
from planning.milestones import SUNDAY
from planning.phrases import show_date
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


class ChangeDate(models.Model):
    """A published timetable change date. It replaces the usual one for its half of the year."""

    day = models.DateField(unique=True)

    class Meta:
        ordering = ("day",)
        verbose_name = "timetable change date"

    def __str__(self) -> str:
        return show_date(self.day)

    def clean(self) -> None:
        if not self.day:
            return
        if self.day.weekday() != SUNDAY:
            raise ValidationError({"day": "A timetable changes on a Sunday."})
        others = ChangeDate.objects.filter(day__year=self.day.year).exclude(pk=self.pk)
        if any(other.is_winter == self.is_winter for other in others):
            raise ValidationError({"day": "That half of the year has a change date already."})

    @property
    def is_winter(self) -> bool:
        return self.day.month > 8
