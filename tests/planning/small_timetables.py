"""Made-up trains on the Western rules, and a search for paths by brute force."""

from dataclasses import replace
from datetime import date
from itertools import combinations_with_replacement, pairwise, product

from planning import packs
from planning.checks.schedules import CHECKS, check_schedules
from planning.dates.running_dates import parse_days
from planning.pathing import Hold
from planning.pathing.obstacles import Standing
from planning.pathing.paths import flexed
from planning.pathing.space import places_to_hold
from planning.pathing.tracks import rerouted, routings_of
from planning.trains.schedule import Schedule, TimingPoint

RULES = packs.load(["western"])
WEDNESDAY = date(2026, 11, 4)
NOON = 12 * 3600

# Each place has its minutes from the start (two for a call), its platform and the line on from it.
MAIN = "SLOUGH 0 2 ML, MDNHEAD 5-6½ 1 ML, TWYFORD 12 1 -"
RELIEF = "SLOUGH 0 4 RL, MDNHEAD 5-6½ 3 RL, TWYFORD 12 3 -"
CROSSING = "SLOUGH 0 2 ML, MDNHEAD 5-6½ 3 RL, TWYFORD 12 3 -"
FAST = "SLOUGH 0 2 ML, MDNHEAD 4 1 ML, TWYFORD 9 1 -"
UP_RELIEF = "TWYFORD 0 4 RL, MDNHEAD 5½-7 4 RL, SLOUGH 12 5 -"
DOWN_SINGLE = "OXFD 0 4 DRL, WVCTJN 3 - -, HANDBRO 5-6½ - -, CHBURY 8-9½ - -, ASCTUWD 11 1 -"
UP_SINGLE = "ASCTUWD 0 2 -, CHBURY 2-3½ - -, HANDBRO 5-6½ - -, WVCTJN 8 - URL, OXFD 11 3 -"
OUT_OF_PADDINGTON = "PADTON 0 2 1, ROYAOJN 1 - 1, PRTOBJP 2½ - -"
OUT_BY_LINE_3 = "PADTON 0 8 3, ROYAOJN 1 - 3, PRTOBJP 2½ - -"
INTO_PADDINGTON = "PRTOBJP 0 - 2, ROYAOJN 1 - 2, PADTON 3 2 -"


def seconds(minutes):
    return int(minutes.removesuffix("½") or 0) * 60 + 30 * minutes.endswith("½")


def train(number, journey, after_noon=0):
    points = []
    places = [place.split() for place in journey.split(", ")]
    for index, (location, minutes, platform, line) in enumerate(places):
        times = [NOON + after_noon + seconds(time) for time in minutes.split("-")]
        point = TimingPoint(location, timing_load="165", platform=platform.strip("-"), line=line.strip("-"))
        if index == 0:
            points.append(replace(point, depart=times[0]))
        elif index == len(places) - 1:
            points.append(replace(point, arrive=times[0]))
        elif len(times) == 2:
            points.append(replace(point, arrive=times[0], depart=times[1]))
        else:
            points.append(replace(point, passing=times[0]))
    details = (("length_m", "69"), ("speed", "90"), ("stock_class", "165"))
    days = parse_days("Daily")
    return Schedule(
        train=f"2A{number:02}",
        uid=f"A{number:05}",
        operator="GW",
        runs_from=WEDNESDAY,
        runs_to=WEDNESDAY,
        days=days,
        points=tuple(points),
        details=details,
    )


def obstacles(path, asked, slots, rules=RULES, possessions=()):
    """Straight from the checks: errors, and whatever concerns another train or a restriction of use."""
    report = check_schedules([path], rules, slots, checks=(*CHECKS, Standing(asked).check), possessions=possessions)
    return [
        found
        for found in (*report.findings, *report.risks)
        if found.severity == "error" or found.other_train or found.rule == "possession"
    ]


def every_path(asked, slots, limits, rules=RULES):
    """Each with how far it moves, the time added and its shift, nearest first."""
    routings = routings_of(asked, rules, slots)
    own = [choices[0] for choices in routings]
    journeys = [
        rerouted(asked, chosen, own)
        for chosen in product(*routings)
        if all(before.line_out == after.line_in for before, after in pairwise(chosen))
    ]
    places = sorted(places_to_hold(asked, rules))
    ends = sorted(
        (max(abs(shift), abs(shift + added)), added, shift)
        for shift in range(-limits.window, limits.window + 1, 30)
        for added in range(0, limits.most_added + 1, 30)
        if shift + added <= limits.window
    )
    for (distance, added, shift), journey in product(ends, journeys):
        for halves in combinations_with_replacement(places, added // 30):
            holds = [Hold(*place, 30 * halves.count(place)) for place in set(halves)]
            yield distance, shift, journey, holds


def nearest_by_brute_force(asked, slots, limits, rules=RULES, possessions=()):
    """How far the nearest clear path moves, by whether it leaves earlier."""
    nearest = {}
    for distance, shift, journey, holds in every_path(asked, slots, limits, rules):
        if (shift < 0) in nearest:
            continue
        if not obstacles(flexed(journey, shift, holds), asked, slots, rules, possessions=possessions):
            nearest[shift < 0] = distance
    return nearest
