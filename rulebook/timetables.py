"""Reading and changing a network's working timetable."""

from collections.abc import Iterable
from dataclasses import fields
from datetime import date, timedelta

from django.db import transaction

from participants.models import Network
from planning.schedule import Schedule
from rulebook.models import Timetable, TrainSlot

# A train that started this long before another can still be running beside it.
_OVERRUN = timedelta(days=2)


def version_of(network: Network) -> int:
    """0 means that no timetable is stored."""
    return Timetable.objects.filter(network=network).values_list("version", flat=True).first() or 0


def slots_around(network: Network, first: date, last: date) -> list[Schedule]:
    slots = TrainSlot.objects.filter(
        timetable=network.pk, runs_to__gte=first - _OVERRUN, runs_from__lte=last + _OVERRUN
    )
    return [slot.schedule for slot in slots.order_by("id")]


@transaction.atomic
def add_slots(network: Network, schedules: Iterable[Schedule]) -> None:
    timetable, _ = Timetable.objects.select_for_update().get_or_create(network=network)
    TrainSlot.objects.bulk_create(_slot(timetable, schedule) for schedule in schedules)
    timetable.version += 1
    timetable.save()


def _slot(timetable: Timetable, schedule: Schedule) -> TrainSlot:
    points = [
        {item.name: value for item in fields(point) if (value := getattr(point, item.name)) != item.default}
        for point in schedule.points
    ]
    return TrainSlot(
        timetable=timetable,
        uid=schedule.uid,
        train=schedule.train,
        operator=schedule.operator,
        runs_from=schedule.runs_from,
        runs_to=schedule.runs_to,
        days=str(schedule.days),
        points=points,
    )
