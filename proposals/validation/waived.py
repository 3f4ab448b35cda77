"""Applies a case's waivers to what the validators found."""

import hashlib
from dataclasses import replace

from consultations.models import Case
from planning.checks.findings import Finding, Report


def identity(finding: Finding) -> str:
    """The same only for the same trains, place, times, value and dates."""
    trains = finding.uid, finding.other_uid, finding.location, finding.to
    return hashlib.sha256(repr((finding.rule, *trains, finding.message, finding.dates.pack())).encode()).hexdigest()[
        :16
    ]


def with_waivers(case: Case, report: Report) -> Report:
    reasons = {key: waiver["reasons"] for waiver in case.facts.get("waivers", ()) for key in waiver["findings"]}
    for index, finding in enumerate(report.findings if reasons else ()):
        if finding.severity == "error" and (why := reasons.get(identity(finding))):
            message = f"{finding.message} The manager waived this: {why}"
            report.findings[index] = replace(
                finding, severity="warning", problem=f"Waived: {finding.problem}", message=message, waived=True
            )
    return report
