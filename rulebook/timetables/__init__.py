"""Reading and changing the working timetables. Trains cross networks, so they are read and locked together."""

from rulebook.timetables.ledger import apply
from rulebook.timetables.reading import (
    slots_around,
    slots_by_uid,
    slots_near,
    slots_of,
    slots_on,
    with_place_names,
    with_timetable,
)
from rulebook.timetables.staging import load
from rulebook.timetables.versions import is_complete, lock, version

__all__ = [
    "apply",
    "is_complete",
    "load",
    "lock",
    "slots_around",
    "slots_by_uid",
    "slots_near",
    "slots_of",
    "slots_on",
    "version",
    "with_place_names",
    "with_timetable",
]
