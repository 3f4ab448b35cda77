"""Legs that have no SRT, against the times that the working timetable books. Those are evidence, and never SRTs."""

from itertools import pairwise

from planning.checks.findings import Finding, Report, Train
from planning.checks.naming import named_legs
from planning.dates.running_dates import Dates
from planning.durations import show_duration
from planning.rules import PATTERNS, Rules
from planning.rules.leg_srts import SrtLeg
from planning.trains.booked_times import BookedTime, BookedTimes
from planning.trains.schedule import TimingPoint, show_time

COMPARED = "Running times that have no SRT, and were only compared with the times booked in the working timetable."
_LOAD_SRTS = "Load BPLAN's SRTs, or the manager must check this and answer."
_COUNT_THEM = (
    "Load BPLAN's SRTs, or have the network count booked running times as checked, under Settings, Figures. "
    "Otherwise the manager must answer."
)
# The patterns that take at least as long as each, over the same link.
_NO_QUICKER = {"P-P": ("S-P", "P-S", "S-S"), "S-P": ("S-S",), "P-S": ("S-S",), "S-S": ()}


def is_vouched_for(booked: BookedTimes, leg: SrtLeg, running: int) -> bool:
    """Whether the timetable shows that such a train can run the leg in this time."""
    own = booked.of(leg)
    if own and own.is_established:
        return running >= own.least
    return any(running >= time.least for time in _slower_runs(booked, leg))


def _slower_runs(booked: BookedTimes, leg: SrtLeg) -> list[BookedTime]:
    """The times of the same timing load with more stops and, for a bi-mode unit under the wires, on diesel."""
    tractions = [leg.traction]
    if leg.traction.is_cif and leg.traction.power == "EMU" and leg.traction.load.startswith("80"):
        tractions.append(leg.traction._replace(power="DMU"))
    times = (
        booked.of(leg._replace(pattern=pattern, traction=traction))
        for traction in tractions
        for pattern in (leg.pattern, *_NO_QUICKER[leg.pattern])
    )
    return [time for time in times if time]


class LegsWithNoSrt:
    """Gathers one train's, so that a whole timetable gives a line for each train and not for each leg."""

    def __init__(self, train: Train, rules: Rules, report: Report) -> None:
        self.train = train
        self.rules = rules
        self.report = report
        self._by_reason: dict[str, list[tuple[str, str]]] = {}

    def add_every_leg(self, reason: str) -> None:
        places = [point.location for point in self.train.schedule.points]
        self._by_reason[reason] = list(pairwise(places))

    def add(self, reason: str, start: TimingPoint, leg: SrtLeg, running: int, dates: Dates) -> None:
        """`reason` is why it has no SRT, and `running` its time less the allowances."""
        booked = self.rules.booked
        if booked and is_vouched_for(booked, leg, running):
            reason = COMPARED
        elif booked:
            self._warn_if_quickest(booked, start=start, leg=leg, running=running, dates=dates)
        self._by_reason.setdefault(reason, []).append((leg.origin, leg.destination))

    def close(self) -> None:
        for reason, legs in self._by_reason.items():
            if legs:
                self.report.skip("srt", reason, self.train, risk=self._risk(reason, legs))

    def _risk(self, reason: str, legs: list[tuple[str, str]]) -> Finding:
        message = f"No SRT is loaded for {self.train} {named_legs(legs, self.rules)}."
        if reason == COMPARED:
            message += " It is no quicker than like trains are booked, but this network does not count that as checked."
            return self.train.risk(message, *legs[0], mend=_COUNT_THEM)
        if self.rules.booked:
            message += " The working timetable does not show that such a train can keep that time."
        return self.train.risk(message, *legs[0], mend=_LOAD_SRTS)

    def _warn_if_quickest(
        self, booked: BookedTimes, start: TimingPoint, leg: SrtLeg, running: int, dates: Dates
    ) -> None:
        own = booked.of(leg)
        if own and own.is_established:
            time = own
            others = f"like trains ({PATTERNS[leg.pattern]})"
        elif any_train := booked.quickest(leg.origin, leg.destination):
            time = any_train
            others = "trains of any kind"
        else:
            return
        if running >= time.least:
            return
        name = f"{self.rules.label(leg.origin)} to {self.rules.label(leg.destination)}"
        net = f" after {show_duration(start.allowances)} of allowances" if start.allowances else ""
        message = (
            f"{self.train} at {show_time(start.left)} is booked {show_duration(running)}{net} from {name}, which is "
            f"quicker than any in the working timetable. Its time for {others} is {time}."
        )
        self.report.add(
            Finding(
                rule="booked_time",
                severity="warning",
                problem=f"{name}: the leg is quicker than any booked in the working timetable",
                message=message,
                clause="National 1.4",
                location=leg.origin,
                to=leg.destination,
                train=self.train.headcode,
                uid=self.train.uid,
                required_seconds=time.least,
                actual_seconds=running,
                dates=dates,
                pattern=leg.pattern,
                timing_load=leg.traction.load,
                line=leg.line or None,
                mend=f"Allow it at least {show_duration(time.least)}, or load the SRT that shows it can be done.",
            )
        )
