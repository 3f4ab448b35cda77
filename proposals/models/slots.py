from collections.abc import Iterable
from typing import Any

from django.db import models

from consultations.models import Case
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange


def pack(changes: Iterable[SlotChange]) -> list[list[Any]]:
    return [[change.action, change.schedule.pack()] for change in changes]


def _unpack(packed: list[list[Any]]) -> list[SlotChange]:
    return [SlotChange(action, Schedule.unpack(schedule)) for action, schedule in packed]


class SlotRequest(models.Model):
    """The trains of one version of a case, too many for its events, which hold their digest."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="slot_requests")
    version = models.PositiveIntegerField()
    packed_requested = models.JSONField(default=list)
    packed_granted = models.JSONField(default=list)

    class Meta:
        constraints = (models.UniqueConstraint(fields=("case", "version"), name="one_slot_request_per_version"),)

    def __str__(self) -> str:
        return f"Slots of {self.case}"

    @classmethod
    def of(cls, case: Case) -> "SlotRequest":
        return cls.objects.filter(case=case, version=case.version).first() or cls(case=case, version=case.version)

    @property
    def requested(self) -> list[SlotChange]:
        return _unpack(self.packed_requested)

    @property
    def granted(self) -> list[SlotChange]:
        return _unpack(self.packed_granted)
