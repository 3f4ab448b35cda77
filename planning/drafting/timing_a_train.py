"""Works out a train's route and times from the SRTs, or from booked running times, and retimes one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from math import ceil

from planning.dates.running_dates import Dates, Days
from planning.drafting.leg_times import srt_for
from planning.drafting.links import MAX_PLACES_SEARCHED, way_by_links
from planning.errors import InputError
from planning.rules import Rules
from planning.rules.leg_srts import legs_of
from planning.rules.loads import Traction
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint

__all__ = ["MAX_PLACES_SEARCHED", "retimed", "shifted", "srt_for", "stretched", "time_train"]


def time_train(
    rules: Rules, calls: Sequence[str], departs: int, timing_load: str, dwell: int, dates: Dates | None = None
) -> tuple[TimingPoint, ...]:
    """Runs from the first call to the last, standing for `dwell` seconds at those between.

    It gives times alone. `planning.drafting.building` also gives lines, platforms and allowances.
    """
    points = [TimingPoint(calls[0], depart=departs, timing_load=timing_load)]
    for index, (origin, destination) in enumerate(pairwise(calls), 1):
        *passed, last_hop = way_by_links(rules, origin, destination, traction=Traction(timing_load), dates=dates)
        for place, seconds in passed:
            points.append(TimingPoint(place, passing=points[-1].left + seconds, timing_load=timing_load))
        arrive = points[-1].left + last_hop.seconds
        depart = None if index == len(calls) - 1 else arrive + dwell
        points.append(TimingPoint(destination, arrive=arrive, depart=depart, timing_load=timing_load))
    return tuple(points)


def shifted(schedule: Schedule, seconds: int) -> Schedule:
    """The whole train, later or earlier. If its start crosses midnight, its dates move with it."""
    days = (schedule.points[0].reached + seconds) // DAY_SECONDS
    if days and not schedule.days.bank_holidays:
        raise InputError(f"{schedule.train} does not run on bank holidays, so it cannot be moved across midnight.")
    return replace(
        schedule,
        runs_from=schedule.runs_from + timedelta(days),
        runs_to=schedule.runs_to + timedelta(days),
        days=Days(frozenset((day + days) % 7 for day in schedule.days.weekdays), schedule.days.bank_holidays),
        except_on=schedule.except_on.shifted(days),
        points=tuple(retimed(point, seconds - days * DAY_SECONDS) for point in schedule.points),
    )


def stretched(schedule: Schedule, rules: Rules) -> Schedule:
    """The train with each leg that is under its SRT lengthened to it, and the rest of its journey that much later."""
    points = [schedule.points[0]]
    delay = 0
    for start, end, leg in legs_of(schedule):
        srt = srt_for(rules, leg, schedule.dates)
        delay += max((srt or 0) + start.allowances - (end.reached - start.left), 0)
        points.append(retimed(end, delay))
    return replace(schedule, points=tuple(points))


def retimed(point: TimingPoint, seconds: int, more_dwell: int = 0) -> TimingPoint:
    """Advertised times are whole minutes. An arrival follows the working time rounded up, and a departure down."""
    public_arrive = point.public_arrive
    if public_arrive is not None:
        public_arrive += (ceil((point.reached + seconds) / 60) - ceil(point.reached / 60)) * 60
    public_depart = point.public_depart
    if public_depart is not None:
        public_depart += ((point.left + seconds + more_dwell) // 60 - point.left // 60) * 60
    return replace(
        point,
        arrive=None if point.arrive is None else point.arrive + seconds,
        depart=None if point.depart is None else point.depart + seconds + more_dwell,
        passing=None if point.passing is None else point.passing + seconds,
        public_arrive=public_arrive,
        public_depart=public_depart,
    )
