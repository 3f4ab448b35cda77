"""The effects of an SRT case's actions, on it and on its TOVR."""

from collections.abc import Iterator
from typing import Any

from consultations import engine
from consultations.actions.deciding import REJECT, announce, decision_rows, decision_with_files
from consultations.actions.notifying import notify
from consultations.actions.proposing import keep_content, proposal_rows
from consultations.clocks import deadlines
from consultations.models import Audience, Case, Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from planning.checks.findings import Report
from planning.checks.proposed_values import check_proposed_values
from planning.dates.working_days import london_date
from planning.rules import Rules
from proposals.change_procedure import check_and_assess
from proposals.new_srts import missing
from proposals.rule_changes import adoption, changes
from proposals.validation.schedules import Progress

FAILED = "failed_assurance"


def is_expedited(case: Case) -> bool:
    return bool(case.content["option"] == "3b")


def _tell_tovr(step: Step, action: str, **data: Any) -> None:
    assert step.case.parent is not None
    engine.set_off(step.case.parent, action, data)


def open_case(step: Step) -> None:
    step.case.submitted_at, step.case.version = step.at, 1
    step.record("srts_needed", keep_content(step, []))
    check_and_assess(step)


def _set_values(step: Step, option: str) -> None:
    proposed = changes.to_content(changes.from_rows(step.data["changes"]))
    step.data["content"] = step.case.content | {
        "changes": proposed,
        "source_data": step.data["source_data"],
        "option": option,
    }
    step.record("srts_proposed", keep_content(step, ["evidence"]))
    check_and_assess(step)


def propose(step: Step) -> None:
    deadlines.restart(step, "assure", "calculate")
    _set_values(step, "1")


def ask_manager(step: Step) -> None:
    deadlines.restart(step, "assure", "calculate")
    step.case.content |= {"option": "2", "changes": [], "source_data": ""}
    step.record("calculation_requested")


def calculate(step: Step) -> None:
    _set_values(step, "2")
    notify(step)


def assure(step: Step) -> None:
    step.record(
        "assured", {"passed": step.data["passed"], "comments": "" if step.data["passed"] else step.data["comments"]}
    )
    if step.data["passed"]:
        notify(step)
    elif not step.case.facts["after_answer"]:
        step.case.outcome = FAILED
        _tell_tovr(step, "reject_on_assurance", reasons=step.data["comments"])


def decide(step: Step) -> None:
    """The parties learn of it when they are informed, which under option 3b is at once."""
    step.case.facts["decision"] = step.record(
        "srts_decided", decision_with_files(step, Audience.MANAGER), Audience.MANAGER, tell=()
    ).data
    if is_expedited(step.case):
        inform(step)


def inform(step: Step) -> None:
    case, decision = step.case, step.case.facts["decision"]
    case.attachments.filter(audience=Audience.MANAGER).update(audience=Audience.EVERYONE)
    announce(step, decision)
    # From the day of the request, so that they cover every date of the train that needs them.
    starts = london_date((case.parent or case).submitted_at or step.at)
    adoption.adopt(step, starts, changes.decided(case.content, case.outcome, decision["values"]))
    if case.facts["after_answer"]:
        if case.outcome != REJECT:
            _tell_tovr(step, "update_schedules")
    elif case.outcome == REJECT:
        _tell_tovr(step, "resume", why=f"The SRTs were rejected in {case.reference}.")
    elif case.content["option"] == "2":
        _tell_tovr(step, "invite_resubmission")
    else:
        _tell_tovr(step, "resume", why=f"The SRTs were agreed in {case.reference}.")


def withdrawn(step: Step) -> None:
    _tell_tovr(step, "resume", why=f"The operator withdrew {step.case.reference}.")


def cancel(step: Step) -> None:
    step.record("srts_not_needed")


def check(case: Case, rules: Rules, progress: Progress) -> Iterator[tuple[str, Report]]:
    if proposed := changes.of_content(case.content):
        yield "Proposed values", check_proposed_values(proposed, rules, case.network.rounding)


def describe(content: dict[str, Any]) -> list[Row]:
    return [
        Row("Missing", missing.in_words(content["missing"])),
        Row("Option", content["option"]),
        *changes.describe(content),
        Row("Source data and assumptions", content["source_data"]),
    ]


@words_for("srts_needed")
def _needed(event: Event) -> Entry:
    choose = (
        "" if event.data["content"]["option"] else "Propose the SRTs yourself, or ask the manager to calculate them."
    )
    subject = "Choose how the SRTs are made" if choose else "SRTs proposed"
    return Entry(
        "Opened for SRTs that a TOVR lacks",
        [Row(f"{event.case.proposer} must choose", choose)],
        subject,
        proposal_rows(event),
    )


@words_for("srts_proposed")
def _proposed(event: Event) -> Entry:
    return Entry(f"SRTs proposed by {event.organisation}", subject="SRTs proposed", enclosed=proposal_rows(event))


@words_for("calculation_requested")
def _requested(event: Event) -> Entry:
    return Entry(f"{event.case.proposer} asks the manager to calculate the SRTs", subject="Calculation requested")


@words_for("assured")
def _assured(event: Event) -> Entry:
    verdict = "pass" if event.data["passed"] else "fail"
    return Entry(f"The SRTs {verdict} quality assurance", [Row("Why", event.data["comments"])])


@words_for("srts_decided")
def _decided(event: Event) -> Entry:
    outcome = event.case.procedure.outcomes[event.data["outcome"]].lower()
    done = f"The decision is recorded: {outcome}."
    return Entry("Decided, for the parties to be informed", decision_rows(event), confirmation=done)


@words_for("srts_not_needed")
def _not_needed(event: Event) -> Entry:
    return Entry("These SRTs are no longer needed, so the case is withdrawn", subject="Withdrawn")
