"""A made-up Crossrail core timetable, timed from the CCOS SRTs."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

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


class _Service(NamedTuple):
    headcode_prefix: str
    calls: tuple[str, ...]
    minutes_past_each_ten: int


_SERVICES = (
    _Service("9U", TO_ABBEY_WOOD, minutes_past_each_ten=0),
    _Service("9W", CORE, minutes_past_each_ten=5),
    _Service("9T", TO_ABBEY_WOOD[::-1], minutes_past_each_ten=0),
    _Service("9Y", CORE[::-1], minutes_past_each_ten=1),
)


def train(headcode: str, uid: str, calls: tuple[str, ...], departs: int, first: date, last: date) -> Schedule:
    rules = packs.bundled()
    platform = "A" if calls[0] == CORE[0] else "B"
    timed = time_train(rules, calls, departs=departs, timing_load="345", dwell=_DWELL)
    points = tuple(replace(point, platform=platform if takes_a_platform(point, rules) else "") for point in timed)
    return Schedule(
        train=headcode,
        uid=uid,
        operator="XR",
        runs_from=first,
        runs_to=last,
        days=parse_days("Daily"),
        points=points,
        details=tuple(DETAILS.items()),
    )


def working_timetable(first: date, last: date) -> list[Schedule]:
    """Twelve trains an hour through the core, and six to Abbey Wood, from 06:00 to 22:00."""
    return [
        train(
            headcode=f"{service.headcode_prefix}{number:02}",
            uid=f"{service.headcode_prefix[1]}000{number:02}",
            calls=service.calls,
            departs=(6 * 60 + number * 10 + service.minutes_past_each_ten) * 60,
            first=first,
            last=last,
        )
        for service in _SERVICES
        for number in range(96)
    ]


def example_trains(day: date) -> list[Schedule]:
    """Two trains that fit after the last of the working timetable."""
    return [
        train(
            headcode="9U97",
            uid="Z00001",
            calls=TO_ABBEY_WOOD,
            departs=23 * 3600 + 30 * 60,
            first=day,
            last=day,
        ),
        train(
            headcode="9W97",
            uid="Z00002",
            calls=CORE,
            departs=23 * 3600 + 35 * 60,
            first=day,
            last=day,
        ),
    ]
