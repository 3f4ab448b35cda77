"""The effects of an SRT case's actions, on it and on its TOVR."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from consultations.actions.deciding import REJECT, announce, decision_rows, decision_with_files
from consultations.actions.notifying import notify
from consultations.actions.overtaking import OVERTAKEN
from consultations.actions.proposing import keep_content, proposal_rows
from consultations.clocks import deadlines
from consultations.models import Audience, Case, Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from planning.checks.findings import Report
from planning.checks.proposed_values import check_proposed_values
from planning.dates.working_days import london_date
from planning.rules import Rules
from planning.rules.changes import Change
from proposals.change_procedure import check_and_assess
from proposals.kind import Progress
from proposals.models import NewSrts
from proposals.new_srts import choosing, ending, missing
from proposals.new_srts.outcome import SRTS
from proposals.new_srts.snapshot import Option, SrtsSnapshot, values_decided
from proposals.rule_changes import changes, values
from proposals.rule_changes.adoption import Adopted

FAILED = "failed_assurance"


@dataclass(frozen=True)
class _OpeningInput:
    after_answer: bool = False


@dataclass(frozen=True)
class _SrtsInput:
    # The rows of the form.
    changes: list[dict[str, Any]]
    source_data: str


@dataclass(frozen=True)
class _AssuranceInput:
    passed: bool
    comments: str


def is_expedited(case: Case) -> bool:
    return NewSrts.of(case).is_expedited


def open_case(step: Step) -> None:
    step.case.submitted_at = step.at
    step.case.version = 1
    step.record("srts_needed", keep_content(step, []))
    NewSrts.of(step.case).note_whether_after_answer(step.input(_OpeningInput).after_answer)
    check_and_assess(step)


def _content_with(case: Case, option: Option, proposed: list[Change], source_data: str) -> dict[str, Any]:
    snapshot = SrtsSnapshot(
        missing=NewSrts.of(case).missing(),
        option=option.value,
        changes=proposed,
        source_data=source_data,
    )
    return snapshot.over(case.content)


def _set_values(step: Step, option: Option) -> None:
    given = step.input(_SrtsInput)
    content = _content_with(step.case, option, changes.from_rows(given.changes), given.source_data)
    step.record("srts_proposed", keep_content(step, ["evidence"], content))
    check_and_assess(step)


def propose(step: Step) -> None:
    deadlines.restart(step, "assure", "calculate")
    _set_values(step, Option.PROPOSED)
    choosing.note_choice(step)


def ask_manager(step: Step) -> None:
    """Any SRTs that the operator proposed before, and that failed assurance, are dropped."""
    deadlines.restart(step, "assure", "calculate")
    content = _content_with(step.case, Option.CALCULATED, proposed=[], source_data="")
    step.record("calculation_requested", keep_content(step, [], content))
    choosing.note_choice(step)


def calculate(step: Step) -> None:
    _set_values(step, Option.CALCULATED)
    notify(step)


def passed_assurance(step: Step) -> bool:
    return step.input(_AssuranceInput).passed


def assure(step: Step) -> None:
    assurance = step.input(_AssuranceInput)
    step.record("assured", {"passed": assurance.passed, "comments": "" if assurance.passed else assurance.comments})
    if assurance.passed:
        notify(step)
    elif NewSrts.of(step.case).is_after_answer:
        deadlines.restart(step, choosing.CHOOSE)
    else:
        step.case.outcome = FAILED
        ending.reject_request(step.case, reasons=assurance.comments)


def decide(step: Step) -> None:
    """The parties learn of it when they are informed, which under option 3b is at once."""
    srts = NewSrts.of(step.case)
    decision = decision_with_files(step, Audience.MANAGER)
    srts.note_decision(step.record("srts_decided", decision, audience=Audience.MANAGER, tell=()))
    if srts.is_expedited:
        inform(step)


def inform(step: Step) -> None:
    case = step.case
    srts = NewSrts.of(case)
    assert srts.decision is not None
    case.attachments.filter(audience=Audience.MANAGER).update(audience=Audience.EVERYONE)
    announce(step, srts.decision.data)
    # From the day of the request, so that they cover every date of the train that needs them.
    starts = london_date((case.parent or case).submitted_at or step.at)
    decided = values.decided(srts.changes(), case.outcome, values_decided(srts.decision.data))
    SRTS.apply(step, Adopted(starts=starts, changes=decided))
    verdict = "rejected" if case.outcome == REJECT else "agreed"
    ending.move_request_on(case, why=f"The SRTs were {verdict} in {case.reference}.")


def withdrawn(step: Step) -> None:
    if step.has_recorded(OVERTAKEN):
        # The TOVR may have lapsed with it, and reads from the database that it has lapsed no longer.
        step.case.save()
        choosing.note_choice(step)
    ending.move_request_on(step.case, why=f"The operator withdrew {step.case.reference}.")


def cancel(step: Step) -> None:
    step.record("srts_not_needed")


def check(case: Case, rules: Rules, progress: Progress) -> Iterator[tuple[str, Report]]:
    if proposed := NewSrts.of(case).changes():
        yield "Proposed values", check_proposed_values(proposed, rules, case.network.rounding)


def describe(content: dict[str, Any]) -> list[Row]:
    snapshot = SrtsSnapshot.read(content)
    return [
        Row("Missing", missing.in_words(snapshot.missing)),
        Row("Option", snapshot.option),
        *values.describe(snapshot.changes),
        Row("Source data and assumptions", snapshot.source_data),
    ]


def describe_decision(event: Event) -> list[Row]:
    return values.describe_values(values_decided(event.data))


@words_for("srts_needed")
def _needed(event: Event) -> Entry:
    if SrtsSnapshot.read(event.data["content"]).option:
        subject = "SRTs proposed"
        choice = ""
    else:
        subject = "Choose how the SRTs are made"
        choice = "Propose the SRTs yourself, or ask the manager to calculate them."
    rows = [Row(f"{event.case.proposer} must choose", choice)]
    return Entry("Opened for SRTs that a TOVR lacks", rows, subject=subject, enclosed=proposal_rows(event))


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
