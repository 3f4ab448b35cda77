"""The manager waives findings, with a recorded reason. They stay on the page, as warnings."""

import hashlib
from dataclasses import dataclass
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
from participants.models import Organisation, Role
from planning.checks.findings import Finding
from planning.phrases import counted
from proposals.models import ValidationRun, Waiver
from proposals.validation import runs
from proposals.validation.waived import identity
from rulebook.territory import Territory

# A missing SRT has its own procedure, a slot must exist, and no planning value may break 1.2.6 or 1.2.12.
NEVER_WAIVED = ("missing_srt", "slot", "below_technical", "half_minute")


def _waivable(case: Case, organisation: Organisation) -> dict[str, list[Finding]]:
    """The latest run's errors on the organisation's railway, by problem.

    The key binds the findings, so a choice cannot come to cover others.
    """
    run = case.validation_runs.last()
    if run is None or run.state != ValidationRun.State.DONE:
        return {}
    problems: dict[str, list[Finding]] = {}
    territory = Territory(claimant=case.network_id)
    # Only a manager can send the form, so one that is built for anyone else is that of the case's own manager.
    manager = organisation if organisation in case.managers else case.network.manager
    for row in run.findings:
        finding = Finding.unpack(row["finding"])
        if finding.severity != "error" or finding.rule in NEVER_WAIVED:
            continue
        places = [place for place in (finding.location, finding.to) if place]
        networks = territory.networks_of_places(places) or [case.network]
        if any(manager in network.managers for network in networks):
            problems.setdefault(finding.problem, []).append(finding)
    return {_key_of(findings): findings for findings in problems.values()}


def _key_of(findings: list[Finding]) -> str:
    return hashlib.sha256("".join(map(identity, findings)).encode()).hexdigest()[:16]


class WaiveForm(ActionForm):
    intro = (
        "A waiver covers exactly these findings, for this version. If a train's times change, or another train "
        "comes into conflict with it, that is a new error."
    )
    button = "Waive them"
    problems = Choices("Which errors do you waive?")
    reasons = Text("Reasons", "Every party sees these.", rows=3)

    def prepare(self) -> None:
        self.waivable = _waivable(self.case, self.organisation)
        self.offer("problems", [(key, _in_words(findings)) for key, findings in self.waivable.items()])

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        return data | {"waived": [self.waivable[key] for key in data.get("problems", ())]}


def _in_words(findings: list[Finding]) -> str:
    return f"{findings[0].problem} ({counted(len(findings), 'finding')}; {findings[0].clause})"


def _has_errors(access: Access, at: datetime) -> None:
    run = runs.latest(access.case)
    parts = run.parts if run else []
    problems = [problem for part in parts for problem in part["problems"]]
    if not any(problem["severity"] == "error" and problem["rule"] not in NEVER_WAIVED for problem in problems):
        raise OutOfTurn("The latest checks have no error that can be waived.")
    if len(access.case.networks) > 1 and not _waivable(access.case, access.organisation):
        raise OutOfTurn("The errors are on another manager's railway, and only that manager can waive them.")


@dataclass(frozen=True)
class _WaiverInput:
    # The findings of each problem that was chosen.
    waived: list[list[Finding]]
    reasons: str


def _waive(step: Step) -> None:
    given = step.input(_WaiverInput)
    identities = [identity(finding) for findings in given.waived for finding in findings]
    Waiver.grant(step.case, identities, given.reasons)
    problems = [_in_words(findings) for findings in given.waived]
    step.record("waived", {"reasons": given.reasons, "findings": identities, "problems": problems})
    runs.queue(step)


def waive(stages: tuple[str, ...]) -> Action:
    return Action(
        name="waive",
        label="Waive a finding",
        by=Party.MANAGER,
        stages=stages,
        effect=_waive,
        form=WaiveForm,
        role=Role.DECISION_MAKER,
        guard=_has_errors,
    )


@words_for("waived")
def _waived(event: Event) -> Entry:
    rows = [Row("Waived", "\n".join(event.data["problems"])), Row("Reasons", event.data["reasons"])]
    return Entry(f"The manager waived {counted(len(event.data['findings']), 'finding')}", rows, "Findings waived")
