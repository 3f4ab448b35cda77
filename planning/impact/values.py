"""Checks a timetable under the rules before and after some changes, taken together, and tells the difference."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from planning.checks.findings import Finding, Report
from planning.checks.schedules import check_schedules, checks_of
from planning.dates.running_dates import Dates
from planning.impact.effects import BREAKS, FREED, MAY_BREAK, STILL, WORSE, Affected, Impact, affected
from planning.rules import Rule, Rules
from planning.rules.changes import Change
from planning.trains.schedule import Schedule

# Shortfalls that a train must make up one after another. For the others, one delay clears them all.
_ADDING_UP = ("srt", "dwell")
_THIS = "this proposal"

Identity = tuple[str | None, ...]


def places_of(changes: Sequence[Change], rules: Rules) -> set[str]:
    """Where a train must be timed for these changes to bear on it."""
    return {place for rule in _new_values(changes, rules) for place in _places(rule, rules)}


def assess(changes: Sequence[Change], rules: Rules, timetable: Iterable[Schedule]) -> Impact:
    """`rules` are those of the day on which the changes would take effect."""
    values, places = _new_values(changes, rules), places_of(changes, rules)
    near = [train for train in timetable if train.dates and any(point.location in places for point in train.points)]
    checks = checks_of(rule.kind for rule in values)
    focus = _beside(places, near) if {rule.kind for rule in values} == {"headway"} else None
    before, after = (check_schedules(near, k, checks=checks, focus=focus) for k in (rules, rules.changed(values)))
    named: dict[str, list[int]] = defaultdict(list)
    for number, train in enumerate(near):
        named[train.uid or train.train].append(number)
    found: dict[int, list[tuple[str, Finding, int]]] = defaultdict(list)

    def note(effect: str, finding: Finding, lost: int) -> None:
        """The loss falls on the second train of a pair, which may start a day before or after the first."""
        for name, seconds in ((finding.uid or finding.train, lost), (finding.other_uid or finding.other_train, 0)):
            choices = ([n for n in named[name or ""] if near[n].dates & finding.dates.shifted(k)] for k in (0, -1, 1))
            for number in next(filter(None, choices), ()):
                found[number].append((effect, finding, seconds))

    impact = Impact(examined=len(near), places=sorted(places), not_checked=_gaps(changes, rules, near, after))
    old, new = _by_identity(before), _by_identity(after)
    for key, finding in new.items():
        if effect := _effect(old.get(key), finding):
            note(effect, finding, max(_shortfall(finding) - _shortfall(old.get(key)), 0))
            impact.findings += [finding] * (effect != STILL)
    for key, finding in old.items():
        if finding.severity == "error" and (key not in new or new[key].severity != "error"):
            note(FREED, finding, 0)
    impact.trains = [_affected(near[number], found[number], rules) for number in sorted(found)]
    return impact


def _beside(places: set[str], trains: Sequence[Schedule]) -> frozenset[str]:
    """Both ends of every leg that touches these places, which is as far as their headway can bear."""
    legs = {(a.location, b.location) for train in trains for a, b in pairwise(train.points)}
    return frozenset(place for leg in legs if not places.isdisjoint(leg) for place in leg)


def _new_values(changes: Sequence[Change], rules: Rules) -> list[Rule]:
    return [rule for change in changes if change.new_seconds for rule in change.as_rules(rules, _THIS)]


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
    return STILL if new.case == _THIS else None


def _affected(train: Schedule, found: list[tuple[str, Finding, int]], rules: Rules) -> Affected:
    """A train is listed once. One that breaks a changed value already is not newly in breach, nor yet freed."""
    effects = {effect for effect, _, _ in found}
    effect = next(name for name in (WORSE, BREAKS, MAY_BREAK, STILL, FREED) if name in effects)
    reasons = sorted((k for k in found if k[0] == effect), key=lambda k: -k[2])
    adding = sum(lost for _, finding, lost in found if finding.rule in _ADDING_UP)
    once = max((lost for _, finding, lost in found if finding.rule not in _ADDING_UP), default=0)
    dates = Dates()
    for _, finding, _ in reasons:
        dates |= finding.dates
    why = ("Now: " if effect == FREED else "") + reasons[0][1].message
    if len(reasons) > 1:
        why += f" And {len(reasons) - 1} more like it."
    return affected(effect, train, dates & train.dates or train.dates, why, rules, adding + once)


def _gaps(changes: Sequence[Change], rules: Rules, near: list[Schedule], after: Report) -> list[str]:
    gaps = [item["reason"] for item in after.not_checked if item["rule"] == "all" and near]
    legs = {(a.location, b.location) for train in near for a, b in pairwise(train.points)}
    visited = {place for leg in legs for place in leg}
    for change in changes:
        subject = change.subject(rules)
        if not change.new_seconds:
            gaps.append(f"{subject}: it has no new value yet.")
        elif not visited & places_of([change], rules) or (
            change.kind == "srt" and (change.origin, change.destination) not in legs
        ):
            gaps.append(f"{subject}: no train in the timetable is timed there.")
        elif skipped := [item["reason"] for item in after.not_checked if item["rule"] == change.kind]:
            names = [rules.label(place) for place in places_of([change], rules)]
            gaps += [reason for reason in skipped if any(name in reason for name in names)][:5]
    return list(dict.fromkeys(gaps))
