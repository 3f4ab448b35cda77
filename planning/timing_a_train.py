"""Works out a train's route and times from the SRTs, and retimes one."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from planning.errors import InputError
from planning.rules import Rules
from planning.running_dates import Days
from planning.schedule import DAY_SECONDS, Schedule, TimingPoint


def time_train(
    rules: Rules, calls: Sequence[str], departs: int, timing_load: str, dwell: int
) -> tuple[TimingPoint, ...]:
    """Runs at the SRTs from the first call to the last, standing for `dwell` seconds at those between."""
    points = [TimingPoint(calls[0], depart=departs, timing_load=timing_load)]
    for number, (origin, destination) in enumerate(pairwise(calls), 2):
        *passed, (_, last_leg) = _way(rules, origin, destination, timing_load)
        for place, seconds in passed:
            points.append(TimingPoint(place, passing=points[-1].left + seconds, timing_load=timing_load))
        arrive = points[-1].left + last_leg
        points.append(
            TimingPoint(destination, arrive, None if number == len(calls) else arrive + dwell, None, timing_load)
        )
    return tuple(points)


def srt_for(rules: Rules, origin: str, destination: str, pattern: str, timing_load: str) -> int | None:
    links = [link for link in rules.links_between(origin, destination) if pattern in link.seconds]
    fitting = [k for k in links if timing_load in k.timing_loads] or [k for k in links if k.all_units]
    return max((link.seconds[pattern] for link in fitting), default=None)


def _way(rules: Rules, origin: str, destination: str, timing_load: str) -> list[tuple[str, int]]:
    """The way with the fewest timing points, which leaves out the conditional ones, and the time to each."""
    ways: deque[list[tuple[str, int]]] = deque([[(origin, 0)]])
    seen = {origin}
    while ways:
        way = ways.popleft()
        here = way[-1][0]
        for place in dict.fromkeys(link.destination for link in rules.links if link.origin == here):
            seconds = srt_for(rules, here, place, f"{'PS'[here == origin]}-{'PS'[place == destination]}", timing_load)
            if seconds is not None and place not in seen:
                if place == destination:
                    return [*way[1:], (place, seconds)]
                seen.add(place)
                ways.append([*way, (place, seconds)])
    raise InputError(
        f"The loaded SRTs do not take a train from a stop at {rules.label(origin)} to a stop at "
        f"{rules.label(destination)}. Upload a spreadsheet with your own times."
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
    for start, end in pairwise(schedule.points):
        srt = srt_for(rules, start.location, end.location, f"{'PS'[start.stops]}-{'PS'[end.stops]}", start.timing_load)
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
