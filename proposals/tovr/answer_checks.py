"""The fresh check before a manager's answer is taken, and what the manager must vouch for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from consultations.models import Case, NetworkAnswer
from consultations.record.step import Step
from consultations.refusals import OutOfTurn
from planning.checks import running_times
from planning.checks.findings import Finding, Report
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.new_srts import missing
from proposals.tovr import srt_options
from proposals.tovr.ways import networks_of_finding
from proposals.validation import deeming
from rulebook.territory import Territory


class Checked(NamedTuple):
    """What the trains are accepted in spite of."""

    lacking: list[missing.Missing]
    unchecked: list[str]


@dataclass(frozen=True)
class _VouchingInput:
    running_times_confirmed: bool
    checked_elsewhere: bool


def check(step: Step, trains: Sequence[SlotChange], territory: Territory, *, is_last: bool) -> Checked:
    """Refuses the answer for what is on the manager's own railway, or, if it would grant the trains, on any."""
    case = step.case
    vouching = step.input(_VouchingInput)
    report = slots.fresh_check(case, trains)
    answers = list(NetworkAnswer.of(case))

    def is_own(finding: Finding) -> bool:
        networks = networks_of_finding(finding, territory)
        return not networks or any(step.party in network.managers for network in networks)

    def is_vouched_for(finding: Finding, by: Sequence[NetworkAnswer]) -> bool:
        vouched = {answer.network for answer in by}
        return not is_own(finding) and set(networks_of_finding(finding, territory)) <= vouched

    if not is_last:
        report = replace(report, findings=[*filter(is_own, report.findings)], risks=[*filter(is_own, report.risks)])
    errors = [finding for finding in report.findings if finding.severity == "error" and finding.rule != missing.RULE]
    slots.refuse_errors(errors, "Modify or reject the trains concerned.")

    confirming = [answer for answer in answers if answer.running_times_confirmed]
    if lacking := missing.found_in(finding for finding in report.findings if not is_vouched_for(finding, confirming)):
        _refuse_unless_confirmed(case, lacking, vouching)
    checking = [answer for answer in answers if answer.checked_elsewhere]
    risks = [risk for risk in report.risks if not is_vouched_for(risk, checking)]
    if (unchecked := _unchecked_in(replace(report, risks=risks), case)) and not vouching.checked_elsewhere:
        raise OutOfTurn(f"The validators could not check everything. {unchecked[0]} Confirm that you have checked it.")
    return Checked(lacking=missing.found_in(report.findings), unchecked=_unchecked_in(report, case))


def _unchecked_in(report: Report, case: Case) -> list[str]:
    """A leg with a missing SRT is unchecked too, and confirming its running time covers that."""
    return [why for why in deeming.to_vouch_for(report, case.network) if why != running_times.MISSING]


def _refuse_unless_confirmed(case: Case, lacking: list[missing.Missing], vouching: _VouchingInput) -> None:
    """A train may be granted without its SRTs only under option 3a."""
    if not srt_options.is_very_short_notice(case):
        raise OutOfTurn(f"These SRTs must be agreed first: {missing.in_words(lacking, '; ')}.", "National 1.13.3")
    if not vouching.running_times_confirmed:
        raise OutOfTurn(
            "An SRT is missing, so confirm the planning system's running times.", "National 1.13.3, option 3a"
        )
