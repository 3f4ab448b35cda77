"""Finds a way between two calls over the links that have a time, for when no train in the timetable shows one."""

from datetime import date
from heapq import heappop, heappush

from planning.checks.findings import Report, Train
from planning.checks.geography.timing_points import check_mandatory_points
from planning.dates.running_dates import Dates, Days
from planning.drafting.leg_times import Source, time_for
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


def way_by_links(
    rules: Rules, origin: str, destination: str, traction: Traction, dates: Dates | None
) -> list[tuple[str, int]]:
    """Each place on the way, and the time to it.

    By the rules it is the way with the fewest timing points, which leaves out the conditional ones. BPLAN and the
    timetable have many routes between two places, so there each second counts too.
    """
    ways: list[tuple[int, list[tuple[str, int]]]] = [(0, [(origin, 0)])]
    done: set[str] = set()
    while ways and len(done) < MAX_PLACES_SEARCHED:
        cost, way = heappop(ways)
        here = way[-1][0]
        if here == destination and len(way) > 1:
            return way[1:]
        if here in done:
            continue
        done.add(here)
        in_bplan = (rules.catalogue.onward(here) if rules.catalogue else None) or ()
        booked = rules.booked.onward(here) if rules.booked else ()
        for place in {*(rule.to for rule in rules.at("srt", here)), *in_bplan, *booked} - done:
            pattern = f"{'S' if here == origin else 'P'}-{'S' if place == destination else 'P'}"
            if (time := time_for(rules, SrtLeg(here, place, pattern, traction), dates)) is None:
                continue
            charge = _FOR_A_TIMING_POINT
            charge += time.seconds if in_bplan or time.source != Source.SRT else 0
            charge += _FOR_AN_ESTIMATE if time.source == Source.ESTIMATE else 0
            charge += _FOR_A_MISSED_POINT if misses_a_timing_point(rules, here, place) else 0
            heappush(ways, (cost + charge, [*way, (place, time.seconds)]))
    advice = "Add a call between them, or upload" if ways else "Upload"
    raise InputError(
        f"The loaded SRTs do not take a train from a stop at {rules.label(origin)} to a stop at "
        f"{rules.label(destination)}, and no times booked in the working timetable do. "
        f"{advice} a spreadsheet with your own times."
    )


def misses_a_timing_point(rules: Rules, origin: str, destination: str, line: str = "") -> bool:
    """Whether the checks would want a time somewhere between the two."""
    known = rules.derived(_missed)
    key = (origin, destination, line)
    if key not in known:
        ends = (TimingPoint(origin, passing=0, line=line), TimingPoint(destination, passing=0))
        leg = Schedule("", "", "", runs_from=date.min, runs_to=date.min, days=Days(frozenset()), points=ends)
        report = Report()
        check_mandatory_points([Train(leg, Dates())], rules, report)
        known[key] = bool(report.findings)
    return known[key]


def _missed(rules: Rules) -> dict[tuple[str, str, str], bool]:
    return {}
