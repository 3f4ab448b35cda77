"""What an amended slot was already in breach of, which is not held against the amendment (assumed)."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from planning.checks.findings import Finding, Report
from planning.dates.running_dates import Dates

ALREADY = "Already in the timetable"
# A missing SRT has its own procedure. A request must fit the timetable and keep off a blocked line, whatever the slot
# was like.
_NEVER_INHERITED = ("missing_srt", "slot", "possession")
# A running time or headway that is not checked bars deemed acceptance, new or not.
_NEVER_INHERITED_UNCHECKED = ("srt", "headway", "single_line")
_CLOCK_TIME = re.compile(r"\d\d:\d\d½?")


class Inherited:
    """`held` are the findings, or the risks, of the slots as they stand, on the dates that are being amended."""

    def __init__(self, held: Iterable[Finding]) -> None:
        self._held: dict[tuple[object, ...], list[Finding]] = {}
        for finding in held:
            if finding.uid and finding.rule not in _NEVER_INHERITED:
                self._held.setdefault(_subject(finding), []).append(finding)

    def dates_of(self, finding: Finding) -> Dates:
        """Those of its dates on which the slot had the same rule, place and other train, and was no better."""
        dates = Dates()
        for held in self._held.get(_subject(finding), ()):
            if _is_no_worse(finding, held):
                dates |= held.dates
        return finding.dates & dates

    def covers(self, finding: Finding) -> bool:
        return bool(finding.dates) and self.dates_of(finding) == finding.dates

    def apart(self, findings: Iterable[Finding]) -> Iterator[Finding]:
        """Each finding, split into what is new and what is `existing`."""
        for finding in findings:
            old = self.dates_of(finding)
            if old:
                yield replace(finding, dates=old, existing=True)
            if not old or finding.dates - old:
                yield replace(finding, dates=finding.dates - old)


def set_apart(report: Report, held: Report) -> None:
    """Turns what `held` has too into warnings that bar nothing, as a waiver turns an error into a warning."""
    report.findings = [
        _as_warning(finding) if finding.existing else finding
        for finding in Inherited(held.findings).apart(report.findings)
    ]
    unchecked = Inherited(risk for risk in held.risks if risk.rule not in _NEVER_INHERITED_UNCHECKED)
    report.risks = list(unchecked.apart(report.risks))


def _as_warning(finding: Finding) -> Finding:
    return replace(finding, severity="warning", problem=f"{ALREADY}: {finding.problem}")


def _subject(finding: Finding) -> tuple[object, ...]:
    trains = frozenset((finding.uid, finding.other_uid or finding.other_train))
    # With no figures to compare, only the very same problem is the same breach.
    problem = finding.problem if _shortfall(finding) is None else ""
    return finding.rule, finding.location, finding.to, trains, problem


def _shortfall(finding: Finding) -> int | None:
    if finding.required_seconds is None or finding.actual_seconds is None:
        return None
    return abs(finding.required_seconds - finding.actual_seconds)


def _is_no_worse(finding: Finding, held: Finding) -> bool:
    if finding.severity == "error" and held.severity != "error":
        return False
    if _shortfall(finding) is None:
        return _without_times(finding.message) == _without_times(held.message)
    return (_shortfall(finding) or 0) <= (_shortfall(held) or 0)


def _without_times(message: str) -> str:
    """A retimed train has the same fault, but a longer one does not."""
    return _CLOCK_TIME.sub("", message)
