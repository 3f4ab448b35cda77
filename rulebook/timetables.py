"""Reading and changing the working timetables. Trains cross networks, so they are read and locked together."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta

from django.db import transaction
from django.db.models import F, Sum

from participants.models import Network
from planning.schedule import Schedule
from planning.slot_changes import REMOVE, SlotChange
from rulebook.models import Timetable, TrainSlot

# A train that started this long before another can still be running beside it.
_OVERRUN = timedelta(days=2)


def version() -> int:
    return Timetable.objects.aggregate(total=Sum("version"))["total"] or 0


def is_complete(network: Network, first: date, last: date) -> bool:
    return Timetable.objects.filter(network=network, complete_from__lte=first, complete_to__gte=last).exists()


def slots_around(
    first: date, last: date, seen_from: Network | None = None, places: Set[str] | None = None
) -> list[Schedule]:
    """Seen from one network, the uids of the others' slots are marked, so that none is taken for a slot of its own."""
    slots = TrainSlot.objects.filter(runs_to__gte=first - _OVERRUN, runs_from__lte=last + _OVERRUN).order_by("id")
    return [
        replace(slot.schedule, uid=f"{slot.timetable_id}:{slot.uid}")
        if seen_from and slot.timetable_id != seen_from.pk
        else slot.schedule
        for slot in slots
        if places is None or any(point["location"] in places for point in slot.packed["points"])
    ]


def slots_by_uid(network: Network, changes: Iterable[SlotChange]) -> dict[str, list[Schedule]]:
    found: dict[str, list[Schedule]] = {change.schedule.uid: [] for change in changes}
    for slot in TrainSlot.objects.filter(timetable=network.pk, uid__in=found).order_by("id"):
        found[slot.uid].append(slot.schedule)
    return found


def lock() -> None:
    """Until the transaction ends, nothing else can change a slot or an agreed SRT. Take it before the last check."""
    Timetable.objects.bulk_create([Timetable(network=k) for k in Network.objects.order_by("pk")], ignore_conflicts=True)
    list(Timetable.objects.select_for_update().order_by("pk"))


@transaction.atomic
def load(network: Network, schedules: Sequence[Schedule]) -> None:
    """Stores a whole timetable for the dates that these schedules span."""
    lock()
    TrainSlot.objects.bulk_create(_slot(network, schedule) for schedule in schedules)
    first, last = min(train.runs_from for train in schedules), max(train.runs_to for train in schedules)
    Timetable.objects.filter(network=network).update(version=F("version") + 1, complete_from=first, complete_to=last)


def apply(network: Network, changes: Sequence[SlotChange], source: str) -> None:
    """Makes changes that have been checked under `lock`. An amended slot still runs on its other dates."""
    for change in changes:
        for slot in TrainSlot.objects.filter(timetable=network.pk, uid=change.schedule.uid):
            held = slot.schedule
            if taken := held.dates & change.schedule.dates:
                slot.packed = replace(held, except_on=held.except_on | taken).pack()
                slot.save()
        if change.action != REMOVE:
            _slot(network, change.schedule, source).save()
    if changes:
        Timetable.objects.filter(network=network).update(version=F("version") + 1)


def _slot(network: Network, schedule: Schedule, source: str = "") -> TrainSlot:
    dates = {"runs_from": schedule.runs_from, "runs_to": schedule.runs_to}
    return TrainSlot(timetable_id=network.pk, uid=schedule.uid, packed=schedule.pack(), source=source, **dates)
