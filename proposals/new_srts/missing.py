"""Which SRTs a check found to be missing, in a form that says nothing of the trains."""

from collections.abc import Iterable

from planning.checks.findings import Finding
from planning.rules.changes import Change
from rulebook.rules import rules_in_force

RULE = "missing_srt"
KEYS = ("origin", "destination", "pattern", "timing_load", "line")
Missing = dict[str, str]


def found_in(findings: Iterable[Finding]) -> list[Missing]:
    legs = {
        (f.location, f.to or "", f.pattern or "", f.timing_load or "", f.line or ""): None
        for f in findings
        if f.rule == RULE
    }
    return [dict(zip(KEYS, leg, strict=True)) for leg in legs]


def in_words(missing: Iterable[Missing], between: str = "\n") -> str:
    changes = (
        Change("srt", k["origin"], k["destination"], pattern=k["pattern"], timing_load=k["timing_load"], line=k["line"])
        for k in missing
    )
    return between.join(change.subject(rules_in_force()) for change in changes)
