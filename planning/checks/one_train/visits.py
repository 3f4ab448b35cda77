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
    """A rule that applies to a train on these dates or, if it is not `sure`, may apply."""

    rule: Rule
    dates: Dates
    sure: bool


class _Index:
    """Look-ups that are made for every visit, each worked out once for a set of rules."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.routes: dict[tuple[str, str, str], Routes] = {}
        self.standard: dict[tuple[str, Routes], list[Rule]] = {}
        self.places: dict[str, set[str]] = {}
        self.loaded: dict[str, bool] = {}

    def places_with(self, kind: str) -> set[str]:
        if kind not in self.places:
            stated = self.rules.of_kind(kind)
            order = self.rules.geography.order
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
            standard = self.rules.at(kind, "")
            self.standard[key] = [rule for rule in standard if any(route.startswith(rule.route) for route in routes)]
        return self.standard[key]

    def has_local_rules(self, tiploc: str) -> bool:
        if tiploc not in self.loaded:
            self.loaded[tiploc] = has_local_rules(self.rules, tiploc)
        return self.loaded[tiploc]


@dataclass(slots=True)
class Visit:
    """A train at one of its timing points, which is at `index` in its schedule."""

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
        """The place's name and TIPLOC, for a message."""
        return self.rules.label(self.point.location)

    @property
    def activities(self) -> list[str]:
        return self.point.activities.split()

    @property
    def dwell(self) -> int | None:
        """None unless it both arrives and departs, in that order."""
        arrive = self.point.arrive
        depart = self.point.depart
        return None if arrive is None or depart is None or depart < arrive else depart - arrive

    @property
    def routes(self) -> Routes:
        points = self.train.schedule.points
        index = self.index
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
        """Whether the train is, here, one of those that a rule's `trains` column describes."""
        answer = selects(selector, self.train.schedule, self.point)
        if answer is None and " on " in selector and self._is_ruled_out_by_its_line(selector):
            return False
        return answer

    def _is_ruled_out_by_its_line(self, selector: str) -> bool:
        """Whether a selector about line codes is false, if the train keeps to the last line that it showed.

        A train that shows codes elsewhere, and none here, most likely does keep its line. That is taken as enough to
        rule a move out, but never to rule it in.
        """
        points = self.train.schedule.points
        if not (self.before and self.after and any(point.line for point in points)):
            return False
        shown = [code for point in points[: self.index] for code in (point.path, point.line) if code]
        way_in = self.point.path or (shown[-1] if shown else "-")
        kept = replace(self.point, path=way_in, line=self.point.line or way_in)
        return selects(selector, self.train.schedule, kept) is False

    def matches(self, stated: Sequence[Rule], until: int | None = None) -> list[Match]:
        """Those of these rules that apply, or may. `until` is when it leaves, if it does so as another working."""
        found = []
        leaves = self.point.left if until is None else until
        for rule in stated:
            fits = self._fits(rule, leaves)
            if fits is False:
                continue
            dates = self._dates_here_on(rule["days"]) if rule["days"] else self.train.dates
            if dates:
                found.append(Match(rule, dates, bool(fits)))
        return found

    def direction(self, route: str) -> str:
        """As it arrives or, if it does not arrive by this route, as it leaves. Empty if the geography does not show."""
        before = self.before
        after = self.after
        here = self.point.location
        routes = (route,) if route in self.rules.geography.order else self.routes
        for code in routes:
            if before and (arriving := direction_of(self.rules, code, before.location, here)):
                return arriving
            if after and (leaving := direction_of(self.rules, code, here, after.location)):
                return leaving
        return ""

    def is_there(self, days: str, hours: str) -> bool:
        """Whether it is here on one of these days, and within these hours if there are any."""
        in_hours = not hours or _within(hours, self.point.reached) or _within(hours, self.point.left)
        return in_hours and bool(self._dates_here_on(days))

    def who(self) -> str:
        return f"{self.train} at {show_time(self.point.reached)}"

    def skip(self, report: Report, name: str, reason: str, detail: str, mend: str) -> None:
        """Records that rule `name` was not checked here. `detail` follows the train's name, and gives the risk."""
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
        """Adds a finding of rule `name`. Unless `severity` is given, a rule with a doubt only warns.

        `detail` follows the train's name. `seconds` are the time that is required and the time that is booked.
        """
        rule = match.rule
        severity = severity or ("warning" if rule["doubt"] else "error")
        why = f" {sentence(rule['doubt'])}" if rule["doubt"] and severity == "warning" else ""
        required_seconds, actual_seconds = seconds
        report.add(
            Finding(
                rule=name,
                severity=severity,
                problem=problem,
                message=f"{self.who()} {detail}{why}",
                clause=rule.clause,
                location=self.point.location,
                to=to.location if to else None,
                train=self.train.headcode,
                uid=self.train.uid,
                other_train=other.headcode if other else None,
                other_uid=other.uid if other else None,
                required_seconds=required_seconds,
                actual_seconds=actual_seconds,
                dates=match.dates,
                case=rule.case or None,
                excuse=excuse,
            )
        )

    def _fits(self, rule: Rule, leaves: int) -> Answer:
        """Whether the train meets the rule's conditions, other than its days."""
        point = self.point
        terms = rule.terms
        if (hours := terms.get("hours")) and not (_within(hours, point.reached) and _within(hours, leaves)):
            return False
        answer = self.is_a(terms.get("trains", ""))
        if answer is False or not (rule.direction or rule.line or "platform" in terms):
            return answer
        for wanted, shown in (
            (rule["platform"], point.platform),
            (rule.line, point.path or point.line),
            (rule.direction, self.direction(rule.route) if rule.direction else ""),
        ):
            if wanted and not shown:
                answer = None
            elif wanted and shown != wanted and shown not in wanted.split():
                return False
        return answer

    def _dates_here_on(self, days: str) -> Dates:
        """The starting dates for which it is here on one of these days."""
        schedule = self.train.schedule
        later = timedelta(self.point.reached // DAY_SECONDS)
        here = dates_between(schedule.runs_from + later, schedule.runs_to + later, parse_days(days))
        return self.train.dates & here.shifted(-later.days)


def visits(
    trains: list[Train], rules: Rules, kind: str, only: Callable[[TimingPoint], object] | None = None
) -> Iterator[Visit]:
    """Each call or pass, by a train being checked, at a place for which there are rules of this kind.

    `only` is a quick test that spares looking the rules up for most points.
    """
    places = rules.derived(_Index).places_with(kind)
    if not places:
        return
    for train in trains:
        if train.subject:
            for index, point in enumerate(train.schedule.points):
                if point.location in places and (only is None or only(point)):
                    yield Visit(train, index, point, rules)


def is_stop(point: TimingPoint) -> bool:
    return point.passing is None


def first_visits(trains: list[Train], rules: Rules, kind: str) -> Iterator[Visit]:
    """Like `visits`, for rules about the whole train: only where the rules, or the train itself, may have changed."""
    last_circumstances: tuple[object, ...] = ()
    routes_at = rules.geography.routes_at
    for visit in visits(trains, rules, kind):
        point = visit.point
        # The routes that the place is on stand in for the routes that the train uses, which are slower to find.
        circumstances = visit.train, routes_at.get(point.location), point.changed, point.timing_load
        if circumstances != last_circumstances or rules.at(kind, point.location):
            yield visit
        last_circumstances = circumstances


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
    """Whether the time of day is in a span such as 07:00-09:30, which may cross midnight."""
    first, last = (int(clock[:2]) * 3600 + int(clock[3:]) * 60 for clock in hours.split("-"))
    return (seconds - first) % DAY_SECONDS <= (last - first) % DAY_SECONDS
