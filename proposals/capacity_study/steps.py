"""The effects of a capacity study's actions, and the guards on them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from consultations.actions import overtaking
from consultations.actions.deciding import REJECT
from consultations.actions.responding import notice_was_given, withhold
from consultations.clocks import deadlines
from consultations.clocks.timing import Reckoning, on_agreed_date
from consultations.models import Audience, Deadline
from consultations.record import attachments
from consultations.record.step import Step
from consultations.record.visibility import Access
from consultations.refusals import OutOfRole, OutOfTurn
from proposals.models import CapacityStudy

COMPLETED = "completed"
LAPSED = "lapsed"


@dataclass(frozen=True)
class _Challenge:
    severity: str


@dataclass(frozen=True)
class _Answer:
    agree: bool


@dataclass(frozen=True)
class _DeliveryDate:
    delivery: date


def recording(code: str) -> Callable[[Step], None]:
    """An effect that only records what was sent."""
    return lambda step: _record(step, code)


def _record(step: Step, code: str, **more: Any) -> None:
    """Records all that the form sent, and `more`."""
    files = attachments.listed(attachments.store(step, "evidence", Audience.EVERYONE))
    sent = {name: value for name, value in step.data.items() if name not in ("version", "evidence")}
    step.record(code, sent | more | {"files": files})


def saved(step: Step) -> None:
    CapacityStudy.of(step.case).save_with_facts()


def revised_in_time(access: Access, at: datetime) -> None:
    overtaking.came_first(access, at)
    if access.case.outcome == COMPLETED:
        raise OutOfTurn("The study has been completed, so its request can no longer be revised.")


def challenge(step: Step) -> None:
    CapacityStudy.of(step.case).challenge(step.input(_Challenge).severity)
    _record(step, "severity_challenged")


def answer_challenge(step: Step) -> None:
    study = CapacityStudy.of(step.case)
    study.answer_challenge(agreed=step.input(_Answer).agree)
    _record(step, "challenge_answered", severity=study.severity)


def refuse(step: Step) -> None:
    step.case.decided_at = step.at
    step.case.outcome = REJECT
    _record(step, "study_refused")


def quote(step: Step) -> None:
    deadlines.restart(step, "take_up")
    study = CapacityStudy.of(step.case)
    study.quote(step.input(_DeliveryDate).delivery)
    _record(step, "quoted", severity=study.severity)


def quote_is_open(access: Access, at: datetime) -> None:
    if access.case.outcome not in ("", LAPSED):
        raise OutOfTurn("The case has ended.")
    deadlines.in_time("take_up", "take up the quote")(access, at)


def take_up(step: Step) -> None:
    # It may have been taken up in time, and recorded only after it had lapsed.
    step.case.outcome = ""
    _record(step, "quote_taken_up", delivery=CapacityStudy.of(step.case).agreed_delivery)


def lapse(step: Step, deadline: Deadline) -> Deadline.State:
    if not notice_was_given(deadline):
        return withhold(step, deadline)
    step.case.outcome = LAPSED
    step.record("quote_lapsed", {"files": []})
    return Deadline.State.EXPIRED


def delivery_due(deadline: Deadline) -> Reckoning:
    return on_agreed_date(deadline, CapacityStudy.of(deadline.case).agreed_delivery)


def undelivered(access: Access, at: datetime) -> None:
    if CapacityStudy.of(access.case).is_delivered:
        raise OutOfTurn("The report has been delivered once, so there is no delivery date to move.")


def propose_extension(step: Step) -> None:
    """One that came by post can be recorded after a later one, which still counts."""
    case = step.case
    is_superseded = case.events.filter(code="delivery_extension_proposed", effective_at__gt=step.at).exists()
    if not is_superseded:
        by_manager = step.party in case.network.managers
        CapacityStudy.of(case).propose_extension(step.input(_DeliveryDate).delivery, by_manager=by_manager)
    _record(step, "delivery_extension_proposed", superseded=is_superseded)


def is_the_other_party(access: Access, at: datetime) -> None:
    study = CapacityStudy.of(access.case)
    if study.later_delivery is None:
        raise OutOfTurn("No later delivery date is waiting for an answer.")
    if study.later_delivery_is_managers == access.is_manager:
        raise OutOfRole("You proposed that date, so it is for the other party to agree.")


def answer_extension(step: Step) -> None:
    agreed = step.input(_Answer).agree
    study = CapacityStudy.of(step.case)
    study.answer_extension(agreed=agreed)
    if agreed:
        deadlines.restart(step, "deliver")
    _record(step, "delivery_extension_answered", delivery=study.agreed_delivery)


def deliver(step: Step) -> None:
    CapacityStudy.of(step.case).deliver()
    _record(step, "report_delivered")


def accept_report(step: Step) -> None:
    step.case.outcome = COMPLETED
    _record(step, "report_accepted")
