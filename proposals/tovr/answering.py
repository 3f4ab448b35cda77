"""The manager accepts, modifies or rejects a TOVR, train by train."""

from consultations.actions.deciding import ACCEPT, MODIFY, REJECT, decide
from consultations.models import Event
from consultations.record.step import Step
from consultations.record.wording import Row
from consultations.refusals import OutOfTurn
from planning.checks import running_times
from proposals import slots
from proposals.new_srts import missing
from proposals.tovr import srt_options
from proposals.tovr.answer_form import AnswerForm as AnswerForm
from proposals.tovr.answer_form import TrainAnswerRow as TrainAnswerRow
from proposals.tovr.request import listed
from proposals.validation import deeming
from rulebook.rules import rules_in_force

_DONE = {ACCEPT: "Accepted", MODIFY: "Modified", REJECT: "Rejected"}


def answer_request(step: Step) -> None:
    case, answers = step.case, step.data["answers"]
    granted = [change for outcome, change, _ in answers if outcome != REJECT]
    report = slots.fresh_check(case, granted)
    lacking = missing.found_in(report.findings)
    errors = [f for f in report.findings if f.severity == "error" and f.rule != missing.RULE]
    slots.refuse_errors(errors, "Modify or reject the trains concerned.")
    if lacking and not srt_options.is_very_short_notice(case):
        raise OutOfTurn(f"These SRTs must be agreed first: {missing.in_words(lacking, '; ')}.", "National 1.13.3")
    if lacking and not step.data["running_times_confirmed"]:
        raise OutOfTurn(
            "An SRT is missing, so confirm the planning system's running times.", "National 1.13.3, option 3a"
        )
    # A leg with a missing SRT is unchecked too, and the confirmation above covers it.
    unchecked = [why for why in deeming.to_vouch_for(report, case.network) if why != running_times.MISSING]
    if unchecked and not step.data["checked_elsewhere"]:
        raise OutOfTurn(f"The validators could not check everything. {unchecked[0]} Confirm that you have checked it.")
    slots.grant(case, granted)

    outcomes, rules = {outcome for outcome, _, _ in answers}, rules_in_force()
    step.data = {
        **{name: step.data[name] for name in ("reasons", "considerations", "evidence")},
        "outcome": outcomes.pop() if len(outcomes) == 1 else MODIFY,
        "trains": [[outcome, change.in_words(rules), reasons] for outcome, change, reasons in answers],
        "slots_sha256": slots.summary(granted)["slots_sha256"],
        "missing_srts": lacking,
        "not_checked": unchecked,
    }
    decide(step)
    srt_options.after_answer(step, lacking)


def describe_answer(event: Event) -> list[Row]:
    data = event.data
    by_outcome = [
        Row(
            label,
            listed(
                [" ".join(filter(None, [f"{words}.", why])) for given, words, why in data["trains"] if given == outcome]
            ),
        )
        for outcome, label in _DONE.items()
    ]
    return [
        *by_outcome,
        Row("Missing SRTs, where the manager confirmed the running times", missing.in_words(data["missing_srts"])),
        Row("Checked by the manager and not by the validators", listed(data["not_checked"])),
    ]
