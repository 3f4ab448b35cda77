"""A train at one place, and the rules that it comes under there."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import NamedTuple

from planning.checks.findings import Finding, Report, Severity, Train
from planning.dates.running_dates import Dates, dates_between, parse_days
from planning.rules import Rule, Rules
from planning.rules.local_rules import has_local_rules
from planning.rules.trains import Answer, selects
from planning.trains.schedule import DAY_SECONDS, TimingPoint, show_time

Routes = tuple[str, ...]


class Match(NamedTuple):
    """A rule that applies on these dates or, if not `sure`, may."""

    rule: Rule
    dates: Dates
    sure: bool


class _Index:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.routes: dict[tuple[str, str, str], Routes] = {}
        self.standard: dict[tuple[str, Routes], list[Rule]] = {}
        self.places: dict[str, set[str]] = {}
        self.loaded: dict[str, bool] = {}

    def places_with(self, kind: str) -> set[str]:
        if kind not in self.places:
            stated, order = self.rules.of_kind(kind), self.rules.geography.order
            prefixes = tuple({rule.route for rule in stated if not rule.at})
            on_routes = (places for route, places in order.items() if route.startswith(prefixes))
            self.places[kind] = {rule.at for rule in stated if rule.at}.union(*on_routes)
        return self.places[kind]

    def routes_used(self, before: str, here: str, after: str) -> Routes:
        """A train that only passes through the end of a route does not come under that route's standard values."""
        if (key := (before, here, after)) not in self.routes:
            geography = self.rules.geography
            joined = (*geography.routes_joining(here, before), *geography.routes_joining(here, after))
            self.routes[key] = tuple(dict.fromkeys(joined or geography.routes_at.get(here, ())))
        return self.routes[key]

    def standard_for(self, kind: str, routes: Routes) -> list[Rule]:
        if (key := (kind, routes)) not in self.standard:
            self.standard[key] = [k for k in self.rules.at(kind, "") if any(r.startswith(k.route) for r in routes)]
        return self.standard[key]

    def has_local_rules(self, tiploc: str) -> bool:
        if tiploc not in self.loaded:
            self.loaded[tiploc] = has_local_rules(self.rules, tiploc)
        return self.loaded[tiploc]


