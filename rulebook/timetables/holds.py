"""Paths and slots that are kept for a decision until it is published. Change them under `lock`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta

from participants.models import Network
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import REMOVE, SlotChange
from planning.trains.windows import DAYS_APART, Windows
from rulebook.models.timetable import SlotHold
from rulebook.timetables.imported import batches
from rulebook.timetables.versions import note_change

_OVERRUN = timedelta(max(DAYS_APART))
_HELD_FOR = " held for "


def hold(network: Network, changes: Sequence[SlotChange], source: str) -> None:
    """In place of any that `source` held before."""
    release(network, source)
    SlotHold.objects.bulk_create(
        SlotHold(
            timetable_id=network.pk,
            case=source,
            action=change.action,
            uid=change.schedule.uid,
            packed=change.schedule.pack(),
            runs_from=change.schedule.runs_from,
            runs_to=change.schedule.runs_to,
        )
        for change in changes
    )
    if changes:
        note_change(network)


def release(network: Network, source: str) -> None:
    released, _ = SlotHold.objects.filter(case=source).delete()
    if released:
        note_change(network)


def holds_of(uids: Iterable[str]) -> list[SlotHold]:
    return [held for batch in batches(set(uids)) for held in SlotHold.objects.filter(uid__in=batch).order_by("pk")]


def paths_within(windows: Windows) -> list[Schedule]:
    """Each has a uid that names its case, so that no check takes it for the slot that it will replace."""
    if not windows.dates:
        return []
    first, last = windows.dates.ends
    near = SlotHold.objects.filter(runs_to__gte=first - _OVERRUN, runs_from__lte=last + _OVERRUN).exclude(action=REMOVE)
    paths = (replace(held.schedule, uid=f"{held.uid}{_HELD_FOR}{held.case}") for held in near.order_by("pk"))
    return [path for path in paths if windows.hold(path)]


def holder_of(uid: str | None) -> str:
    """The case for which a path of `paths_within` is held. Empty for any other train."""
    _, _, case = (uid or "").partition(_HELD_FOR)
    return case
