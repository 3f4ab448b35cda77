"""Which SRTs a check found to be missing, in a form that says nothing of the trains."""

from collections.abc import Iterable
from typing import TypedDict

from planning.checks.findings import Finding
from planning.rules.changes import Change
from rulebook.rules import rules_in_force

RULE = "missing_srt"


class Missing(TypedDict):
    """One leg. It is a dictionary because events hold it as it is."""

    origin: str
    destination: str
    pattern: str
    timing_load: str
    line: str


KEYS = tuple(Missing.__annotations__)


def found_in(findings: Iterable[Finding]) -> list[Missing]:
    """Each leg once, in the order in which they were found."""
    legs = {}
    for finding in findings:
        if finding.rule == RULE:
            leg = Missing(
                origin=finding.location,
                destination=finding.to or "",
                pattern=finding.pattern or "",
                timing_load=finding.timing_load or "",
                line=finding.line or "",
            )
            legs[tuple(leg.values())] = leg
    return list(legs.values())


def in_words(missing: Iterable[Missing], between: str = "\n") -> str:
    return between.join(Change(kind="srt", **leg).subject(rules_in_force()) for leg in missing)
