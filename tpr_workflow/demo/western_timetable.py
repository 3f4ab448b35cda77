"""A made-up timetable from Paddington to Reading, Didcot and Heathrow: a few services that repeat through the day."""

from dataclasses import replace
from datetime import date
from functools import cache
from itertools import pairwise, product

from planning.dates.running_dates import parse_days
from planning.drafting.timing_a_train import retimed
from planning.trains.schedule import Schedule, TimingPoint
from tpr_workflow.demo.western_services import SERVICES, Service
from tpr_workflow.demo.western_srts import HALF_MINUTE, running_time

MINUTE = 60
HOUR = 3600
_HOURS = range(6, 23)
_SUNDAY_HOURS = range(8, 22)
_USUAL_DWELL = MINUTE
# Those of the peak where it needs more, so that a train keeps the same times all day (Western 5.3).
_DWELLS = {"RDNGSTN": 2 * MINUTE, "HTRWAPT": 2 * MINUTE}
_EXPRESS_DWELL = 2 * MINUTE


def working_timetable(first: date, last: date) -> list[Schedule]:
    slots = []
    for service_number, service in enumerate(SERVICES, 10):
        departures = product(_HOURS[:: service.every_hours], service.minutes_past)
        for number, (hour, minute) in enumerate(departures, 10):
            serial = f"{service_number}0{number}"
            slot = train(
                service,
                headcode=f"{service.code}{number}",
                uid=f"N{serial}",
                departs=hour * HOUR + minute * MINUTE,
                first=first,
                last=last,
            )
            slots.append(replace(slot, days=parse_days("EWD")))
            # Sundays have schedules of their own (Western 1.3.2): each passenger service once an hour.
            if hour in _SUNDAY_HOURS and minute == service.minutes_past[0] and not service.is_freight:
                slots.append(replace(slot, uid=f"S{serial}", days=parse_days("Su")))
    return slots


def train(service: Service, headcode: str, uid: str, departs: int, first: date, last: date) -> Schedule:
    """One train of a service, daily between these dates."""
    return Schedule(
        train=headcode,
        uid=uid,
        operator=service.operator,
        runs_from=first,
        runs_to=last,
        days=parse_days("Daily"),
        points=_ending_on_a_minute([retimed(point, departs) for point in _points(service)]),
        details=tuple(sorted(service.stock.details.items())),
    )


@cache
def _points(service: Service) -> tuple[TimingPoint, ...]:
    """As if it left at midnight."""
    places = [place for place in service.way if place.is_timed or place.tiploc in service.calls]
    while places[0].tiploc != service.calls[0]:
        del places[0]
    while places[-1].tiploc != service.calls[-1]:
        del places[-1]
    load = service.stock.timing_load
    points = [TimingPoint(places[0].tiploc, depart=0, platform=service.platform_at(places[0]), activities="TB")]
    for here, there in pairwise(places):
        stops = there.tiploc in service.calls
        start = replace(
            points.pop(),
            timing_load=load,
            line=here.line,
            engineering=MINUTE if there.engineering else 0,
            adjustment=there.adjustment,
        )
        pattern = f"{'S' if start.stops else 'P'}-{'S' if stops else 'P'}"
        reached = start.left + running_time(here.tiploc, there.tiploc, pattern, load) + start.allowances
        platform = service.platform_at(there)
        if there is places[-1]:
            end = TimingPoint(there.tiploc, arrive=reached, platform=platform, activities="TF")
        elif stops:
            leaves = reached + _dwell(service, there.tiploc)
            end = TimingPoint(there.tiploc, arrive=reached, depart=leaves, platform=platform, activities="T")
        else:
            end = TimingPoint(there.tiploc, passing=reached, platform=platform if there.passes_need_platform else "")
        points += [start, end]
    return tuple(points)


def _dwell(service: Service, tiploc: str) -> int:
    if service.stock.timing_load.startswith("80"):
        return _EXPRESS_DWELL
    return _DWELLS.get(tiploc, _USUAL_DWELL)


def _ending_on_a_minute(points: list[TimingPoint]) -> tuple[TimingPoint, ...]:
    """By a ½ minute adjustment on the last leg, except at Paddington (Western 5.3)."""
    *earlier, before, last = points
    if last.reached % MINUTE == 0 or last.location == "PADTON":
        return tuple(points)
    return (*earlier, replace(before, adjustment=before.adjustment + HALF_MINUTE), retimed(last, HALF_MINUTE))
