"""A small railway on all three networks, with few enough slots and values that cases keep meeting on them."""

from dataclasses import dataclass
from datetime import date, timedelta

from participants.models import Network, Organisation
from planning.dates.running_dates import Dates, parse_days
from planning.trains.schedule import Schedule, TimingPoint
from proposals.models import Psn
from rulebook import editions, timetables
from rulebook.rules import rules_in_force
from tests.payloads import record_psn
from tpr_workflow.demo import western_srts
from tpr_workflow.demo.timetable import DETAILS as CORE_DETAILS

HOUR = 3600
FIRST_DAY = date(2026, 9, 1)
LAST_DAY = date(2026, 12, 12)
# The trains that cases change run in one timetable week, after the last move. A day on each side shows any spill.
WEEK = date(2026, 12, 5)
DAYS = [date(2026, 12, 7) + timedelta(days) for days in range(3)]
WATCHED = [WEEK - timedelta(1), *DAYS, LAST_DAY]
# Two of these hours have a slot at the start, and one is free.
PATHS = (10, 11, 12)
# Short enough for Heathrow's platforms.
DETAILS = CORE_DETAILS | {"length_m": "160"}
# An operator that has nobody to mail.
UNREACHABLE = "ZZ"
MANAGERS = {"ccos": ("RFLI",), "nr": ("NR",), "hal": ("HAL", "NR")}


@dataclass(frozen=True)
class Journey:
    """`points` have a TIPLOC, seconds after departure of arriving and of leaving, a platform and a line."""

    letter: str
    networks: tuple[str, ...]
    stretch: str
    points: tuple[tuple[str, int, int, str, str], ...]

    @property
    def calls(self):
        return [point for point in self.points if point[3]]

    def headcode(self, hour):
        return f"9{self.letter}{hour}"

    def uid(self, hour):
        return f"{self.letter}000{hour}"

    def schedule(self, headcode, uid, departs, first, last):
        points = []
        for number, (place, reached, left, platform, line) in enumerate(self.points):
            times = {"arrive": departs + reached, "depart": departs + left, "activities": "T"}
            if number == 0:
                times = {"depart": departs, "activities": "TB"}
            elif number == len(self.points) - 1:
                times = {"arrive": departs + reached, "activities": "TF"}
            elif not platform:
                times = {"passing": departs + reached}
            points.append(TimingPoint(place, timing_load="345", platform=platform, line=line, **times))
        return Schedule(
            train=headcode,
            uid=uid,
            operator="XR",
            runs_from=first,
            runs_to=last,
            days=parse_days("EWD"),
            points=tuple(points),
            details=tuple(DETAILS.items()),
        )


CORE = Journey(
    letter="C",
    networks=("ccos",),
    stretch="Farringdon to Liverpool Street",
    points=(("FRNDXR", 0, 0, "A", ""), ("LIVSTLL", 120, 120, "A", "")),
)
WESTERN = Journey(
    letter="W",
    networks=("nr",),
    stretch="Slough to Maidenhead",
    points=(("SLOUGH", 0, 0, "4", "RL"), ("MDNHEAD", 360, 360, "3", "")),
)
AIRPORT = Journey(
    letter="H",
    networks=("hal",),
    stretch="HTRWAPT to HTRWTM5",
    points=(("HTRWAPT", 0, 0, "1", ""), ("HTRWTM5", 180, 180, "3", "")),
)
OUT_OF_THE_CORE = Journey(
    letter="X",
    networks=("ccos", "nr"),
    stretch="Bond Street to PADTLL",
    points=(
        ("BONDST", 0, 0, "B", ""),
        ("PADTLL", 150, 210, "B", ""),
        ("WBRNPKS", 300, 300, "", ""),
        ("PRTOBJP", 330, 330, "", "1"),
        ("LDBRKJ", 390, 390, "", "ML"),
        ("ACTONML", 600, 600, "3", ""),
    ),
)
JOURNEYS = (CORE, WESTERN, AIRPORT, OUT_OF_THE_CORE)
# Each of these is one leg, whose SRT cases change.
WITH_A_VALUE = (CORE, WESTERN, AIRPORT)


def build(world):
    Organisation.objects.create(code=UNREACHABLE, name="An operator with no address")
    places = {point[0] for journey in JOURNEYS for point in journey.points}
    srts = [srt for srt in western_srts.srts() if {srt.at, srt.to} <= places and srt["timing_load"] == "345"]
    networks = Network.objects.in_bulk()
    for code, route in (("nr", "GW103"), ("hal", "GW180")):
        own = [srt for srt in srts if srt.route == route]
        editions.publish(networks[code], title=western_srts.TITLE, starts=FIRST_DAY, values=own, by=world.user("NR"))
    for code, network in networks.items():
        slots = [
            journey.schedule(journey.headcode(hour), journey.uid(hour), hour * HOUR, FIRST_DAY, LAST_DAY)
            for journey in JOURNEYS
            for hour in PATHS[:2]
            if code in journey.networks
        ]
        timetables.load(network, slots)
    record_psn(world)


def slots():
    return timetables.slots_around(WATCHED[0], WATCHED[-1])


def runs():
    """The headcode, day and departure of every train that runs on the watched days, once for each time that it runs."""
    return sorted(
        (slot.train, day, slot.points[0].left) for slot in slots() for day in WATCHED if slot.dates & Dates.of([day])
    )


def srt_of(journey, day):
    origin, destination = (point[0] for point in journey.points)
    (seconds,) = {
        srt.value
        for srt in rules_in_force().on(day).of_kind("srt")
        if (srt.at, srt.to, srt["pattern"]) == (origin, destination, "S-S") and "345" in srt["timing_load"]
    }
    return seconds


def psn_items():
    """The nature of each item of the notice, by its number."""
    return {int(number): item["restriction"] for number, item in Psn.objects.get().latest.items.items()}
