"""The lock on the timetables, and what tells a result that they have moved on."""

from datetime import date
from typing import Any

from django.db.models import F, Sum

from foundation import barrier
from participants.models import Network
from rulebook.models import Timetable


def version() -> int:
    return Timetable.objects.aggregate(total=Sum("version"))["total"] or 0


def is_complete(network: Network, first: date, last: date) -> bool:
    return Timetable.objects.filter(network=network, complete_from__lte=first, complete_to__gte=last).exists()


def lock() -> None:
    """Until the transaction ends, nothing else can change a slot or an agreed SRT. Take it before the last check.

    Deadlines that have passed are settled first, so that none is judged on a later change.
    """
    barrier.wait()
    one_for_each_network = [Timetable(network=network) for network in Network.objects.order_by("pk")]
    Timetable.objects.bulk_create(one_for_each_network, ignore_conflicts=True)
    list(Timetable.objects.select_for_update().order_by("pk"))


def note_change(network: Network, **values: Any) -> None:
    Timetable.objects.filter(network=network).update(version=F("version") + 1, **values)
