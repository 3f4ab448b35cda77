"""Enters grants in the timetable. It is always a replay, in order, of those that stand."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from django.db.models import Q, prefetch_related_objects

from participants.models import Network
from planning.dates.running_dates import Dates
from planning.trains import copies
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import SlotChange
from rulebook.models.timetable import SlotGrant
from rulebook.timetables.imported import Imported, batches
from rulebook.timetables.railways import Railways
from rulebook.timetables.record import Slot, meant, read_slots, twins
from rulebook.timetables.versions import note_change


def apply(network: Network, changes: Sequence[SlotChange], source: str) -> None:
    """Makes changes that have been checked under `lock`. An amended slot still runs on its other dates."""
    if not changes:
        return
    asked = by_uid(change.schedule for change in changes)
    trains = read_slots(Imported.live(), asked, Railways())
    grants = []
    for change in changes:
        train = change.schedule
        slot = meant(trains.get(train.uid, []), network.pk, asked[train.uid])
        grant = grant_of(change, source, timetable=timetable_for(slot, network.pk))
        grant.packed_replaced = [held.pack() for held in copies.cut_to(slot.schedules if slot else [], train.dates)]
        grants.append(grant)
    SlotGrant.objects.bulk_create(grants)
    restack([uid for uid, schedules in asked.items() if trains.get(uid) or len(schedules) > 1])
    note_change(network)


def by_uid(schedules: Iterable[Schedule]) -> dict[str, list[Schedule]]:
    found: dict[str, list[Schedule]] = defaultdict(list)
    for schedule in schedules:
        found[schedule.uid].append(schedule)
    return dict(found)


def timetable_for(slot: Slot | None, network: str) -> str:
    """A change is kept with a timetable that has the train, as the case's own may use the uid for another."""
    return network if slot is None or network in slot.networks else slot.networks[0]


def grant_of(change: SlotChange, source: str, timetable: str) -> SlotGrant:
    train = change.schedule
    return SlotGrant(
        timetable_id=timetable,
        case=source,
        action=change.action,
        uid=train.uid,
        packed=train.pack(),
        runs_from=train.runs_from,
        runs_to=train.runs_to,
    )


def restack(uids: Collection[str]) -> None:
    """Works out afresh, from the grants that stand, the dates on which each grant of these trains is superseded."""
    affected = set(uids)
    for batch in batches(uids):
        renamed = Q(imported_as__in=batch) | Q(pk__in=twins().filter(uid__in=batch).values("grant"))
        affected.update(SlotGrant.objects.filter(renamed).values_list("uid", flat=True))
    for slot in granted_slots(affected):
        for grant, later in successors(slot):
            changed = Dates.union(other.standing(other.schedule) for other in later)
            superseded = (changed & grant.schedule.dates).pack()
            if superseded != grant.superseded:
                grant.superseded = superseded
                grant.save(update_fields=["superseded"])


def granted_slots(uids: Collection[str]) -> list[Slot]:
    """Those of these uids that have grants, with the imports' copies of each grant at hand."""
    found = read_slots(Imported.live(), uids, Railways()).values()
    slots = [slot for trains in found for slot in trains if slot.grants]
    prefetch_related_objects([grant for slot in slots for grant in slot.grants], "copies")
    return slots


def successors(slot: Slot) -> list[tuple[SlotGrant, list[SlotGrant]]]:
    """Each of its grants with the later ones for the same train, under this uid or one that an import gave it."""
    other_uids = {grant.imported_as for grant in slot.grants}
    other_uids.update(copy.uid for grant in slot.grants for copy in grant.copies.all())
    other_uids -= {"", slot.uid}
    renamed = [
        grant
        for grant in SlotGrant.objects.filter(uid__in=other_uids)
        if slot.is_train_of([grant.schedule, *grant.replaced])
    ]
    return [(grant, [other for other in (*slot.grants, *renamed) if other.pk > grant.pk]) for grant in slot.grants]
