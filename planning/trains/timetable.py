"""What a file of schedules holds."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from planning.dates.running_dates import Dates
from planning.trains.booked_times import Tally
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import REMOVE, SlotChange

# Trains further apart than this at every place have no bearing on each other.
NEAR = 3 * 3600


@dataclass
class Timetable:
    """`schedules` may be only those that were asked for. The counts are always of the whole file."""

    schedules: list[Schedule] = field(default_factory=list)
    # Schedules after revisions and deletes, with the overlays, cancellations, buses and ships among them.
    count: int = 0
    # The rail services that start on the day asked for.
    trains: int | None = None
    not_rail: int = 0
    # The trains that go to none of the places asked for.
    elsewhere: list[str] = field(default_factory=list)
    # By uid, the dates for which the file gives a schedule or a cancellation.
    claimed: dict[str, Dates] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The running times that it books on any day, if other trains are to be checked against it.
    booked: Tally = field(default_factory=Counter)

    @classmethod
    def of(cls, changes: Sequence[SlotChange], day: date | None = None) -> "Timetable":
        schedules = [change.schedule for change in changes if change.action != REMOVE]
        running = [schedule for schedule in schedules if day is None or schedule.dates & Dates.of([day])]
        by_rail = sum(schedule.by_rail for schedule in running)
        claimed: dict[str, Dates] = {}
        for change in changes:
            if uid := change.schedule.uid:
                claimed[uid] = change.schedule.dates | claimed.get(uid, Dates())
        return cls(
            schedules=schedules,
            count=len(schedules),
            trains=by_rail if day else None,
            not_rail=len(running) - by_rail,
            claimed=claimed,
        )

    def in_place_of(self, slots: Iterable[Schedule]) -> Iterator[Schedule]:
        """Another timetable's slots, less what this one amends or cancels."""
        for slot in slots:
            taken = slot.dates & self.claimed.get(slot.uid, Dates())
            yield replace(slot, except_on=slot.except_on | taken) if taken else slot
