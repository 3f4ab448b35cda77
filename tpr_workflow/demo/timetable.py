"""A made-up Crossrail core timetable, timed from the CCOS SRTs."""

from datetime import date

from planning import packs
from planning.running_dates import parse_days
from planning.schedule import Schedule
from planning.timing_a_train import time_train

CORE = ("PADTLL", "BONDST", "TOTCTRD", "FRNDXR", "LIVSTLL", "WCHAPXR", "SPNYGNJ")
TO_ABBEY_WOOD = (*CORE, "CANWHRF", "CUSTMHS", "WOLWXR", "PLMSEJ", "ABWDXR")
TO_STRATFORD = (*CORE, "PUDGMLL")
_JUNCTIONS = {"SPNYGNJ", "PLMSEJ", "PUDGMLL"}
_DWELL = 60

# Headcode prefix, places, and minutes past each ten at which it starts.
_SERVICES = (
    ("9U", TO_ABBEY_WOOD, 0),
    ("9W", TO_STRATFORD, 5),
    ("9T", TO_ABBEY_WOOD[::-1], 0),
    ("9Y", TO_STRATFORD[::-1], 6),
)


def train(headcode: str, uid: str, places: tuple[str, ...], departs: int, first: date, last: date) -> Schedule:
    points = time_train(packs.bundled(), places, set(places) - _JUNCTIONS, departs, "345", _DWELL)
    return Schedule(headcode, uid, "XR", first, last, parse_days("Daily"), points)


def working_timetable(first: date, last: date) -> list[Schedule]:
    """Six trains an hour on each branch, from 06:00 to 22:00."""
    return [
        train(f"{prefix}{slot:02}", f"{prefix[1]}000{slot:02}", places, (6 * 60 + slot * 10 + past) * 60, first, last)
        for prefix, places, past in _SERVICES
        for slot in range(96)
    ]


def example_trains(day: date) -> list[Schedule]:
    """Two trains that fit after the last of the working timetable."""
    return [
        train("9U97", "Z00001", TO_ABBEY_WOOD, 22 * 3600 + 30 * 60, day, day),
        train("9W97", "Z00002", TO_STRATFORD, 22 * 3600 + 35 * 60, day, day),
    ]
