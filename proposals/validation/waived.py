"""Applies a case's waivers to what the validators found."""

import hashlib
from dataclasses import replace

from consultations.models import Case
from planning.checks.findings import Finding, Report
from proposals.models import Waiver


def identity(finding: Finding) -> str:
    """The same only for the same trains, place, times, value and dates."""
    particulars = (
        finding.rule,
        finding.uid,
        finding.other_uid,
        finding.location,
        finding.to,
        finding.message,
        finding.dates.pack(),
    )
    return hashlib.sha256(repr(particulars).encode()).hexdigest()[:16]


def with_waivers(case: Case, report: Report) -> Report:
    """Turns each waived error of the report into a warning."""
    reasons = Waiver.reasons_by_finding(case)
    if not reasons:
        return report
    for index, finding in enumerate(report.findings):
        if finding.severity == "error" and (why := reasons.get(identity(finding))):
            report.findings[index] = replace(
                finding,
                severity="warning",
                problem=f"Waived: {finding.problem}",
                message=f"{finding.message} The manager waived this: {why}",
                waived=True,
            )
    return report
