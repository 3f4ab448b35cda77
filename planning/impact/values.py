"""Checks a timetable under the rules before and after some changes, taken together, and tells the difference."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from planning.checks.findings import Finding, Report
from planning.checks.schedules import check_schedules, checks_of
from planning.dates.running_dates import Dates
from planning.impact.effects import BREAKS, FREED, MAY_BREAK, STILL, WORSE, Affected, Impact, affected
from planning.rules import Rule, Rules
from planning.rules.changes import Change
from planning.trains.schedule import Schedule

# Shortfalls that a train must make up one after another. For the others, one delay clears them all.
_ADDING_UP = ("srt", "dwell")
# Stands as the case that set the changed values, so that a finding shows whether it rests on one.
_THIS_PROPOSAL = "this proposal"
_WORST_FIRST = (WORSE, BREAKS, MAY_BREAK, STILL, FREED)
_MOST_GAPS_FOR_A_CHANGE = 5

# What makes a finding before the changes and one after them the same finding.
Identity = tuple[str | None, ...]


class _Reason(NamedTuple):
    """One finding's effect on one train."""

    effect: str
    finding: Finding
    seconds_lost: int


class _Reasons:
    """Gathers the reasons why each of these trains is affected, by its index."""

    def __init__(self, trains: Sequence[Schedule]) -> None:
        self.trains = trains
        self.by_train: dict[int, list[_Reason]] = defaultdict(list)
        self._named: dict[str, list[int]] = defaultdict(list)
        for index, train in enumerate(trains):
            self._named[train.uid or train.train].append(index)

    def add(self, effect: str, finding: Finding, seconds_lost: int) -> None:
        """Both trains of a pair are affected, but the loss falls on the second, which the finding is on."""
        for index in self._running(finding.uid or finding.train, finding.dates):
            self.by_train[index].append(_Reason(effect, finding, seconds_lost))
        for index in self._running(finding.other_uid or finding.other_train, finding.dates):
            self.by_train[index].append(_Reason(effect, finding, seconds_lost=0))

    def _running(self, name: str | None, dates: Dates) -> list[int]:
        """The schedules of this name on these dates, or else a day either side, since a pair may span midnight."""
        for days_later in (0, -1, 1):
            days = dates.shifted(days_later)
            if found := [index for index in self._named[name or ""] if self.trains[index].dates & days]:
                return found
        return []


def places_of(changes: Sequence[Change], rules: Rules) -> set[str]:
    """Where a train must be timed for these changes to bear on it."""
    return {place for rule in _new_values(changes, rules) for place in _places(rule, rules)}


def assess(changes: Sequence[Change], rules: Rules, timetable: Iterable[Schedule]) -> Impact:
    """`rules` are those of the day on which the changes would take effect."""
    values = _new_values(changes, rules)
    places = places_of(changes, rules)
    near = [train for train in timetable if train.dates and any(point.location in places for point in train.points)]
    checks = checks_of(rule.kind for rule in values)
    focus = _beside(places, near) if {rule.kind for rule in values} == {"headway"} else None
    before = check_schedules(near, rules, checks=checks, focus=focus)
    after = check_schedules(near, rules.changed(values), checks=checks, focus=focus)

    impact = Impact(examined=len(near), places=sorted(places), not_checked=_gaps(changes, rules, near, after))
    reasons = _Reasons(near)
    old = _by_identity(before)
    new = _by_identity(after)
    for key, finding in new.items():
        if effect := _effect(old.get(key), finding):
            reasons.add(effect, finding, seconds_lost=max(_shortfall(finding) - _shortfall(old.get(key)), 0))
            if effect != STILL:
                impact.findings.append(finding)
    for key, finding in old.items():
        if finding.severity == "error" and (key not in new or new[key].severity != "error"):
            reasons.add(FREED, finding, seconds_lost=0)
    impact.trains = [_affected(near[index], reasons.by_train[index], rules) for index in sorted(reasons.by_train)]
    return impact


