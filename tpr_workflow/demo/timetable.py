"""A made-up Crossrail core timetable, timed from the CCOS SRTs."""

from dataclasses import replace
from datetime import date

from planning import packs
from planning.checks.geography.codes import takes_a_platform
from planning.dates.running_dates import parse_days
from planning.drafting.timing_a_train import time_train
from planning.trains.schedule import Schedule

CORE = ("PADTLL", "BONDST", "TOTCTRD", "FRNDXR", "LIVSTLL", "WCHAPXR")
TO_ABBEY_WOOD = (*CORE, "CANWHRF", "CUSTMHS", "WOLWXR", "ABWDXR")
DETAILS = {
    "accommodation": "STANDARD",
    "category": "OO",
    "length_m": "205",
    "route_availability": "4",
    "service_code": "21381901",
    "speed": "90",
    "stock_class": "345",
}
_DWELL = 60

# Headcode prefix, calls, and minutes past each ten at which it starts.
_SERVICES = (("9U", TO_ABBEY_WOOD, 0), ("9W", CORE, 5), ("9T", TO_ABBEY_WOOD[::-1], 0), ("9Y", CORE[::-1], 1))


def train(headcode: str, uid: str, calls: tuple[str, ...], departs: int, first: date, last: date) -> Schedule:
    platform = "A" if calls[0] == CORE[0] else "B"
    timed = time_train(packs.bundled(), calls, departs, "345", _DWELL)
    points = tuple(replace(point, platform=platform * takes_a_platform(point, packs.bundled())) for point in timed)
    return Schedule(headcode, uid, "XR", first, last, parse_days("Daily"), points, details=tuple(DETAILS.items()))


def working_timetable(first: date, last: date) -> list[Schedule]:
    """Twelve trains an hour through the core, and six to Abbey Wood, from 06:00 to 22:00."""
    return [
        train(f"{prefix}{slot:02}", f"{prefix[1]}000{slot:02}", calls, (6 * 60 + slot * 10 + past) * 60, first, last)
        for prefix, calls, past in _SERVICES
        for slot in range(96)
    ]


def example_trains(day: date) -> list[Schedule]:
    """Two trains that fit after the last of the working timetable."""
    return [
        train("9U97", "Z00001", TO_ABBEY_WOOD, 23 * 3600 + 30 * 60, day, day),
        train("9W97", "Z00002", CORE, 23 * 3600 + 35 * 60, day, day),
    ]
