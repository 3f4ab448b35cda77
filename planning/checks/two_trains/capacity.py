"""More trains in an hour than a section may have (CCOS 3.2)."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from planning.checks.findings import Finding, Report, Train
from planning.checks.two_trains.meetings import are_two_trains
from planning.checks.two_trains.traffic import traffic_of
from planning.checks.two_trains.visits import Visit
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.rules import Rule, Rules
from planning.trains.schedule import DAY_SECONDS, show_time

HOUR = 3600
ROLLING = "no hour by the clock has too many, and the Rules do not say how the hour is measured"


class _Departure(NamedTuple):
    """A train leaving a place, on a clock that runs for two days so that an hour can span midnight."""

    time: int
    # How many days after the clock's first day the train starts its journey.
    starts_later: int
    train: Train
    visit: Visit


class _Excess(NamedTuple):
    """On `dates`, this is the last subject to leave in an hour that has too many trains."""

    train: Train
    visit: Visit
    hour_starts: int
    dates: Dates


def check_capacity(trains: list[Train], rules: Rules, report: Report) -> None:
    routes = {rule.route for rule in rules.of_kind("capacity")}
    if not routes:
        return
    leaving: dict[tuple[str, str, str], list[tuple[Train, Visit]]] = defaultdict(list)
    for train, journey in traffic_of(trains, rules).journeys:
        for visit in journey:
            leg = visit.leg_out
            if leg and leg.route in routes and not leg.side_out.branch:
                leaving[leg.route, leg.direction, visit.place].append((train, visit))
    for rule in rules.of_kind("capacity"):
        # A train has one finding for the whole section: its first error, or else its first warning.
        found: dict[Train, Finding] = {}
        for place in rules.geography.between(rule.route, rule.at, rule.to):
            if place in rule["excludes"].split():
                continue
            for excess in _excesses(leaving[rule.route, rule.direction, place], most=rule.value or 0):
                doubt = rule["doubt"] or (ROLLING if excess.hour_starts % HOUR else "")
                earlier = found.get(excess.train)
                if earlier is None or (earlier.severity == "warning" and not doubt):
                    found[excess.train] = _finding(excess, doubt, rule, rules)
        for finding in found.values():
            report.add(finding)


def _excesses(leaving: list[tuple[Train, Visit]], most: int) -> Iterator[_Excess]:
    """Tries each hour by the clock, and then the hour from each departure."""
    if len(leaving) <= most or not any(train.subject for train, _ in leaving):
        return
    departures = [
        _Departure(
            time=visit.left % DAY_SECONDS + day * DAY_SECONDS,
            starts_later=day - visit.left // DAY_SECONDS,
            train=train,
            visit=visit,
        )
        for train, visit in leaving
        for day in (0, 1)
    ]
    departures.sort(key=lambda departure: departure.time)
    times = [departure.time for departure in departures]
    first_day_times = times[: len(leaving)]
    for start in (*range(0, DAY_SECONDS, HOUR), *first_day_times):
        in_the_hour = departures[bisect_left(times, start) : bisect_left(times, start + HOUR)]
        if len(in_the_hour) <= most or not any(departure.train.subject for departure in in_the_hour):
            continue
        unreported = _dates_with_more_than(most, in_the_hour)
        for _, starts_later, train, visit in reversed(in_the_hour):
            if train.subject and (dates := unreported.shifted(starts_later) & train.dates):
                yield _Excess(train, visit, start, dates)
                unreported -= dates.shifted(-starts_later)


def _dates_with_more_than(most: int, departures: list[_Departure]) -> Dates:
    """The dates, as the clock's first day, on which more than `most` of these trains run."""
    # Item n has the bits of the dates that have more than n trains so far.
    more_than = [0] * (most + 1)
    counted: list[tuple[Train, Dates]] = []
    for _, starts_later, train, _ in departures:
        dates = train.dates.shifted(-starts_later)
        for other, other_dates in counted:
            # Alternative paths of one train count once, as do a slot and the request that amends it.
            is_another_on_these_dates = dates.bits & other_dates.bits and other.schedule is not train.schedule
            if is_another_on_these_dates and not are_two_trains(train, other):
                dates -= other_dates
        counted.append((train, dates))
        for count in range(most, 0, -1):
            more_than[count] |= dates.bits & more_than[count - 1]
        more_than[0] |= dates.bits
    return Dates(more_than[most])


def _finding(excess: _Excess, doubt: str, rule: Rule, rules: Rules) -> Finding:
    train, visit, start, dates = excess
    stretch = f"between {rules.label(rule.at)} and {rules.label(rule.to)}"
    message = (
        f"{train} leaves {rules.label(visit.place)} at {show_time(visit.left)}, in an hour from {show_time(start)} "
        f"that has more than {rule.value} {rule.direction} trains. The Rules allow {rule.value} {stretch}."
    )
    too_many = f"than {rule.value} trains an hour run {rule.direction} {stretch}"
    return Finding(
        rule="capacity",
        severity="warning" if doubt else "error",
        problem=f"Possibly: more {too_many}" if doubt else f"More {too_many}",
        message=f"{message} This may not be a breach: {doubt}." if doubt else message,
        clause=rule.clause,
        location=visit.place,
        train=train.headcode,
        uid=train.uid,
        dates=dates,
        case=rule.case or None,
    )


CHECK = Check(
    subject="trains an hour",
    run=check_capacity,
    finds={"capacity": ("More trains run in an hour than the section may have", "CCOS 3.2")},
    between_trains=True,
)
