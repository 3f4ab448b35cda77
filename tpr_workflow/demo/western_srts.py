"""Made-up SRTs from Paddington to Didcot and Heathrow, worked out from rough distances and speeds.

The checks take a place that has one SRT to have them all, so every link that a train may run between two of these
places has one, for each pattern. They name no line, so they serve the main and the relief lines alike.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

from planning import packs
from planning.rules import PATTERNS, Rule, Rules

SOURCE = "Made up for the demo"
TITLE = "Made-up SRTs for the demo: Paddington to Didcot and Heathrow"
HALF_MINUTE = 30

# Miles from Paddington.
MAIN_LINE = {
    "PADTON": 0.0,
    "ROYAOJN": 0.5,
    "PRTOBJP": 1.2,
    "LDBRKJ": 1.9,
    "ACTONML": 4.3,
    "ACTONTC": 4.5,
    "ACTONW": 5.0,
    "EALINGB": 5.7,
    "WEALING": 6.6,
    "HANWELL": 7.4,
    "STHALL": 9.1,
    "HAYESAH": 10.8,
    "HTRWAJN": 11.2,
    "STKYJN": 12.0,
    "WDRYTON": 13.2,
    "IVER": 14.8,
    "LANGLEY": 16.2,
    "SLOUGH": 18.5,
    "BNHAM": 21.0,
    "TAPLOW": 22.5,
    "MDNHEAD": 24.2,
    "TWYFORD": 31.0,
    "RDNGKBJ": 34.8,
    "RDNGSTN": 36.0,
    "RDNGHLJ": 36.9,
    "REDGWJN": 37.0,
    "TILHRST": 38.7,
    "PANGBRN": 41.5,
    "GORASTR": 44.7,
    "CHOLSEY": 48.5,
    "DIDCTEJ": 52.3,
    "DIDCTTC": 53.0,
    "DIDCOTP": 53.1,
}
AIRPORT_LINE = {
    "HTRWAJN": 11.2,
    "STKYJN": 12.0,
    "HTRWTJN": 13.0,
    "HTRWAPT": 15.5,
    "HTRWTM4": 18.0,
    "HTRWTM5": 18.0,
}
_MILES = MAIN_LINE | AIRPORT_LINE
_ROUTES = {"GW103": MAIN_LINE, "GW180": AIRPORT_LINE}
# Every train is timed at these, so no link passes one.
TIMED_BY_ALL = frozenset(
    {"ROYAOJN", "PRTOBJP", "LDBRKJ", "ACTONW", "STHALL", "HTRWAJN", "SLOUGH", "MDNHEAD", "TWYFORD", "RDNGKBJ"}
    | {"RDNGSTN", "GORASTR", "HTRWTJN", "HTRWAPT"}
)
# West of Reading a train is timed at one or the other, by its line.
_READING_JUNCTIONS = frozenset({"RDNGHLJ", "REDGWJN"})
_TERMINALS = frozenset({"HTRWTM4", "HTRWTM5"})
_THROAT_MPH = 45


@dataclass(frozen=True)
class Performance:
    """The speed that a timing load keeps up, and the seconds that it loses in starting and in stopping."""

    mph: int
    starting: int
    stopping: int


LOADS = {
    "345": Performance(mph=80, starting=30, stopping=30),
    "387": Performance(mph=100, starting=30, stopping=30),
    "800": Performance(mph=115, starting=60, stopping=30),
    "802": Performance(mph=115, starting=60, stopping=30),
    "1600": Performance(mph=55, starting=120, stopping=60),  # tonnes, behind a Class 66
}


def running_time(origin: str, destination: str, pattern: str, timing_load: str) -> int:
    load = LOADS[timing_load]
    at_speed = abs(_seconds_from_paddington(destination, load) - _seconds_from_paddington(origin, load))
    starting = load.starting if pattern.startswith("S") else 0
    stopping = load.stopping if pattern.endswith("S") else 0
    return max(at_speed, HALF_MINUTE) + starting + stopping


@cache
def srts() -> tuple[Rule, ...]:
    return tuple(
        Rule(
            kind="srt",
            route=route,
            at=origin,
            to=destination,
            value=running_time(origin, destination, pattern, timing_load),
            terms={"pattern": pattern, "timing_load": timing_load},
            clause=SOURCE,
        )
        for (origin, destination), route in _links().items()
        for timing_load in LOADS
        for pattern in PATTERNS
    )


@cache
def rules() -> Rules:
    """The bundled rules with these SRTs, for use without a database."""
    return packs.bundled().changed(srts())


def _links() -> dict[tuple[str, str], str]:
    """Each origin and destination, with its route."""
    links: dict[tuple[str, str], str] = {}
    for route, miles in _ROUTES.items():
        places = list(miles)
        for one, other in combinations(places, 2):
            passed = set(places[places.index(one) + 1 : places.index(other)])
            if passed & TIMED_BY_ALL or passed >= _READING_JUNCTIONS:
                continue
            if {one, other} != _TERMINALS:
                links.setdefault((one, other), route)
                links.setdefault((other, one), route)
    return links


def _seconds_from_paddington(place: str, load: Performance) -> int:
    """Rounded here and not link by link, so that a journey takes as long whichever places it is timed at."""
    in_throat = min(_MILES[place], _MILES["LDBRKJ"])
    hours = in_throat / _THROAT_MPH + (_MILES[place] - in_throat) / load.mph
    return round(hours * 3600 / HALF_MINUTE) * HALF_MINUTE
