"""Works out a train's route and times from the SRTs, and retimes one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from heapq import heappop, heappush
from itertools import pairwise

from planning.errors import InputError
from planning.rules import Rules
from planning.rules.leg_srts import Leg, legs_of, own_on_line, srts_on
from planning.rules.loads import Traction
from planning.running_dates import Dates, Days
from planning.schedule import DAY_SECONDS, Schedule, TimingPoint

# Each place tried reads its links from BPLAN, so a search for a way that does not exist has to end.
MAX_PLACES_SEARCHED = 600


def time_train(
    rules: Rules, calls: Sequence[str], departs: int, timing_load: str, dwell: int, dates: Dates | None = None
) -> tuple[TimingPoint, ...]:
    """Runs at the SRTs from the first call to the last, standing for `dwell` seconds at those between."""
    points = [TimingPoint(calls[0], depart=departs, timing_load=timing_load)]
    for number, (origin, destination) in enumerate(pairwise(calls), 2):
        *passed, (_, last_leg) = _way(rules, origin, destination, timing_load, dates)
        for place, seconds in passed:
            points.append(TimingPoint(place, passing=points[-1].left + seconds, timing_load=timing_load))
        arrive = points[-1].left + last_leg
        points.append(
            TimingPoint(destination, arrive, None if number == len(calls) else arrive + dwell, None, timing_load)
        )
    return tuple(points)


def srt_for(rules: Rules, leg: Leg, dates: Dates | None = None) -> int | None:
    """The longest that the leg may have on these dates, so that it meets them all. With no dates, the latest."""
    fitting = srts_on(rules, leg, dates)
    general = (k.seconds[leg.pattern] for k in own_on_line(rules, leg) if k.all_units and leg.pattern in k.seconds)
    return max(fitting or general, default=None)


def _way(rules: Rules, origin: str, destination: str, timing_load: str, dates: Dates | None) -> list[tuple[str, int]]:
    """Each place on the way, and the time to it.

    By the rules it is the way with the fewest timing points, which leaves out the conditional ones. BPLAN has many
    routes between two places, so there each second counts too.
    """
    ways: list[tuple[int, list[tuple[str, int]]]] = [(0, [(origin, 0)])]
    done: set[str] = set()
    while ways and len(done) < MAX_PLACES_SEARCHED:
        cost, way = heappop(ways)
        if (here := way[-1][0]) == destination and len(way) > 1:
            return way[1:]
        if here in done:
            continue
        done.add(here)
        listed = rules.catalogue.onward(here) if rules.catalogue else None
        for place in {*(rule.to for rule in rules.at("srt", here)), *(listed or ())} - done:
            leg = Leg(here, place, f"{'PS'[here == origin]}-{'PS'[place == destination]}", Traction(timing_load))
            if (seconds := srt_for(rules, leg, dates)) is not None:
                heappush(ways, (cost + 60 + (seconds if listed else 0), [*way, (place, seconds)]))
    advice = "Add a call between them, or upload" if ways else "Upload"
    raise InputError(
        f"The loaded SRTs do not take a train from a stop at {rules.label(origin)} to a stop at "
        f"{rules.label(destination)}. {advice} a spreadsheet with your own times."
    )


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
    points, delay = [schedule.points[0]], 0
    for start, end, leg in legs_of(schedule):
        srt = srt_for(rules, leg, schedule.dates)
        delay += max((srt or 0) + start.allowances - (end.reached - start.left), 0)
        points.append(retimed(end, delay))
    return replace(schedule, points=tuple(points))


def retimed(point: TimingPoint, seconds: int, more_dwell: int = 0) -> TimingPoint:
    """Advertised times are whole minutes, and keep their distance from the working times as rounded."""
    arrive, passing = (None if time is None else time + seconds for time in (point.arrive, point.passing))
    depart = None if point.depart is None else point.depart + seconds + more_dwell
    public_arrive, public_depart = point.public_arrive, point.public_depart
    if public_arrive is not None:
        public_arrive += (-point.reached // 60 - (-point.reached - seconds) // 60) * 60
    if public_depart is not None:
        public_depart += ((point.left + seconds + more_dwell) // 60 - point.left // 60) * 60
    return replace(
        point, arrive=arrive, depart=depart, passing=passing, public_arrive=public_arrive, public_depart=public_depart
    )
