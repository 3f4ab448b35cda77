"""The manager waives findings, with a recorded reason. They stay on the page, as warnings."""

import hashlib
from dataclasses import replace
from datetime import datetime
from typing import Any

from consultations.forms.base import ActionForm
from consultations.forms.fields import Choices, Text
from consultations.models import Case, Event
from consultations.procedure import Action, Party
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.record.wording import Entry, Row, words_for
from consultations.refusals import OutOfTurn
from participants.models import Role
from planning.checks.findings import Finding
from planning.phrases import counted
from proposals.models import ValidationRun
from proposals.validation import runs
from proposals.validation.waived import identity

# A missing SRT has its own procedure, a slot must exist, and no planning value may break 1.2.6 or 1.2.12.
NEVER_WAIVED = ("missing_srt", "slot", "below_technical", "half_minute")


def _waivable(case: Case) -> dict[str, list[Finding]]:
    """The latest run's errors by problem. The key binds the findings, so a choice cannot come to cover others."""
    run = case.validation_runs.last()
    problems: dict[str, list[Finding]] = {}
    for row in run.findings if run and run.state == ValidationRun.State.DONE else ():
        if row["finding"]["severity"] == "error" and row["finding"]["rule"] not in NEVER_WAIVED:
            problems.setdefault(row["finding"]["problem"], []).append(Finding.unpack(row["finding"]))
    return {hashlib.sha256("".join(map(identity, k)).encode()).hexdigest()[:16]: k for k in problems.values()}


class WaiveForm(ActionForm):
    intro = (
        "A waiver covers exactly these findings, for this version. If a train's times change, or another train "
        "comes into conflict with it, that is a new error."
    )
    button = "Waive them"
    problems = Choices("Which errors do you waive?")
    reasons = Text("Reasons", "Every party sees these.", rows=3)

    def prepare(self) -> None:
        self.waivable = _waivable(self.case)
        self.offer("problems", [(key, _in_words(findings)) for key, findings in self.waivable.items()])

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        return data | {"waived": [self.waivable[key] for key in data.get("problems", ())]}


def _in_words(findings: list[Finding]) -> str:
    return f"{findings[0].problem} ({counted(len(findings), 'finding')}; {findings[0].clause})"


def _has_errors(access: Access, at: datetime) -> None:
    run = runs.latest(access.case)
    problems = [problem for part in (run.parts if run else ()) for problem in part["problems"]]
    if not any(problem["severity"] == "error" and problem["rule"] not in NEVER_WAIVED for problem in problems):
        raise OutOfTurn("The latest checks have no error that can be waived.")


def _waive(step: Step) -> None:
    groups, reasons = step.data["waived"], step.data["reasons"]
    waiver = {"reasons": reasons, "findings": [identity(finding) for group in groups for finding in group]}
    step.case.facts["waivers"] = [*step.case.facts.get("waivers", ()), waiver]
    step.record("waived", waiver | {"problems": [_in_words(group) for group in groups]})
    runs.queue(step)


def waive(stages: tuple[str, ...]) -> Action:
    action = Action("waive", "Waive a finding", Party.MANAGER, stages, _waive, WaiveForm)
    return replace(action, role=Role.DECISION_MAKER, guard=_has_errors)


@words_for("waived")
def _waived(event: Event) -> Entry:
    rows = [Row("Waived", "\n".join(event.data["problems"])), Row("Reasons", event.data["reasons"])]
    return Entry(f"The manager waived {counted(len(event.data['findings']), 'finding')}", rows, "Findings waived")
