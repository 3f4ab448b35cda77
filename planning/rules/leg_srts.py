"""Which SRTs may be those of one leg of a schedule, from the rules and from BPLAN."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from planning.dates.running_dates import Dates
from planning.rules.book import Rules
from planning.rules.links import Link
from planning.rules.loads import Loads, Traction
from planning.trains.schedule import Schedule, TimingPoint

_EVERY_DAY = Dates(-1)


class SrtLeg(NamedTuple):
    """What decides the SRT of one leg.

    `carried` is the last line code that the schedule gave. In CIF, a blank code may mean that the train keeps to it.
    """

    origin: str
    destination: str
    pattern: str
    traction: Traction
    line: str = ""
    carried: str = ""


class Choice(NamedTuple):
    """The SRTs that may be the leg's on `dates`. Those may have no end, so use them only to narrow a train's dates."""

    dates: Dates
    links: Sequence[Link]


def legs_of(train: Schedule) -> Iterator[tuple[TimingPoint, TimingPoint, SrtLeg]]:
    """Each leg, after the points at which it starts and ends."""
    is_cif = train.detail("format") == "cif"
    as_at_origin = _power_and_speed(train)
    carried = ""
    for start, end in pairwise(train.points):
        power, speed = _power_and_speed(train, start) if start.changed else as_at_origin
        if is_cif:
            carried = start.line or start.path or carried
        leg = SrtLeg(
            origin=start.location,
            destination=end.location,
            pattern=f"{'S' if start.stops else 'P'}-{'S' if end.stops else 'P'}",
            traction=Traction(start.timing_load, power, speed, is_cif),
            line=start.line,
            carried=carried,
        )
        yield start, end, leg


def _power_and_speed(train: Schedule, at: TimingPoint | None = None) -> tuple[str, str]:
    return train.detail("power", at), train.detail("speed", at).lstrip("0")


def leg_from(train: Schedule, start: TimingPoint) -> SrtLeg:
    return next(leg for point, _, leg in legs_of(train) if point is start)


def choices(rules: Rules, leg: SrtLeg) -> Sequence[Choice]:
    """One for each run of dates over which BPLAN's SRTs for the leg do not change."""
    known = rules.derived(_choices_by_leg)
    if leg not in known:
        known[leg] = list(_choices(rules, leg))
    return known[leg]


def srts_on(rules: Rules, leg: SrtLeg, dates: Dates | None) -> list[int]:
    """Every SRT that may be the leg's on one of these dates. With no dates, the latest."""
    every_period = choices(rules, leg)
    periods = [choice for choice in every_period if choice.dates & dates] if dates else every_period[-1:]
    return [link.seconds[leg.pattern] for choice in periods for link in choice.links]


def own_on_line(rules: Rules, leg: SrtLeg) -> list[Link]:
    """The rules' own SRTs for the leg's line, for any load and pattern."""
    links = rules.own_links(leg.origin, leg.destination)
    line = leg.line or leg.carried
    for_this_line = [link for link in links if line and link.line == line]
    return for_this_line or [link for link in links if _may_use(rules, link, leg.line)]


def _choices_by_leg(rules: Rules) -> dict[SrtLeg, list[Choice]]:
    """An empty cache, which `rules.derived` keeps for as long as these rules are in use."""
    return {}


def _choices(rules: Rules, leg: SrtLeg) -> Iterator[Choice]:
    loads = rules.catalogue.loads if rules.catalogue else Loads()
    own = _own_srts(rules, leg, loads)
    in_bplan = rules.catalogue.links(leg.origin, leg.destination) if rules.catalogue else ()
    load_codes = loads.among({link.timing_loads[0] for link in in_bplan}, leg.traction) if in_bplan else set()
    fitting = [link for link in in_bplan if leg.pattern in link.seconds and link.timing_loads[0] in load_codes]
    lines_in_bplan = {link.line for link in in_bplan}
    for first_day, dates in _unchanging_periods(fitting):
        published = _on_line([link for link in fitting if link.holds_on(first_day)], leg, lines_in_bplan)
        not_replaced = [
            link
            for link in published
            if not any(own_link.replaces(link, leg.pattern, loads[link.timing_loads[0]].names) for own_link in own)
        ]
        # Where BPLAN shows which line the train is on, a rule for another is not its SRT.
        possible_lines = {"", leg.line, *(link.line for link in published)}
        own_on_those_lines = [link for link in own if not published or link.line in possible_lines]
        yield Choice(dates, own_on_those_lines + not_replaced)


def _own_srts(rules: Rules, leg: SrtLeg, loads: Loads) -> list[Link]:
    """The rules' own SRTs for the leg's line, pattern and timing load, by any name that the load has."""
    names = {leg.traction.load}
    if leg.traction.is_cif:
        names = names.union(*(load.names for load in loads.candidates(leg.traction)))
    return [
        link
        for link in own_on_line(rules, leg)
        if leg.pattern in link.seconds and not names.isdisjoint(link.timing_loads)
    ]


def _unchanging_periods(links: list[Link]) -> Iterator[tuple[date, Dates]]:
    """All of time, cut wherever one of these starts or ends. Each period comes after its first day."""
    first_days = {link.starts for link in links if link.starts}
    days_after_last = {link.ends + timedelta(1) for link in links if link.ends}
    days = sorted({date.min, *first_days, *days_after_last})
    for first_day, next_change in zip(days, [*days[1:], None], strict=True):
        until_next_change = _EVERY_DAY.before(next_change) if next_change else _EVERY_DAY
        yield first_day, until_next_change - _EVERY_DAY.before(first_day)


def _on_line(links: list[Link], leg: SrtLeg, lines_in_bplan: set[str]) -> list[Link]:
    """The stated or carried code, then the blank one. If the schedule does not show its line, any may be right."""
    if not (leg.line or leg.traction.is_cif):
        return links
    for line in (leg.line or leg.carried, ""):
        if found := [link for link in links if link.line == line]:
            return found
    line_is_known = leg.line or leg.carried in lines_in_bplan or "" in lines_in_bplan
    return [] if line_is_known else links


def _may_use(rules: Rules, link: Link, line: str) -> bool:
    """Whether the link's SRT can be for this line: one of them names none, or both name the usual one."""
    if not (link.line and line):
        return True
    routes = rules.geography.routes_joining(link.origin, link.destination)
    usual = (rule for rule in rules.of_kind("usual_line") if any(route.startswith(rule.route) for route in routes))
    return any({link.line, line} <= set(rule.line.split()) for rule in usual)
