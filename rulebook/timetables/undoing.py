"""Undoes what a case granted. Dates that have passed stay as they ran, and a later grant keeps the last word."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db.models import Max, Q

from planning.dates.running_dates import Dates
from planning.trains import copies
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import ADD, AMEND, REMOVE, SlotChange, departed
from rulebook.models.timetable import SlotGrant
from rulebook.timetables.ledger import grant_of, granted_slots, restack, successors
from rulebook.timetables.record import Slot, twins
from rulebook.timetables.versions import note_change


@dataclass
class Undone:
    # The slots that have come back, on the dates on which they have.
    restored: list[Schedule] = field(default_factory=list)
    # By uid, the dates on which a grant no longer stands.
    dates: dict[str, Dates] = field(default_factory=dict)
    clashes: list[str] = field(default_factory=list)


def undo(source: str, at: datetime, uids: Collection[str] | None, kept: Mapping[str, Dates]) -> Undone:
    """Under `lock`. It undoes the grants of these uids, or all, but not on the dates `kept` for each uid."""
    granted = set(SlotGrant.objects.filter(case=source, restores=False).values_list("uid", flat=True))
    chosen = granted if uids is None else granted & set(uids)
    last_grant = SlotGrant.objects.aggregate(last=Max("pk"))["last"]
    undone = Undone()
    changed: dict[str, Dates] = {}
    for slot in _slots_of(source, chosen):
        dates = Dates()
        changed_later = Dates()
        for grant, later in successors(slot):
            if grant.case == source and not grant.restores:
                to_come = _to_come(grant, at) - kept.get(slot.uid, Dates())
                for other, shared in _later_changes(grant, later, to_come):
                    undone.clashes.append(_changed_since(grant, other, shared))
                    changed_later |= shared
                _revoke(grant, to_come, last_grant)
                dates |= to_come
        if dates:
            undone.dates[slot.uid] = dates
            changed[slot.uid] = dates - changed_later
            undone.clashes += _put_back_over_imports(slot, source, dates - changed_later)
    restack(changed)
    for slot in _slots_of(source, changed):
        undone.restored += copies.cut_to(slot.schedules, changed[slot.uid])
    return undone


def overtaken(source: str, uids: Collection[str]) -> dict[str, Dates]:
    """By uid, the dates on which another case has changed the slot since `source` did."""
    found: dict[str, Dates] = {}
    for slot in _slots_of(source, uids):
        later = next(later for grant, later in successors(slot) if grant.case == source)
        found[slot.uid] = Dates.union(other.standing(other.schedule) for other in later if other.case != source)
    return found


def changed_since(source: str, trains: Sequence[Schedule]) -> dict[str, SlotGrant]:
    """By uid, the last change that another case has made or undone near these dates, since `source` was granted."""
    first_grant = SlotGrant.objects.filter(case=source).earliest("pk").pk
    first, last = copies.dates_of(trains).ends
    later = SlotGrant.objects.filter(
        Q(pk__gt=first_grant) | Q(revoked_after__gte=first_grant),
        runs_from__lte=last + timedelta(1),
        runs_to__gte=first - timedelta(1),
    ).exclude(case=source)
    found = {grant.uid: grant for grant in later.order_by("pk").defer("packed", "packed_replaced")}
    return found | {copy.uid: copy.grant for copy in twins().filter(grant__in=later).select_related("grant")}


def _slots_of(source: str, uids: Collection[str]) -> list[Slot]:
    return [slot for slot in granted_slots(uids) if any(grant.case == source for grant in slot.grants)]


def _to_come(grant: SlotGrant, at: datetime) -> Dates:
    """Those on which it stands, and neither its train nor the one that it replaced has left."""
    train = grant.schedule
    return grant.standing(train) - Dates.union(departed(schedule, at) for schedule in (train, *grant.replaced))


def _later_changes(grant: SlotGrant, later: Sequence[SlotGrant], dates: Dates) -> Iterator[tuple[SlotGrant, Dates]]:
    for other in later:
        shared = other.standing(other.schedule) & dates
        if shared and other.case != grant.case:
            yield other, shared


def _changed_since(grant: SlotGrant, later: SlotGrant, dates: Dates) -> str:
    done = {ADD: "added", AMEND: "amended", REMOVE: "removed"}[later.action]
    return f"{later.case} has since {done} {grant.schedule.name} ({grant.uid}) on {dates}, and that change stands."


def _revoke(grant: SlotGrant, dates: Dates, last_grant: int) -> None:
    if not dates:
        return
    grant.revoked = (Dates.unpack(grant.revoked) | dates).pack()
    grant.revoked_after = last_grant
    grant.imported = (Dates.unpack(grant.imported) - dates).pack()
    grant.save(update_fields=["revoked", "revoked_after", "imported"])
    note_change(grant.timetable.network)


def _put_back_over_imports(slot: Slot, source: str, dates: Dates) -> list[str]:
    """An import that has taken a change in no longer holds the slot as it was, so that is granted again."""
    taken_in = dates & Dates.union(Dates.unpack(copy.dates) for grant in slot.grants for copy in grant.copies.all())
    taken_in -= Dates.union(grant.standing(grant.schedule) for grant in slot.grants)
    clashes = []
    for grant in slot.grants:
        train = grant.schedule
        its_dates = taken_in & train.dates
        taken_in -= its_dates
        if its_dates and grant.packed_replaced is None and grant.action != ADD:
            clashes.append(
                f"The imported timetable already has the change to {train.name} ({slot.uid}) on {its_dates}, and the "
                "slot as it was before is not on record. Import a timetable that has it."
            )
        elif its_dates:
            _grant_again(grant, source, its_dates)
    return clashes


def _grant_again(grant: SlotGrant, source: str, dates: Dates) -> None:
    """What the grant replaced, which on some dates may be no train."""
    before = copies.cut_to(grant.replaced, dates)
    absent = copies.cut_to([grant.schedule], dates - copies.dates_of(before))
    changes = [*(SlotChange(AMEND, slot) for slot in before), *(SlotChange(REMOVE, slot) for slot in absent)]
    for change in changes:
        restoring = grant_of(change, source, timetable=grant.timetable_id)
        restoring.restores = True
        restoring.packed_replaced = [grant.packed]
        restoring.save()
