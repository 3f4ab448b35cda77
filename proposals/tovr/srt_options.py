"""What happens to a TOVR that lacks an SRT (National 1.13.3).

The SRTs are consulted on in a case of their own, so that its consultees never see the trains.
"""

from dataclasses import replace
from datetime import datetime

from consultations import engine
from consultations.actions.deciding import REJECT
from consultations.actions.stages import SUBMITTED
from consultations.clocks import deadlines
from consultations.models import Case, Event
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, words_for
from planning.checks.findings import Finding
from planning.dates.running_dates import Dates
from planning.dates.working_days import london_date
from planning.drafting.timing_a_train import stretched
from planning.trains.slot_changes import AMEND, REMOVE, SlotChange
from proposals import slots
from proposals.models import SlotRequest, ValidationRun
from proposals.new_srts import missing, opening
from proposals.rule_changes import changes
from proposals.tovr.request import EXPEDITED, VERY_SHORT_NOTICE, listed
from proposals.tovr.response_clock import time_to_answer
from proposals.validation import runs
from rulebook import timetables
from rulebook.rules import rules_in_force

AWAITING_SRTS = "awaiting_srts"
RESUBMITTING = "resubmitting"


def received_at(case: Case) -> datetime:
    return datetime.fromisoformat(case.facts["received_at"])


def is_very_short_notice(case: Case) -> bool:
    """Assumed: so is any request that must be answered as soon as practicable."""
    return case.content["urgency"] == VERY_SHORT_NOTICE or time_to_answer(case, received_at(case)).due_at is None


def after_validation(step: Step, run: ValidationRun) -> None:
    case = step.case
    if run.state != ValidationRun.State.DONE:
        return
    step.data["missing"] = lacking = missing.found_in(Finding.unpack(row["finding"]) for row in run.findings)
    # The same SRTs are not raised twice: once they have been turned down, the manager answers the request.
    is_new = lacking and lacking != case.facts.get("missing_srts")
    if case.stage == SUBMITTED and is_new and not is_very_short_notice(case):
        engine.apply(case.procedure.action("pause_for_srts"), step)
    elif case.stage == AWAITING_SRTS and not lacking:  # another case has supplied them
        end_consultations(step)
        engine.apply(case.procedure.action("resume"), step)


def pause(step: Step) -> None:
    case, is_first = step.case, "missing_srts" not in step.case.facts
    case.facts["missing_srts"] = step.data["missing"]
    proposed = changes.of_content(case.content) if is_first else []
    option = "3b" if proposed and case.content["urgency"] == EXPEDITED else "1" if proposed else ""
    srts = opening.open_for(case, step.data["missing"], proposed, option, received_at(case) if is_first else step.at)
    step.record("paused_for_srts", {"missing": step.data["missing"], "case": srts.reference, "option": option})


def after_answer(step: Step, lacking: list[missing.Missing]) -> None:
    end_consultations(step)
    if lacking:
        opening.open_for(step.case, lacking, [], "", step.at, after_answer=True)


def end_consultations(step: Step) -> None:
    for srts in step.case.children.all():
        engine.set_off(srts, "cancel")


def resume(step: Step) -> None:
    step.record("resumed", {"why": step.data.get("why", "The rules now have the SRTs.")})
    runs.queue(step)


def invite_resubmission(step: Step) -> None:
    step.record("resubmission_invited")
    runs.queue(step)


def resubmit(step: Step) -> None:
    """A resubmission is a new receipt, so the time to answer starts afresh."""
    step.case.facts["received_at"] = step.at.isoformat()
    deadlines.restart(step, "answer")
    step.record("resubmitted")
    runs.queue(step)


def reject_after_assurance(step: Step) -> None:
    step.case.decided_at, step.case.outcome = step.at, REJECT
    step.record("rejected_on_assurance", {"reasons": step.data["reasons"]})


def update_schedules(step: Step) -> None:
    """Option 3a ends by bringing the trains up to the agreed SRTs, on the dates that they have yet to run."""
    case, rules, granted = step.case, rules_in_force(), SlotRequest.of(step.case).granted
    timetables.lock()
    held, updates = timetables.slots_by_uid(case.network, granted), []
    for change in granted:
        # As it stands in the timetable, which a later request may have changed.
        for slot in held[change.schedule.uid] if change.action != REMOVE else ():
            past = Dates.of(day for day in slot.dates if day <= london_date(step.at))
            update = replace(stretched(slot, rules), except_on=slot.except_on | past)
            if slot.points == change.schedule.points != update.points and update.dates:
                updates.append(SlotChange(AMEND, update))
    errors = [finding.message for finding in slots.fresh_check(case, updates).findings if finding.severity == "error"]
    if not errors:
        timetables.apply(case.network, updates, case.reference)
    step.record("schedules_updated", {**slots.summary(updates), "errors": errors[:10]})


@words_for("paused_for_srts")
def _paused(event: Event) -> Entry:
    option, case = event.data["option"], event.data["case"]
    then = f"The proposed SRTs follow option {option}, in {case}."
    if not option:
        then = f"In {case}, the operator chooses whether to propose the SRTs or have the manager calculate them."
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
