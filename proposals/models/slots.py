"""The trains that a case asks for, and those that it is granted."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import models

from consultations.models import Case
from planning.dates.running_dates import Dates, dates_between, parse_days
from planning.trains.copies import cut_to
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import ADD, AMEND, REMOVE, SlotChange
from proposals.models.base import Proposal
from rulebook import timetables
from rulebook.timetables.ledger import by_uid


def pack(changes: Iterable[SlotChange]) -> list[list[Any]]:
    return [[change.action, change.schedule.pack()] for change in changes]


def _unpack(packed: list[list[Any]]) -> list[SlotChange]:
    return [SlotChange(action, Schedule.unpack(schedule)) for action, schedule in packed]


class SlotRequest(models.Model):
    """The trains of one version of a case, too many for its events, which hold their digest.

    Timing points are only ever read all together, so they stay packed. Each train also has a row, to be found by.
    """

    case = models.ForeignKey(Case, models.PROTECT, related_name="slot_requests")
    version = models.PositiveIntegerField()
    packed_requested = models.JSONField(default=list)
    packed_granted = models.JSONField(default=list)
    packed_found = models.JSONField(null=True, help_text="The slots that it would replace, as they then were.")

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

    @property
    def found(self) -> dict[str, list[Schedule]] | None:
        """By uid, the slots as they were when it was made. None for a request from before that was recorded."""
        if self.packed_found is None:
            return None
        return by_uid(Schedule.unpack(packed) for packed in self.packed_found)

    @property
    def is_granted(self) -> bool:
        return bool(self.packed_granted)

    @property
    def in_effect(self) -> list[SlotChange]:
        """The trains as granted, or until then as requested."""
        return self.granted or self.requested

    def save_requested(self, changes: Sequence[SlotChange]) -> None:
        held = timetables.slots_by_uid(self.case.network, changes)
        self.packed_requested = pack(changes)
        self.packed_found = [
            slot.pack() for change in changes for slot in cut_to(held[change.schedule.uid], change.schedule.dates)
        ]
        self.save()
        self.requested_trains.all().delete()
        RequestedTrain.objects.bulk_create(
            RequestedTrain(request=self, number=number, **_columns_of(change))
            for number, change in enumerate(changes, 1)
        )

    def save_granted(self, changes: Sequence[SlotChange]) -> None:
        self.packed_granted = pack(changes)
        self.save()
        requested = set(map(_as_text, self.packed_requested))
        self.granted_trains.all().delete()
        GrantedTrain.objects.bulk_create(
            GrantedTrain(
                request=self,
                number=index + 1,
                is_as_requested=_as_text(self.packed_granted[index]) in requested,
                **_columns_of(change),
            )
            for index, change in enumerate(changes)
        )


def _as_text(packed_change: list[Any]) -> str:
    return json.dumps(packed_change, sort_keys=True)


def _columns_of(change: SlotChange) -> dict[str, Any]:
    train = change.schedule
    return {
        "action": change.action,
        "uid": train.uid,
        "headcode": train.train,
        "origin": train.points[0].location,
        "departs": train.points[0].left,
        "destination": train.points[-1].location,
        "arrives": train.points[-1].reached,
        "runs_from": train.runs_from,
        "runs_to": train.runs_to,
        "days": str(train.days),
        "except_on": train.except_on.pack(),
    }


class TrainChange(models.Model):
    """One slot to be added, amended or removed, without its timing points."""

    class Action(models.TextChoices):
        ADDS = ADD, "Add"
        AMENDS = AMEND, "Amend"
        REMOVES = REMOVE, "Cancel"

    number = models.PositiveSmallIntegerField(help_text="Its place in the request, from 1.")
    action = models.CharField(max_length=6, choices=Action)
    uid = models.TextField(db_index=True)
    headcode = models.TextField(blank=True, help_text="CIF leaves many freight headcodes blank.")
    origin = models.TextField(help_text="A TIPLOC.")
    departs = models.IntegerField(help_text="Seconds after the midnight that begins the day on which it starts.")
    destination = models.TextField(help_text="A TIPLOC.")
    arrives = models.IntegerField(help_text="Seconds after the same midnight.")
    runs_from = models.DateField()
    runs_to = models.DateField()
    days = models.CharField(max_length=20, help_text="A days code, such as SX.")
    except_on = models.TextField(help_text="As `Dates.pack` gives them.")

    class Meta:
        abstract = True
        ordering = ("number",)
        constraints = (
            models.UniqueConstraint(fields=("request", "number"), name="one_%(class)s_per_number"),
            models.CheckConstraint(condition=models.Q(action__in=(ADD, AMEND, REMOVE)), name="%(class)s_has_an_action"),
            models.CheckConstraint(
                condition=models.Q(runs_to__gte=models.F("runs_from")), name="%(class)s_dates_in_order"
            ),
        )

    def __str__(self) -> str:
        return f"{self.get_action_display()} {self.headcode or self.uid}"

    @property
    def dates(self) -> Dates:
        return dates_between(self.runs_from, self.runs_to, parse_days(self.days)) - Dates.unpack(self.except_on)

    @property
    def dates_in_words(self) -> str:
        """With its days code, unless the dates are each named or the code has exceptions."""
        if len(self.dates) <= 2 or Dates.unpack(self.except_on):
            return str(self.dates)
        return f"{self.dates} ({self.days})"


class RequestedTrain(TrainChange):
    request = models.ForeignKey(SlotRequest, models.CASCADE, related_name="requested_trains", db_index=False)


class GrantedTrain(TrainChange):
    """A change that was made to the working timetable."""

    request = models.ForeignKey(SlotRequest, models.CASCADE, related_name="granted_trains", db_index=False)
    is_as_requested = models.BooleanField(help_text="False if the manager changed it in any way, or added it.")


class TrainProposal(Proposal):
    """The model of a kind of case that changes train slots."""

    class Meta:
        abstract = True

    @property
    def request(self) -> SlotRequest:
        """That of the case's latest version."""
        return SlotRequest.of(self.case)

    def why_not_granted(self) -> str:
        """A sentence for a train of a decided case that is not among those granted."""
        raise NotImplementedError