@dataclass(slots=True)
class Visit:
    train: Train
    index: int
    point: TimingPoint
    rules: Rules

    @classmethod
    def of(cls, train: Train, index: int, rules: Rules) -> "Visit":
        return cls(train, index, train.schedule.points[index], rules)

    @property
    def before(self) -> TimingPoint | None:
        return self.train.schedule.points[self.index - 1] if self.index else None

    @property
    def after(self) -> TimingPoint | None:
        points = self.train.schedule.points
        return points[self.index + 1] if self.index + 1 < len(points) else None

    @property
    def place(self) -> str:
        return self.rules.label(self.point.location)

    @property
    def activities(self) -> list[str]:
        return self.point.activities.split()

    @property
    def dwell(self) -> int | None:
        """None unless it both arrives and departs, in that order."""
        arrive, depart = self.point.arrive, self.point.depart
        return None if arrive is None or depart is None or depart < arrive else depart - arrive

    @property
    def routes(self) -> Routes:
        points, index = self.train.schedule.points, self.index
        before = points[index - 1].location if index else ""
        after = points[index + 1].location if index + 1 < len(points) else ""
        return self.rules.derived(_Index).routes_used(before, self.point.location, after)

    @property
    def has_local_rules(self) -> bool:
        return self.rules.derived(_Index).has_local_rules(self.point.location)

    def stated(self, kind: str) -> Sequence[Rule]:
        """The place's own rules of this kind, and then the standard ones."""
        standard = self.rules.derived(_Index).standard_for(kind, self.routes)
        local = self.rules.at(kind, self.point.location)
        return [*local, *standard] if local else standard

    def is_a(self, selector: str) -> Answer:
        answer = selects(selector, self.train.schedule, self.point)
        if answer is None and " on " in selector and self._keeps_off(selector):
            return False
        return answer

    def _keeps_off(self, selector: str) -> bool:
        """A train that shows line codes, and none here, keeps its line. That can rule a move out, but never in."""
        points = self.train.schedule.points
        if not (self.before and self.after and any(point.line for point in points)):
            return False
        shown = [code for point in points[: self.index] for code in (point.path, point.line) if code]
        way_in = self.point.path or (shown[-1] if shown else "-")
        kept = replace(self.point, path=way_in, line=self.point.line or way_in)
        return selects(selector, self.train.schedule, kept) is False

    def matches(self, stated: Sequence[Rule], until: int | None = None) -> list[Match]:
        """`until` is when the train leaves, if it does so as another working."""
        found = []
        for rule in stated:
            if (sure := self._fits(rule, self.point.left if until is None else until)) is not False:
                dates = self._on(rule["days"]) if rule["days"] else self.train.dates
                if dates:
                    found.append(Match(rule, dates, bool(sure)))
        return found

    def direction(self, route: str) -> str:
        """As it arrives or, if it does not arrive by this route, as it leaves. Empty if the geography does not show."""
        before, after, here = self.before, self.after, self.point.location
        for code in (route,) if route in self.rules.geography.order else self.routes:
            way = before and direction_of(self.rules, code, before.location, here)
            if way := way or (after and direction_of(self.rules, code, here, after.location)):
                return way
        return ""

    def is_there(self, days: str, hours: str) -> bool:
        """Whether it is here on one of these days, and within these hours if there are any."""
        in_hours = not hours or _within(hours, self.point.reached) or _within(hours, self.point.left)
        return in_hours and bool(self._on(days))

    def who(self) -> str:
        return f"{self.train} at {show_time(self.point.reached)}"

    def skip(self, report: Report, name: str, reason: str, detail: str, mend: str) -> None:
        """`detail` follows the train's name, and says how what was not checked could bite here."""
        risk = self.train.risk(f"{self.who()} {detail}", self.point.location, mend=mend)
        report.skip(name, reason, self.train, risk=risk)

    def report(
        self,
        report: Report,
        name: str,
        match: Match,
        problem: str,
        detail: str,
        severity: Severity | None = None,
        to: TimingPoint | None = None,
        seconds: tuple[int | None, int | None] = (None, None),
        other: Train | None = None,
        excuse: str = "",
    ) -> None:
        """`detail` follows the train's name. Unless `severity` is given, a rule with a doubt only warns."""
        rule = match.rule
        severity = severity or ("warning" if rule["doubt"] else "error")
        why = f" {sentence(rule['doubt'])}" if rule["doubt"] and severity == "warning" else ""
        report.add(
            Finding(
                name,
                severity,
                problem,
                f"{self.who()} {detail}{why}",
                rule.clause,
                self.point.location,
                to.location if to else None,
                self.train.headcode,
                self.train.uid,
                other.headcode if other else None,
                other.uid if other else None,
                *seconds,
                dates=match.dates,
                case=rule.case or None,
                excuse=excuse,
            )
        )

    def _fits(self, rule: Rule, leaves: int) -> Answer:
        point, terms = self.point, rule.terms
        if (hours := terms.get("hours")) and not (_within(hours, point.reached) and _within(hours, leaves)):
            return False
        answer = self.is_a(terms.get("trains", ""))
        if answer is False or not (rule.direction or rule.line or "platform" in terms):
            return answer
        for wanted, shown in (
            (rule["platform"], point.platform),
            (rule.line, point.path or point.line),
            (rule.direction, rule.direction and self.direction(rule.route)),
        ):
            if wanted and not shown:
                answer = None
            elif wanted and shown != wanted and shown not in wanted.split():
                return False
        return answer

    def _on(self, days: str) -> Dates:
        """The starting dates for which it is here on one of these days."""
        schedule, later = self.train.schedule, timedelta(self.point.reached // DAY_SECONDS)
        here = dates_between(schedule.runs_from + later, schedule.runs_to + later, parse_days(days))
        return self.train.dates & here.shifted(-later.days)


def visits(
    trains: list[Train], rules: Rules, kind: str, only: Callable[[TimingPoint], object] | None = None
) -> Iterator[Visit]:
    """Each call or pass, by a train being checked, at a place for which there are rules of this kind.

    `only` is a quick test that spares looking the rules up for most points.
    """
    places = rules.derived(_Index).places_with(kind)
    for train in trains if places else ():
        if train.subject:
            for index, point in enumerate(train.schedule.points):
                if point.location in places and (only is None or only(point)):
                    yield Visit(train, index, point, rules)


def is_stop(point: TimingPoint) -> bool:
    return point.passing is None


def first_visits(trains: list[Train], rules: Rules, kind: str) -> Iterator[Visit]:
    """For rules about the whole train: only where it meets other rules than before, or has changed."""
    last: tuple[object, ...] = ()
    routes_at = rules.geography.routes_at
    for visit in visits(trains, rules, kind):
        point = visit.point
        # The routes used can differ from the last place's only if the two are on different ones.
        now = visit.train, routes_at.get(point.location), point.changed, point.timing_load
        if now != last or rules.at(kind, point.location):
            yield visit
        last = now


def stops(trains: list[Train], rules: Rules, kind: str) -> Iterator[Visit]:
    """Each stop on the loaded routes, and any other at a place with a rule of this kind."""
    places = rules.geography.routes_at.keys() | rules.derived(_Index).places_with(kind)
    for train in trains:
        if train.subject:
            for index, point in enumerate(train.schedule.points):
                if point.passing is None and point.location in places:
                    yield Visit(train, index, point, rules)


def direction_of(rules: Rules, route: str, origin: str, destination: str) -> str:
    order = rules.geography.order.get(route, {})
    if origin not in order or destination not in order or order[origin] == order[destination]:
        return ""
    return "down" if order[origin] < order[destination] else "up"


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:].rstrip('.')}."


def _within(hours: str, seconds: int) -> bool:
    first, last = (int(clock[:2]) * 3600 + int(clock[3:]) * 60 for clock in hours.split("-"))
    return (seconds - first) % DAY_SECONDS <= (last - first) % DAY_SECONDS
