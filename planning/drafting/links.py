"""Finds a way between two calls over the links that have a time, for when no train in the timetable shows one."""

from datetime import date
from heapq import heappop, heappush
from typing import NamedTuple

from planning.checks.findings import Report, Train
from planning.checks.geography.timing_points import check_mandatory_points
from planning.dates.running_dates import Dates, Days
from planning.drafting.leg_times import LegTime, Source, stopping_pattern, time_for
from planning.errors import InputError
from planning.rules import Rules
from planning.rules.leg_srts import SrtLeg
from planning.rules.loads import Traction
from planning.trains.schedule import Schedule, TimingPoint

# Each place tried reads its links from the database, so a search for a way that does not exist has to end.
MAX_PLACES_SEARCHED = 600
# What a way is charged, in seconds, for each of these.
_FOR_A_TIMING_POINT = 60
_FOR_AN_ESTIMATE = 1200
_FOR_A_MISSED_POINT = 3600


class Hop(NamedTuple):
    """A place, and the running time to it from the one before."""

    place: str
    seconds: int


def way_by_links(rules: Rules, origin: str, destination: str, traction: Traction, dates: Dates | None) -> list[Hop]:
    """Each place after the origin, by the cheapest way.

    By the rules it is the way with the fewest timing points, which leaves out the conditional ones. BPLAN and the
    timetable have many routes between two places, so there each second counts too.
    """
    ways: list[tuple[int, list[Hop]]] = [(0, [Hop(origin, 0)])]
    done: set[str] = set()
    while ways and len(done) < MAX_PLACES_SEARCHED:
        cost, way = heappop(ways)
        here = way[-1].place
        if here == destination and len(way) > 1:
            return way[1:]
        if here in done:
            continue
        done.add(here)
        by_rules = [rule.to for rule in rules.at("srt", here)]
        by_bplan = (rules.catalogue.onward(here) if rules.catalogue else None) or ()
        by_timetable = rules.booked.onward(here) if rules.booked else ()
        for place in {*by_rules, *by_bplan, *by_timetable} - done:
            pattern = stopping_pattern(starts=here == origin, stops=place == destination)
            if time := time_for(rules, SrtLeg(here, place, pattern, traction), dates):
                charge = _charge(time, is_in_bplan=bool(by_bplan))
                if misses_a_timing_point(rules, here, place):
                    charge += _FOR_A_MISSED_POINT
                heappush(ways, (cost + charge, [*way, Hop(place, time.seconds)]))
    advice = "Add a call between them, or upload" if ways else "Upload"
    raise InputError(
        f"The loaded SRTs do not take a train from a stop at {rules.label(origin)} to a stop at "
        f"{rules.label(destination)}, and no times booked in the working timetable do. "
        f"{advice} a spreadsheet with your own times."
    )


def _charge(time: LegTime, is_in_bplan: bool) -> int:
    charge = _FOR_A_TIMING_POINT
    if is_in_bplan or time.source != Source.SRT:
        charge += time.seconds
    if time.source == Source.ESTIMATE:
        charge += _FOR_AN_ESTIMATE
    return charge


def misses_a_timing_point(rules: Rules, origin: str, destination: str, line: str = "") -> bool:
    """Whether the checks would want a time somewhere between the two."""
    known = rules.derived(_answers_so_far)
    key = (origin, destination, line)
    if key not in known:
        ends = (TimingPoint(origin, passing=0, line=line), TimingPoint(destination, passing=0))
        leg = Schedule(
            train="", uid="", operator="", runs_from=date.min, runs_to=date.min, days=Days(frozenset()), points=ends
        )
        report = Report()
        check_mandatory_points([Train(leg, Dates())], rules, report)
        known[key] = bool(report.findings)
    return known[key]


def _answers_so_far(rules: Rules) -> dict[tuple[str, str, str], bool]:
    """An empty cache for `misses_a_timing_point`, which `Rules.derived` keeps for as long as these rules."""
    return {}
