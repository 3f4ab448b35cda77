from django.core.exceptions import ValidationError
from django.db import models

from planning.dates.milestones import SUNDAY
from planning.phrases import show_date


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