def _legs(trains: Sequence[Schedule]) -> set[tuple[str, str]]:
    return {(start.location, end.location) for train in trains for start, end in pairwise(train.points)}


def _beside(places: set[str], trains: Sequence[Schedule]) -> frozenset[str]:
    """Both ends of every leg that touches these places, which is as far as their headway can bear."""
    return frozenset(place for leg in _legs(trains) if not places.isdisjoint(leg) for place in leg)


def _new_values(changes: Sequence[Change], rules: Rules) -> list[Rule]:
    return [rule for change in changes if change.new_seconds for rule in change.as_rules(rules, _THIS_PROPOSAL)]


def _places(rule: Rule, rules: Rules) -> Iterable[str]:
    if rule.at:
        return rules.geography.between(rule.route, rule.at, rule.to) if rule.to else (rule.at,)
    return (place for route, order in rules.geography.order.items() if route.startswith(rule.route) for place in order)


def _by_identity(report: Report) -> dict[Identity, Finding]:
    """The worst finding for each rule, place and pair of trains."""
    worst: dict[Identity, Finding] = {}
    for finding in sorted(report.findings, key=lambda finding: (finding.severity == "error", _shortfall(finding))):
        if finding.rule != "srt_surplus":
            trains = finding.uid or finding.train, finding.other_uid or finding.other_train
            worst[finding.rule, *trains, finding.location, finding.to, finding.dates.pack()] = finding
    return worst


def _shortfall(finding: Finding | None) -> int:
    if finding is None or finding.required_seconds is None or finding.actual_seconds is None:
        return 0
    return max(finding.required_seconds - finding.actual_seconds, 0) if finding.severity == "error" else 0


def _effect(old: Finding | None, new: Finding) -> str | None:
    if new.severity != "error":
        return MAY_BREAK if old is None else None
    if old is None or old.severity != "error":
        return BREAKS
    if _shortfall(new) > _shortfall(old):
        return WORSE
    return STILL if new.case == _THIS_PROPOSAL else None


def _affected(train: Schedule, reasons: list[_Reason], rules: Rules) -> Affected:
    """A train is listed once, under the worst of its effects."""
    effect = min((reason.effect for reason in reasons), key=_WORST_FIRST.index)
    of_that_effect = [reason for reason in reasons if reason.effect == effect]
    why = max(of_that_effect, key=lambda reason: reason.seconds_lost).finding.message
    if effect == FREED:
        why = f"Now: {why}"
    if len(of_that_effect) > 1:
        why += f" And {len(of_that_effect) - 1} more like it."
    adding_up = sum(reason.seconds_lost for reason in reasons if reason.finding.rule in _ADDING_UP)
    one_delay = max((reason.seconds_lost for reason in reasons if reason.finding.rule not in _ADDING_UP), default=0)
    dates = Dates.union(reason.finding.dates for reason in of_that_effect) & train.dates
    return affected(
        effect=effect, train=train, dates=dates or train.dates, why=why, rules=rules, lost=adding_up + one_delay
    )


def _gaps(changes: Sequence[Change], rules: Rules, near: list[Schedule], after: Report) -> list[str]:
    """In sentences, what could not be assessed."""
    gaps = [item["reason"] for item in after.not_checked if item["rule"] == "all" and near]
    legs = _legs(near)
    visited = {place for leg in legs for place in leg}
    for change in changes:
        subject = change.subject(rules)
        places = places_of([change], rules)
        is_an_unused_link = change.kind == "srt" and (change.origin, change.destination) not in legs
        if not change.new_seconds:
            gaps.append(f"{subject}: it has no new value yet.")
        elif visited.isdisjoint(places) or is_an_unused_link:
            gaps.append(f"{subject}: no train in the timetable is timed there.")
        elif skipped := [item["reason"] for item in after.not_checked if item["rule"] == change.kind]:
            names = [rules.label(place) for place in places]
            gaps += [reason for reason in skipped if any(name in reason for name in names)][:_MOST_GAPS_FOR_A_CHANGE]
    return list(dict.fromkeys(gaps))
