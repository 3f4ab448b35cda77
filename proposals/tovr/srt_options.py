"""What happens to a TOVR that lacks an SRT (National 1.13.3).

The SRTs are consulted on in a case of their own, so that its consultees never see the trains.
"""

from dataclasses import dataclass
from datetime import datetime

from consultations import engine
from consultations.actions.deciding import REJECT
from consultations.actions.stages import SUBMITTED
from consultations.clocks import deadlines
from consultations.models import Case, Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from planning.checks.findings import Finding
from planning.dates.working_days import london_date
from planning.rules.changes import Change
from proposals import slots
from proposals.models import NewSrts, Tovr, ValidationRun
from proposals.new_srts import missing, opening
from proposals.new_srts.choosing import AWAITING_SRTS as AWAITING_SRTS
from proposals.new_srts.snapshot import Option
from proposals.tovr import retiming
from proposals.tovr.request import listed
from proposals.tovr.response_clock import time_to_answer
from proposals.tovr.snapshot import Urgency
from proposals.validation import runs
from rulebook import timetables

RESUBMITTING = "resubmitting"
_ERRORS_LISTED = 10


@dataclass(frozen=True)
class _ResumptionInput:
    why: str = "The rules now have the SRTs."


@dataclass(frozen=True)
class _RejectionInput:
    reasons: str


@dataclass(frozen=True)
class _RetimingInput:
    prepared_retiming: retiming.Retiming | None = None


def received_at(case: Case) -> datetime:
    return Tovr.of(case).receipt


def is_very_short_notice(case: Case) -> bool:
    """Assumed: so is any request that must be answered as soon as practicable."""
    tovr = Tovr.of(case)
    return tovr.urgency == Urgency.VERY_SHORT_NOTICE or time_to_answer(case, tovr.receipt).due_at is None


def after_validation(step: Step, run: ValidationRun) -> None:
    case = step.case
    if run.state != ValidationRun.State.DONE:
        return
    lacking = _missing_in(run)
    if case.stage == SUBMITTED and lacking:
        # The same SRTs are not raised twice: once they have been turned down, the manager answers the request.
        if opening.has_news(case, lacking, Tovr.of(case).missing_srts()) and not is_very_short_notice(case):
            engine.apply(case.procedure.action("pause_for_srts"), step)
    elif case.stage == AWAITING_SRTS and not lacking:  # another case has supplied them
        end_consultations(step)
        engine.apply(case.procedure.action("resume"), step)


def _missing_in(run: ValidationRun) -> list[missing.Missing]:
    return missing.found_in(Finding.unpack(row["finding"]) for row in run.findings)


def pause(step: Step) -> None:
    """For the SRTs that the latest checks found missing. Those that the request proposes are used only once."""
    tovr = Tovr.of(step.case)
    lacking = _missing_in(step.case.validation_runs.get(is_latest=True))
    is_first_pause = not tovr.missing_srts()
    proposed = tovr.changes() if is_first_pause else []
    option = _option_for(proposed, tovr.urgency)
    tovr.note_missing_srts(lacking)
    opened = opening.open_for_each_network(
        tovr=step.case,
        missing=lacking,
        proposed=proposed,
        option=option,
        at=tovr.receipt if is_first_pause else step.at,
    )
    cases = [{"case": srts.reference, "option": NewSrts.of(srts).option} for srts in opened]
    step.record("paused_for_srts", {"missing": lacking, **cases[0], "other_cases": cases[1:]})


def _option_for(proposed: list[Change], urgency: str) -> str:
    """Empty if the operator has still to choose."""
    if not proposed:
        return ""
    return Option.EXPEDITED.value if urgency == Urgency.EXPEDITED else Option.PROPOSED.value


def after_answer(step: Step, lacking: list[missing.Missing]) -> None:
    end_consultations(step)
    if lacking:
        opening.open_for_each_network(
            tovr=step.case, missing=lacking, proposed=[], option="", at=step.at, after_answer=True
        )


def end_consultations(step: Step) -> None:
    """Withdraws any SRT case of the request that is still open."""
    for srts in step.case.children.all():
        engine.set_off(srts, "cancel")


def resume(step: Step) -> None:
    step.record("resumed", {"why": step.input(_ResumptionInput).why})
    runs.queue(step)


def invite_resubmission(step: Step) -> None:
    step.record("resubmission_invited")
    runs.queue(step)


def resubmit(step: Step) -> None:
    """A resubmission is a new receipt, so the time to answer starts afresh."""
    Tovr.of(step.case).note_receipt(step.at)
    deadlines.restart(step, "answer")
    step.record("resubmitted")
    runs.queue(step)


def reject_after_assurance(step: Step) -> None:
    step.case.decided_at = step.at
    step.case.outcome = REJECT
    step.record("rejected_on_assurance", {"reasons": step.input(_RejectionInput).reasons})


def update_schedules(step: Step) -> None:
    """Where a deadline sets this off, the check was made before the lock was taken."""
    case = step.case
    timetables.lock()
    found = step.input(_RetimingInput).prepared_retiming or retiming.work_out(case, today=london_date(step.at))
    if not found.errors:
        timetables.apply(case.network, found.updates, case.reference)
    step.record("schedules_updated", {**slots.summary(found.updates), "errors": found.errors[:_ERRORS_LISTED]})


def _what_next(reference: str, option: str) -> str:
    if option:
        return f"The proposed SRTs follow option {option}, in {reference}."
    return f"In {reference}, the operator chooses whether to propose the SRTs or have the manager calculate them."


@words_for("paused_for_srts")
def _paused(event: Event) -> Entry:
    opened = [event.data, *event.data.get("other_cases", ())]
    then = "\n".join(_what_next(srts["case"], srts["option"]) for srts in opened)
    rows = [Row("Missing", missing.in_words(event.data["missing"])), Row("What next", then)]
    return Entry(
        "An SRT is missing, so the time to answer is paused (National 1.13.3)", rows, "Paused for missing SRTs"
    )


@words_for("resumed")
def _resumed(event: Event) -> Entry:
    return Entry(
        "The request goes back to the manager, and is checked again", [Row("Why", event.data["why"])], "Resumed"
    )


@words_for("resubmission_invited")
def _invited(event: Event) -> Entry:
    rows = [Row("What next", "The request is being checked against them. Resubmit it as it is, or revise its times.")]
    return Entry("The new SRTs are in the rules", rows, "Please resubmit")


@words_for("resubmitted")
def _resubmitted(event: Event) -> Entry:
    return Entry(f"Resubmitted by {event.case.proposer}", subject="Resubmitted")


@words_for("rejected_on_assurance", is_outcome=True)
def _rejected(event: Event) -> Entry:
    rows = [Row("Reasons", event.data["reasons"]), Row("What next", "Please submit a new request with revised SRTs.")]
    return Entry("Rejected, because the proposed SRTs did not pass quality assurance", rows, "Rejected")


@words_for("schedules_updated", is_outcome=True)
def _updated(event: Event) -> Entry:
    if event.data["errors"]:
        rows = [
            Row("Why", "\n".join(event.data["errors"])),
            Row("What next", "The operator must amend them by a new TOVR."),
        ]
        return Entry("The trains are under the agreed SRTs, and could not be retimed", rows, "Trains need amending")
    if not event.data["slots"]:
        return Entry("The SRTs are agreed, and no train that has yet to run needs retiming", subject="SRTs agreed")
    return Entry(
        "The trains were retimed to the agreed SRTs", [Row("Now", listed(event.data["slots"]))], "Trains retimed"
    )
