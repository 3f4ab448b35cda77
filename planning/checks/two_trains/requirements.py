"""What the rules ask of two trains, with how much of it is certain, and the findings that follow."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from planning.checks.findings import MAX_FINDINGS, Finding, Report, Train
from planning.checks.two_trains.meetings import Meeting, Move
from planning.durations import show_duration
from planning.rules import Rule
from planning.rules.trains import Answer, all_hold, selects
from planning.trains.schedule import TimingPoint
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
    """Its value and, if it has one, the longer value that may apply. The rule's own doubt is about the last."""
    value = rule.value or 0
    if longer := rule.seconds("possibly"):
        return [Need(value, rule, doubt), Need(longer, rule, doubt or rule["doubt"] or "a longer value may apply")]
    return [Need(value, rule, doubt or rule["doubt"])]


def one_of(choices: list[list[Need]], doubt: str) -> list[Need]:
    """For when one of these holds, but it is not known which. Only the least is certain, and the rest get `doubt`."""
    if len(choices) < 2:
        return choices[0] if choices else []
    least = min(max((need.seconds for need in needs if not need.doubt), default=0) for needs in choices)
    return [
        need if need.doubt or need.seconds <= least else replace(need, doubt=doubt)
        for needs in choices
        for need in needs
    ]


def doubted(needs: Iterable[Need], doubt: str) -> list[Need]:
    """The same needs, with this doubt given to each that has none of its own."""
    return [replace(need, doubt=need.doubt or doubt) for need in needs] if doubt else list(needs)


def broken(needs: Iterable[Need], actual: int) -> Need | None:
    """The longest need that is certainly not met, or failing that the shortest that may not be."""
    short = [need for need in needs if actual < need.seconds]
    certain = [need for need in short if not need.doubt]
    if certain:
        return max(certain, key=lambda need: need.seconds)
    return min(short, key=lambda need: need.seconds, default=None)


def for_these_trains(rule: Rule, first: Move[Any], second: Move[Any], ahead: TimingPoint | None = None) -> Answer:
    """Whether the rule is for the second train behind the first. `ahead` stands in for the first's timing point."""
    return all_hold(
        selects(rule["following"], first.train.schedule, ahead or first.visit.point),
        selects(rule["trains"], second.train.schedule, second.visit.point),
    )


def closest(fitting: Iterable[tuple[Rule, Answer]]) -> list[Need]:
    """The needs of the rule that holds, out of rules in order of precedence, each with whether it fits.

    That is the first that is known to fit. Any before it that may fit could hold in its place.
    """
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
    """Records, for both trains, something about their meeting that could not be checked.

    It could not matter if they were `clear_at` seconds apart. They are `actual` apart, by default the meeting's gap.
    """
    first = meeting.first.train
    second = meeting.second.train
    for train, other, dates in ((second, first, meeting.dates), (first, second, meeting.first_dates)):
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
        """Adds a finding of rule `name` on the second train, or on the first if only that one is being checked.

        `actual` is by default the meeting's gap, and `places` the second train's place. `also` is a further clause.
        """
        train = meeting.second.train
        other = meeting.first.train
        dates = meeting.dates
        doubt = need.doubt or _runs_as_required(train) or _runs_as_required(other)
        if not train.subject:
            train, other = other, train
            dates = meeting.first_dates
        location, to = places or (meeting.second.visit.place, None)
        finding = Finding(
            rule=name,
            severity="warning" if doubt else "error",
            problem=f"Possibly: {problem}" if doubt else problem,
            message=f"{message} This may not be a breach: {doubt}." if doubt else message,
            clause="; ".join(filter(None, (need.rule.clause, also))),
            location=location,
            to=to,
            train=train.headcode,
            uid=train.uid,
            other_train=other.headcode,
            other_uid=other.uid,
            required_seconds=need.seconds,
            actual_seconds=meeting.gap if actual is None else actual,
            dates=dates,
            case=need.rule.case or None,
        )
        key = _pair_key(meeting)
        if key not in self._found or _badness(finding) > _badness(self._found[key]):
            self._found[key] = finding
        if len(self._found) > MAX_FINDINGS:
            self.close()

    def close(self) -> None:
        """Moves the findings to the report."""
        findings = list(self._found.values())
        self._found = {}
        for finding in findings:
            self.report.add(finding)


def _runs_as_required(train: Train) -> str:
    """A doubt about any conflict with a Q path, which may not run. Empty for other trains."""
    return f"{train} runs only as required" if "Q" in train.schedule.detail("characteristics") else ""


def _pair_key(meeting: Meeting[Any]) -> tuple[object, ...]:
    """The same for these two visits on the same days, whichever train is taken as the first."""
    first = meeting.first
    second = meeting.second
    if id(first.train) <= id(second.train):
        return first.train, first.visit, second.train, second.visit, meeting.offset
    return second.train, second.visit, first.train, first.visit, -meeting.offset


def _badness(finding: Finding) -> tuple[bool, int]:
    return finding.severity == "error", (finding.required_seconds or 0) - (finding.actual_seconds or 0)
