"""The running times that the working timetable books, net of allowances. They are evidence, and never SRTs."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from planning.durations import show_duration
from planning.phrases import counted
from planning.rules.leg_srts import SrtLeg, legs_of
from planning.rules.loads import Traction
from planning.rules.stock import classes_shown_as
from planning.trains.schedule import Schedule

# With fewer trains than this, one mistake in the timetable could pass for the usual time.
TRAINS_TO_ESTABLISH = 3
# Locomotive classes from this one up are electric.
_FIRST_ELECTRIC_LOCOMOTIVE = 71


class Booking(NamedTuple):
    """A time booked over one link, for one stopping pattern and timing load."""

    origin: str
    destination: str
    pattern: str
    traction: Traction
    seconds: int


# How many trains have each booking. A train with several schedules counts once on a link, at its quickest.
Tally = Counter[Booking]


class BookedTime(NamedTuple):
    usual: int
    least: int
    trains: int

    @classmethod
    def among(cls, bookings: Mapping[Booking, int]) -> "BookedTime | None":
        """Of two times that are booked equally often, the longer is the usual one."""
        trains_by_time: Counter[int] = Counter()
        for booking, trains in bookings.items():
            trains_by_time[booking.seconds] += trains
        if not trains_by_time:
            return None
        return cls(
            usual=max(trains_by_time, key=lambda seconds: (trains_by_time[seconds], seconds)),
            least=min(trains_by_time),
            trains=trains_by_time.total(),
        )

    @property
    def is_established(self) -> bool:
        return self.trains >= TRAINS_TO_ESTABLISH

    def __str__(self) -> str:
        quickest = f", the quickest {show_duration(self.least)}" if self.least < self.usual else ""
        return f"usually {show_duration(self.usual)}{quickest} ({counted(self.trains, 'train')})"


class BookedTimes:
    """`leaving` gives the tally of the links from one place. Each place is asked for once."""

    def __init__(self, leaving: Callable[[str], Tally]) -> None:
        self._leaving = leaving
        self._links: dict[str, dict[str, Tally]] = {}
        self._times: dict[tuple[str, str, str, Traction], BookedTime | None] = {}
        self._usual: dict[tuple[str, str], Mapping[tuple[str, Traction], BookedTime]] = {}

    @classmethod
    def from_tally(cls, tally: Tally) -> "BookedTimes":
        places = by_origin(tally)
        return cls(lambda origin: places.get(origin, Counter()))

    def onward(self, origin: str) -> Mapping[str, Tally]:
        """By the next timing point."""
        if origin not in self._links:
            links: dict[str, Tally] = {}
            for booking, trains in self._leaving(origin).items():
                links.setdefault(booking.destination, Counter())[booking] = trains
            self._links[origin] = links
        return self._links[origin]

    def of(self, leg: SrtLeg) -> BookedTime | None:
        """For the leg's link, timing load and stopping pattern."""
        key = (leg.origin, leg.destination, leg.pattern, leg.traction)
        if key not in self._times:
            on_link = self.onward(leg.origin).get(leg.destination, Counter())
            alike = like_tractions(leg.traction, {booking.traction for booking in on_link})
            self._times[key] = BookedTime.among(
                {
                    booking: trains
                    for booking, trains in on_link.items()
                    if booking.pattern == leg.pattern and booking.traction in alike
                }
            )
        return self._times[key]

    def quickest(self, origin: str, destination: str) -> BookedTime | None:
        """Over every timing load and stopping pattern."""
        return BookedTime.among(self.onward(origin).get(destination, {}))

    def usual_times(self, origin: str, destination: str) -> Mapping[tuple[str, Traction], BookedTime]:
        """For each stopping pattern and timing load that is booked on the link."""
        if (origin, destination) not in self._usual:
            groups: dict[tuple[str, Traction], Tally] = {}
            for booking, trains in self.onward(origin).get(destination, Counter()).items():
                groups.setdefault((booking.pattern, booking.traction), Counter())[booking] = trains
            times = {key: time for key, group in groups.items() if (time := BookedTime.among(group))}
            self._usual[origin, destination] = times
        return self._usual[origin, destination]


def tally_schedules(schedules: Iterable[Schedule]) -> Tally:
    """`planning.formats.cif.booked` does the same for CIF records, without building their schedules."""
    quickest: dict[tuple[str | int, Booking], int] = {}
    for number, schedule in enumerate(schedules):
        if not schedule.by_rail:
            continue
        for start, end, leg in legs_of(schedule):
            seconds = end.reached - start.left - start.allowances
            untimed = Booking(
                origin=leg.origin,
                destination=leg.destination,
                pattern=leg.pattern,
                traction=leg.traction,
                seconds=0,
            )
            key = (schedule.uid or number, untimed)
            if seconds >= 0:
                quickest[key] = min(seconds, quickest.get(key, seconds))
    return Counter(booking._replace(seconds=seconds) for (_, booking), seconds in quickest.items())


def by_origin(tally: Tally) -> dict[str, Tally]:
    places: dict[str, Tally] = {}
    for booking, trains in tally.items():
        places.setdefault(booking.origin, Counter())[booking] = trains
    return places


def pack(tally: Tally) -> list[list[Any]]:
    """The tally of one origin, as JSON for storage."""
    return [
        [booking.destination, booking.pattern, list(booking.traction), booking.seconds, trains]
        for booking, trains in tally.items()
    ]


def unpack(origin: str, packed: list[list[Any]]) -> Tally:
    return Counter(
        {
            Booking(
                origin=origin,
                destination=destination,
                pattern=pattern,
                traction=Traction(*traction),
                seconds=seconds,
            ): trains
            for destination, pattern, traction, seconds, trains in packed
        }
    )


def like_tractions(asked: Traction, booked: Iterable[Traction]) -> set[Traction]:
    """Those that are the same timing load. CIF codes a load that a planner names: a 387 is a blank EMU at 110 mph."""
    alike = {traction for traction in booked if _same_load(asked, traction)}
    if asked.power:
        alike = {traction for traction in alike if traction.power in ("", asked.power)}
    if not asked.speed.isdigit():
        return alike
    # A faster train's time says nothing of what this one can do.
    return {traction for traction in alike if not traction.speed.isdigit() or int(traction.speed) <= int(asked.speed)}


def _same_load(one: Traction, other: Traction) -> bool:
    if one.is_cif and other.is_cif:
        return one == other
    if not (one.is_cif or other.is_cif):
        return bool(one.load) and one.load == other.load
    # One is in CIF's codes, and the other is a planner's name for a load, such as 66/1600 or 387.
    coded = one if one.is_cif else other
    name = other.load if one.is_cif else one.load
    if hauled := re.fullmatch(r"(\d\d)[-/ ](\d{3,4})(?:/.*)?", name, re.ASCII):
        power = "E" if int(hauled[1]) >= _FIRST_ELECTRIC_LOCOMOTIVE else "D"
        return coded.power == power and coded.load == hauled[2]
    if unit := re.fullmatch(r"([1-8]\d\d)(?:\D.*)?", name, re.ASCII):
        return int(unit[1]) in classes_shown_as(coded)
    return bool(name) and name in (coded.load, f"{coded.power}{coded.load}", f"{coded.power} {coded.load}")
