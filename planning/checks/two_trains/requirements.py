"""What the rules ask of two trains, with how much of it is certain, and the findings that follow."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from planning.checks.findings import MAX_FINDINGS, Finding, Report, Severity
from planning.checks.two_trains.meetings import Meeting, Move
from planning.durations import show_duration
from planning.rules import Rule
from planning.rules.trains import Answer, selects
from planning.trains.schedule import DAY_SECONDS, TimingPoint
from planning.values import value_object

UNKNOWN_LINE = "their line codes do not show whether they use the same line"
UNKNOWN_PLATFORM = "their schedules do not show whether they use the same platform"
UNKNOWN_TRAIN = "the schedules do not show the class, length or speed on which the value depends"


@value_object
class Need:
    """A time that a rule asks for. With a `doubt`, falling short of it is only a warning."""

    seconds: int
    rule: Rule
    doubt: str = ""


def needs_of(rule: Rule, doubt: str = "") -> list[Need]:
    value, longer = rule.value or 0, rule.seconds("possibly")
    if longer:
        return [Need(value, rule, doubt), Need(longer, rule, doubt or rule["doubt"] or "a longer value may apply")]
    return [Need(value, rule, doubt or rule["doubt"])]


def one_of(choices: list[list[Need]], doubt: str) -> list[Need]:
    """One of these holds, but not which. Only the least of them is certain."""
    if len(choices) < 2:
        return choices[0] if choices else []
    least = min(max((need.seconds for need in needs if not need.doubt), default=0) for needs in choices)
    return [k if k.doubt or k.seconds <= least else replace(k, doubt=doubt) for needs in choices for k in needs]


def doubted(needs: Iterable[Need], doubt: str) -> list[Need]:
    return [replace(need, doubt=need.doubt or doubt) for need in needs] if doubt else list(needs)


def broken(needs: Iterable[Need], actual: int) -> Need | None:
    """The longest that is certainly not met, or failing that the shortest that may not be."""
    short = [need for need in needs if actual < need.seconds]
    certain = [need for need in short if not need.doubt]
    if certain:
        return max(certain, key=lambda need: need.seconds)
    return min(short, key=lambda need: need.seconds, default=None)


def both(*answers: Answer) -> Answer:
    return False if False in answers else None if None in answers else True


def for_these_trains(rule: Rule, first: Move[Any], second: Move[Any], ahead: TimingPoint | None = None) -> Answer:
    return both(
        selects(rule["following"], first.train.schedule, ahead or first.visit.point),
        selects(rule["trains"], second.train.schedule, second.visit.point),
    )


def closest(fitting: Iterable[tuple[Rule, Answer]]) -> list[Need]:
    """Given in order of precedence, the first that is known to fit holds, unless one before it turns out to."""
    choices = []
    for rule, fits in fitting:
        if fits is not False:
            choices.append(needs_of(rule))
            if fits:
                return one_of(choices, UNKNOWN_TRAIN)
    return doubted((need for needs in choices for need in needs), UNKNOWN_TRAIN)


def skip_pair(
    report: Report,
    rule: str,
    reason: str,
    meeting: Meeting[Any],
    message: str,
    clear_at: int,
    actual: int | None = None,
    place: str = "",
) -> None:
    """Something unchecked could bite these two, which would be clear of it `clear_at` seconds apart."""
    first, second = meeting.first.train, meeting.second.train
    orders = ((second, first, meeting.dates), (first, second, meeting.dates.shifted(-meeting.offset // DAY_SECONDS)))
    for train, other, dates in orders:
        risk = replace(
            train.risk(message, place or meeting.second.visit.place),
            other_train=other.headcode,
            other_uid=other.uid,
            required_seconds=clear_at,
            actual_seconds=meeting.gap if actual is None else actual,
            dates=dates,
            mend=f"Keep them {show_duration(clear_at)} apart there, or the manager must check this and answer.",
        )
        report.skip(rule, reason, train, risk=risk)


class Conflicts:
    """Keeps the worst finding for each pair of trains at each place."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self._found: dict[tuple[object, ...], Finding] = {}

    def add(
        self,
        meeting: Meeting[Any],
        name: str,
        need: Need,
        problem: str,
        message: str,
        actual: int | None = None,
        places: tuple[str, str | None] | None = None,
        also: str = "",
    ) -> None:
        """The finding is on the second train, or on the first if only that one is being checked."""
        train, other, dates, doubt = meeting.second.train, meeting.first.train, meeting.dates, need.doubt
        if optional := [k for k in (train, other) if "Q" in k.schedule.detail("characteristics")]:
            doubt = doubt or f"{optional[0]} runs only as required"
        if not train.subject:
            train, other, dates = other, train, dates.shifted(-meeting.offset // DAY_SECONDS)
        severity: Severity = "warning" if doubt else "error"
        places = places or (meeting.second.visit.place, None)
        finding = Finding(
            name,
            severity,
            f"Possibly: {problem}" if doubt else problem,
            f"{message} This may not be a breach: {doubt}." if doubt else message,
            "; ".join(filter(None, (need.rule.clause, also))),
            *places,
            *(train.headcode, train.uid, other.headcode, other.uid),
            need.seconds,
            meeting.gap if actual is None else actual,
            dates,
            case=need.rule.case or None,
        )
        pair = sorted((meeting.first, meeting.second), key=lambda move: id(move.train))
        days = meeting.offset if pair[0] is meeting.first else -meeting.offset
        key = (*(part for move in pair for part in (move.train, move.visit)), days)
        if key not in self._found or _badness(finding) > _badness(self._found[key]):
            self._found[key] = finding
        if len(self._found) > MAX_FINDINGS:
            self.close()

    def close(self) -> None:
        found, self._found = self._found, {}
        for finding in found.values():
            self.report.add(finding)


def _badness(finding: Finding) -> tuple[bool, int]:
    return finding.severity == "error", (finding.required_seconds or 0) - (finding.actual_seconds or 0)
