"""The time to give one leg of a train, and where that time comes from."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from planning.dates.running_dates import Dates
from planning.rules import Rules
from planning.rules.leg_srts import SrtLeg, choices, legs_of, own_on_line, srts_on
from planning.trains.booked_times import like_tractions
from planning.trains.schedule import Schedule


class Source(IntEnum):
    """From the best to the worst."""

    SRT = 0
    BOOKED = 1
    # Borrowed from another timing load or stopping pattern, so that the planner has a time to correct.
    ESTIMATE = 2

    @property
    def label(self) -> str:
        return {Source.SRT: "SRT", Source.BOOKED: "Booked", Source.ESTIMATE: "Estimate"}[self]


class LegTime(NamedTuple):
    seconds: int
    source: Source


def stopping_pattern(starts: bool, stops: bool) -> str:
    """As SRTs are keyed: S for a stand and P for a pass, at each end of the leg."""
    return f"{'S' if starts else 'P'}-{'S' if stops else 'P'}"


def time_for(rules: Rules, leg: SrtLeg, dates: Dates | None = None) -> LegTime | None:
    """None if nothing that is loaded times any train over the leg."""
    if (srt := srt_for(rules, leg, dates)) is not None:
        return LegTime(srt, Source.SRT)
    of_other_loads = _srts_of_other_loads(rules, leg, dates)
    # Where the rules list the SRTs, a move that has none is not one that trains make.
    is_listed = rules.lists_srts_at(leg.origin) and rules.lists_srts_at(leg.destination)
    if is_listed and not of_other_loads:
        return None
    if rules.booked and (booked := rules.booked.of(leg)):
        return LegTime(booked.usual, Source.BOOKED)
    estimate = max(_booked_for_others(rules, leg) or of_other_loads, default=None)
    return None if estimate is None else LegTime(estimate, Source.ESTIMATE)


def srt_for(rules: Rules, leg: SrtLeg, dates: Dates | None = None) -> int | None:
    """The longest that the leg may have on these dates, so that it meets them all. With no dates, the latest."""
    found = []
    for period, in_force in _periods(rules, leg, dates):
        links = (link for link in own_on_line(in_force, leg) if link.all_units and leg.pattern in link.seconds)
        # Failing its own timing load's, it takes an SRT that the rules give for all units.
        found += srts_on(in_force, leg, period) or [link.seconds[leg.pattern] for link in links]
    return max(found, default=None)


def srt_sources(train: Schedule, rules: Rules) -> list[str]:
    """The clauses that give its SRTs on its first date."""
    in_force = rules.on(train.runs_from)
    periods = (choice for _, _, leg in legs_of(train) for choice in choices(in_force, leg))
    return sorted({link.clause for choice in periods if choice.dates & train.dates for link in choice.links} - {""})


def _periods(rules: Rules, leg: SrtLeg, dates: Dates | None) -> Iterator[tuple[Dates | None, Rules]]:
    if dates:
        yield from rules.periods(dates, {leg.origin, leg.destination})
    else:
        yield None, rules


def _srts_of_other_loads(rules: Rules, leg: SrtLeg, dates: Dates | None) -> list[int]:
    """The rules' own. BPLAN has every load down to the slowest freight, so its longest would be no guide."""
    return [
        link.seconds[leg.pattern]
        for _, in_force in _periods(rules, leg, dates)
        for link in own_on_line(in_force, leg)
        if leg.pattern in link.seconds
    ]


def _booked_for_others(rules: Rules, leg: SrtLeg) -> list[int]:
    """The same load with more stops, or else other loads with the same stops, or else any train."""
    times = rules.booked.usual_times(leg.origin, leg.destination) if rules.booked else {}
    alike = like_tractions(leg.traction, {traction for _, traction in times})
    slower = [
        time.usual
        for (pattern, traction), time in times.items()
        if traction in alike and _stops_at_least(pattern, leg.pattern)
    ]
    same_stops = [time.usual for (pattern, _), time in times.items() if pattern == leg.pattern]
    return slower or same_stops or [time.usual for time in times.values()]


def _stops_at_least(pattern: str, other: str) -> bool:
    """Whether a pattern such as S-P has a stop (S) wherever the other has one."""
    return all(own == "S" or theirs != "S" for own, theirs in zip(pattern, other, strict=True))
