"""The manager accepts, modifies or rejects a TOVR, train by train."""

from collections.abc import Sequence
from dataclasses import dataclass

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, announce
from consultations.models import Audience, Case, Event
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.wording import Row
from consultations.refusals import OutOfTurn
from planning.checks import running_times
from proposals import slots
from proposals.new_srts import missing
from proposals.tovr import srt_options
from proposals.tovr.answer_form import Answer
from proposals.tovr.answer_form import AnswerForm as AnswerForm
from proposals.tovr.answer_form import TrainAnswerRow as TrainAnswerRow
from proposals.tovr.request import listed
from proposals.validation import deeming
from rulebook.rules import rules_in_force

_DONE = {ACCEPT: "Accepted", MODIFY: "Modified", REJECT: "Rejected"}


@dataclass(frozen=True)
class _AnswersInput:
    answers: list[Answer]


@dataclass(frozen=True)
class _GroundsInput:
    """What the manager says of the answer as a whole."""

    reasons: str
    considerations: dict[str, str]
    running_times_confirmed: bool
    checked_elsewhere: bool


def answer_request(step: Step) -> None:
    give_answers(step, step.input(_AnswersInput).answers)


def give_answers(step: Step, answers: Sequence[Answer]) -> None:
    """Checks afresh the trains that are not rejected, enters them in the timetable, and announces the decision."""
    case = step.case
    grounds = step.input(_GroundsInput)
    granted = [answer.change for answer in answers if answer.outcome != REJECT]
    report = slots.fresh_check(case, granted)

    errors = [finding for finding in report.findings if finding.severity == "error" and finding.rule != missing.RULE]
    slots.refuse_errors(errors, "Modify or reject the trains concerned.")
    lacking = missing.found_in(report.findings)
    if lacking:
        _refuse_unless_confirmed(case, lacking, grounds)
    # A leg with a missing SRT is unchecked too, and the confirmation above covers it.
    unchecked = [why for why in deeming.to_vouch_for(report, case.network) if why != running_times.MISSING]
    if unchecked and not grounds.checked_elsewhere:
        raise OutOfTurn(f"The validators could not check everything. {unchecked[0]} Confirm that you have checked it.")
    slots.grant(case, granted)

    rules = rules_in_force()
    outcomes = {answer.outcome for answer in answers}
    decision = {
        "reasons": grounds.reasons,
        "considerations": grounds.considerations,
        "outcome": outcomes.pop() if len(outcomes) == 1 else MODIFY,
        "trains": [[answer.outcome, answer.change.in_words(rules), answer.reasons] for answer in answers],
        "slots_sha256": slots.digest_of(granted),
        "missing_srts": lacking,
        "not_checked": unchecked,
        "version": case.version,
        "files": attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE)),
    }
    announce(step, decision)
    srt_options.after_answer(step, lacking)


def _refuse_unless_confirmed(case: Case, lacking: list[missing.Missing], grounds: _GroundsInput) -> None:
    """A train may be granted without its SRTs only under option 3a."""
    if not srt_options.is_very_short_notice(case):
        raise OutOfTurn(f"These SRTs must be agreed first: {missing.in_words(lacking, '; ')}.", "National 1.13.3")
    if not grounds.running_times_confirmed:
        raise OutOfTurn(
            "An SRT is missing, so confirm the planning system's running times.", "National 1.13.3, option 3a"
        )


def describe_answer(event: Event) -> list[Row]:
    data = event.data
    lines: dict[str, list[str]] = {outcome: [] for outcome in _DONE}
    for outcome, train, reasons in data["trains"]:
        lines[outcome].append(f"{train}. {reasons}" if reasons else f"{train}.")
    return [
        *(Row(label, listed(lines[outcome])) for outcome, label in _DONE.items()),
        Row("Missing SRTs, where the manager confirmed the running times", missing.in_words(data["missing_srts"])),
        Row("Checked by the manager and not by the validators", listed(data["not_checked"])),
    ]
