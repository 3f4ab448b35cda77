"""Judges a request against its slots as they now stand, which another case or an import may have changed."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from planning.checks.findings import Finding, Report
from planning.dates.running_dates import Dates
from planning.trains import copies
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import ADD, AMEND, REMOVE, SlotChange
from rulebook.models.timetable import SlotHold
from rulebook.timetables import holds
from rulebook.timetables.record import Slot

CLAUSE = "National 2.21.1"
_CHANGED_SINCE = "The slot has been changed since the request was made, and the request would replace that change."
_REVISE_OR_ANSWER = "Revise the request to fit the slot as it now stands, or the manager must check this and answer."


def slot_error(train: Schedule, why: str, dates: Dates, clause: str = CLAUSE) -> Finding:
    return Finding(
        rule="slot",
        severity="error",
        problem=why,
        message=why,
        clause=clause,
        location=train.points[0].location,
        train=train.train,
        uid=train.uid,
        dates=dates,
    )


def held_for_others(
    changes: Sequence[SlotChange], records: Mapping[str, Slot | None], reference: str
) -> Iterator[Finding]:
    """No other case may change a slot that a decided variation is about to vary."""
    by_uid: dict[str, list[SlotHold]] = {}
    for held in holds.holds_of(records):
        if held.case != reference:
            by_uid.setdefault(held.uid, []).append(held)
    for change in changes:
        train = change.schedule
        slot = records[train.uid]
        for held in by_uid.get(train.uid, ()):
            varied = held.schedule
            # A new train's uid is kept for it, and any other hold is on a slot.
            is_its_slot = slot is None or held.timetable_id in slot.networks or slot.is_train_of([varied])
            if (dates := varied.dates & train.dates) and is_its_slot and (slot or held.action == ADD):
                why = f"{held.case} is decided, and will vary the slot {train.uid} on {dates} when it is published."
                yield slot_error(train, why, dates, clause="National 3.2.11")


def left_without_a_path(change: SlotChange, slot: Slot | None, reference: str) -> list[Schedule]:
    """What the case itself took out of the timetable, as when its path was declined. It can still amend that."""
    if slot is None or change.action != AMEND:
        return []
    return [
        copies.on_dates(grant.schedule, dates)
        for grant, dates in slot.granted.prevailing
        if grant.action == REMOVE and grant.case == reference
    ]


def no_longer_running(change: SlotChange, slot: Slot, found: Sequence[Schedule], reference: str) -> Iterator[Finding]:
    """An amendment may add dates to a slot, but never brings back a train that has been removed.

    `found` is the slot as it was when the case with that `reference` made its request.
    """
    train = change.schedule
    if change.action != AMEND:
        return
    missing = train.dates - copies.dates_of(slot.schedules)
    mend = "Leave that out of the amendment, or ask to add the train."
    for grant, dates in slot.granted.prevailing:
        if grant.action == REMOVE and dates & missing:
            removed = dates & missing
            missing -= removed
            if grant.case != reference:
                yield slot_error(train, f"{grant.case} has removed the slot {train.uid} on {removed}. {mend}", removed)
    if lost := missing & copies.dates_of(found):
        yield slot_error(train, f"The slot {train.uid} no longer runs on {lost}. {mend}", lost)


def note_changes_since(report: Report, change: SlotChange, slot: Slot, found: Sequence[Schedule]) -> None:
    """The operator did not ask to replace what it had not seen, so silence cannot grant that."""
    train = change.schedule
    if change.action == ADD:
        return
    dates = copies.dates_of(slot.schedules) & train.dates
    as_asked = [train] if change.action == AMEND else []
    for now, known in product(slot.schedules, [*found, *as_asked]):
        if copies.shows(now.points, known.points) or copies.shows(known.points, now.points):
            dates -= now.dates & known.dates
    if dates:
        risk = Finding(
            rule="slot",
            severity="warning",
            problem=_CHANGED_SINCE,
            message=f"The slot {train.uid} has been changed on {dates} since this was requested.",
            clause=CLAUSE,
            location="",
            train=train.name,
            uid=train.uid,
            dates=dates,
            mend=_REVISE_OR_ANSWER,
        )
        report.skip("slot", _CHANGED_SINCE, risk=risk)
