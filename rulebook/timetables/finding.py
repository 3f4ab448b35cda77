"""Finds one train of a working timetable, by the key in the address of its page."""

from dataclasses import dataclass
from datetime import date

from participants.models import Network
from planning.dates.running_dates import Dates
from planning.trains.schedule import Schedule
from rulebook.timetables import listing
from rulebook.timetables.reading import slots_of

# A spreadsheet need not give uids. Such a train is known by its headcode and departure, on one day.
_NO_UID = "~"


@dataclass(frozen=True)
class TimetableTrain:
    """`slots` are all its schedules, and `slot` the one that it runs to on `day`."""

    network: Network
    slots: list[Schedule]
    slot: Schedule
    day: date

    @property
    def key(self) -> str:
        return key_of(self.slot)

    @property
    def dates(self) -> Dates:
        return Dates.union(slot.dates for slot in self.slots)


def key_of(slot: Schedule) -> str:
    return slot.uid or f"{_NO_UID}{slot.train}-{slot.points[0].left}"


def find_train(network: Network, key: str, day: date) -> TimetableTrain | None:
    """On the day asked for, or else the next on which it runs, or else its last."""
    slots = slots_of(network, [key])[key] if "\0" not in key else []
    if not slots and key.startswith(_NO_UID):
        unnamed = [train for train in listing.trains_starting(day) if not train.slot.uid]
        same_time = [train for train in unnamed if key == f"{_NO_UID}{train.slot.train}-{train.leaves}"]
        slots = listing.schedules_of([train for train in same_time if train.imported.network == network.pk])
    dates = Dates.union(slot.dates for slot in slots)
    if not dates:
        return None
    to_come = dates - dates.before(day)
    shown = to_come.ends[0] if to_come else dates.ends[1]
    slot = next(slot for slot in slots if slot.dates & Dates.of([shown]))
    return TimetableTrain(network, sorted(slots, key=lambda variant: variant.dates.ends), slot, shown)
