"""Whether what the checks found lets silence accept a request, and if not, what would mend that."""

from collections.abc import Iterator
from dataclasses import dataclass

from planning.checks import booked_legs, running_times
from planning.checks.findings import Finding, Report
from planning.durations import show_duration
from planning.phrases import counted

SHOWN_OF_A_KIND = 3
MOST_REASONS = 50

# Warnings that never bar, and why. Any other bars unless its check has excused it.
HARMLESS_WARNINGS = {
    "srt_surplus": "Spare time harms no other train.",
    "allowance": "The Rules call these allowances indicative.",
    "advertised_time": "An advertised time does not change the train's path.",
    "terminating_time": "Half a minute at the end of a journey does not change the train's path.",
    "platform_shown": "A train that may be in its way there would be reported as a possible conflict.",
}
_RETIME = "Retime it, change its line or platform, or take a suggested path."
_MENDS = {
    "missing_srt": "The SRT must be agreed first (National 1.13.3), or the train routed where there is one.",
    "srt": "Allow it at least the SRT.",
    "timing_point": "Give it a time there.",
    "line_code": "Use a line code that the Rules list there.",
    "platform_shown": "Give its platform.",
    "platform_length": "Use a longer platform or a shorter train.",
    "loop_length": "Use a longer loop or a shorter train.",
    "days_code": "Request Sundays as a separate train.",
    "slot": "Revise the request to fit the timetable as it now stands.",
}
_LEAST_TIMES = ("dwell", "reversal", "turnround", "attachment", "detachment", "adjustment", "restart_allowance")


@dataclass(frozen=True)
class Reason:
    """What bars deemed acceptance, naming the train or leg, and what would mend it."""

    bar: str
    mend: str
    # Another train is, or may be, in the way.
    is_conflict: bool = False
    is_unchecked: bool = False

    def __str__(self) -> str:
        return f"{self.bar} {self.mend}"


@dataclass(frozen=True)
class Deeming:
    reasons: tuple[Reason, ...] = ()

    @property
    def would_accept(self) -> bool:
        return not self.reasons


def would_deem(report: Report, *, booked_times_count: bool) -> Deeming:
    """`booked_times_count` is the network's setting: a leg no quicker than its booked time counts as checked."""
    found = [finding for group in report.problems for finding in group if not excuse_for(finding)]
    risks = [risk for risk in could_bite(report, booked_times_count=booked_times_count) if not _is_told(risk, found)]
    reasons = list(dict.fromkeys([*_reasons(found, are_unchecked=False), *_reasons(risks, are_unchecked=True)]))
    if len(reasons) > MOST_REASONS:
        rest = Reason(
            bar=f"{counted(len(reasons) - MOST_REASONS, 'more thing')} would bar it too.",
            mend="Mend those above to see the rest.",
        )
        reasons = [*reasons[:MOST_REASONS], rest]
    return Deeming(tuple(reasons))


def could_bite(report: Report, *, booked_times_count: bool) -> list[Finding]:
    """What was not checked and could make these trains non-compliant. Somebody must vouch for each."""
    return [
        risk
        for risk in report.risks
        if not risk.existing and not (booked_times_count and risk.problem == booked_legs.COMPARED)
    ]


def excuse_for(finding: Finding) -> str:
    """Why a finding does not bar deemed acceptance. Empty if it does."""
    if finding.existing:
        return "The slot that is being amended already has this."
    if finding.severity == "error" or finding.waived:
        return ""
    return finding.excuse or HARMLESS_WARNINGS.get(finding.rule, "")


def _is_told(risk: Finding, found: list[Finding]) -> bool:
    """Whether a finding already bars the request for the same thing."""
    if risk.problem == running_times.MISSING:
        return any(finding.rule == "missing_srt" for finding in found)
    return bool(risk.other_train) and any(_meeting(finding) == _meeting(risk) for finding in found)


def _meeting(finding: Finding) -> tuple[str, set[str | None]]:
    return finding.location, {finding.train, finding.other_train}


def _reasons(bars: list[Finding], *, are_unchecked: bool) -> Iterator[Reason]:
    groups: dict[tuple[str, str], dict[str, Finding]] = {}
    for finding in bars:
        groups.setdefault((finding.rule, finding.problem), {}).setdefault(finding.message, finding)
    for group in groups.values():
        shown = list(group.values())[:SHOWN_OF_A_KIND]
        for finding in shown:
            hidden = len(group) - len(shown) if finding is shown[-1] else 0
            more = f" The same goes for {hidden:,} more." if hidden else ""
            yield Reason(
                bar=finding.message + more,
                mend=_mend(finding),
                is_conflict=bool(finding.other_train),
                is_unchecked=are_unchecked,
            )


def _mend(finding: Finding) -> str:
    if finding.waived:
        return "A waiver is not an answer, so the manager must still accept the request."
    if finding.mend:
        return finding.mend
    if finding.rule in _LEAST_TIMES and finding.required_seconds:
        return f"Allow it {show_duration(finding.required_seconds)} there."
    if finding.other_train:
        return _RETIME
    if finding.rule in _MENDS:
        return _MENDS[finding.rule]
    if finding.severity == "error":
        return f"Change the schedule so that it keeps to {finding.clause}."
    return f"Change the schedule so that it keeps to {finding.clause}, or the manager must check this and answer."
