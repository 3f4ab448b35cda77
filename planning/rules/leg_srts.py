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
    """`carried` is the last line code given, which in CIF a blank one may mean."""

    origin: str
    destination: str
    pattern: str
    traction: Traction
    line: str = ""
    carried: str = ""


class Choice(NamedTuple):
    """The SRTs that may be the leg's on `dates`, which are only for cutting a train's dates down."""

    dates: Dates
    links: Sequence[Link]


def legs_of(train: Schedule) -> Iterator[tuple[TimingPoint, TimingPoint, SrtLeg]]:
    is_cif, carried = train.detail("format") == "cif", ""
    power, speed = train.detail("power"), train.detail("speed").lstrip("0")
    for start, end in pairwise(train.points):
        changed = (train.detail("power", start), train.detail("speed", start).lstrip("0")) if start.changed else None
        traction = Traction(start.timing_load, *(changed or (power, speed)), is_cif)
        carried = (start.line or start.path or carried) if is_cif else ""
        pattern = f"{'PS'[start.stops]}-{'PS'[end.stops]}"
        yield start, end, SrtLeg(start.location, end.location, pattern, traction, start.line, carried)


def leg_from(train: Schedule, start: TimingPoint) -> SrtLeg:
    return next(leg for point, _, leg in legs_of(train) if point is start)


def choices(rules: Rules, leg: SrtLeg) -> Sequence[Choice]:
    """One for each run of dates over which BPLAN's SRTs for the leg do not change."""
    known = rules.derived(_known)
    if leg not in known:
        known[leg] = list(_choices(rules, leg))
    return known[leg]


def srts_on(rules: Rules, leg: SrtLeg, dates: Dates | None) -> list[int]:
    """Every SRT that may be the leg's on one of these dates. With no dates, the latest."""
    periods = [choice for choice in choices(rules, leg) if choice.dates & dates] if dates else choices(rules, leg)[-1:]
    return [link.seconds[leg.pattern] for choice in periods for link in choice.links]


def own_on_line(rules: Rules, leg: SrtLeg) -> list[Link]:
    """The rules' own SRTs for the leg's line, for any load and pattern."""
    links = rules.own_links(leg.origin, leg.destination)
    line = leg.line or leg.carried
    return [k for k in links if line and k.line == line] or [k for k in links if _may_use(rules, k, leg.line)]


def _known(rules: Rules) -> dict[SrtLeg, list[Choice]]:
    return {}


def _choices(rules: Rules, leg: SrtLeg) -> Iterator[Choice]:
    loads = rules.catalogue.loads if rules.catalogue else Loads()
    names = {leg.traction.load}
    if leg.traction.is_cif:
        names = names.union(*(load.names for load in loads.candidates(leg.traction)))
    own = [k for k in own_on_line(rules, leg) if leg.pattern in k.seconds and not names.isdisjoint(k.timing_loads)]
    listed = rules.catalogue.links(leg.origin, leg.destination) if rules.catalogue else ()
    codes = loads.among({link.timing_loads[0] for link in listed}, leg.traction) if listed else set()
    fitting = [link for link in listed if leg.pattern in link.seconds and link.timing_loads[0] in codes]
    lines = {link.line for link in listed}
    changes = {k.starts for k in fitting if k.starts} | {k.ends + timedelta(1) for k in fitting if k.ends}
    days = sorted({date.min, *changes})
    for first, following in zip(days, [*days[1:], None], strict=True):
        published = _on_line([link for link in fitting if link.holds_on(first)], leg, lines)
        kept = [
            link
            for link in published
            if not any(k.replaces(link, leg.pattern, loads[link.timing_loads[0]].names) for k in own)
        ]
        # Where BPLAN shows which line the train is on, a rule for another is not its SRT.
        on_line = [k for k in own if not published or k.line in ("", leg.line, *(link.line for link in published))]
        dates = _EVERY_DAY.before(following) if following else _EVERY_DAY
        yield Choice(dates - _EVERY_DAY.before(first), on_line + kept)


def _on_line(links: list[Link], leg: SrtLeg, lines: set[str]) -> list[Link]:
    """The stated or carried code, then the blank one. If the schedule does not show its line, any may be right."""
    if not (leg.line or leg.traction.is_cif):
        return links
    for line in (leg.line or leg.carried, ""):
        if found := [link for link in links if link.line == line]:
            return found
    return [] if leg.line or leg.carried in lines or "" in lines else links


def _may_use(rules: Rules, link: Link, line: str) -> bool:
    """Whether the link's SRT can be for this line: one of them names none, or both name the usual one."""
    if not (link.line and line):
        return True
    routes = rules.geography.routes_joining(link.origin, link.destination)
    usual = (k for k in rules.of_kind("usual_line") if any(route.startswith(k.route) for route in routes))
    return any({link.line, line} <= set(rule.line.split()) for rule in usual)
