"""Moves a TOVR on once its SRT cases have ended. It has one on each network where it lacks SRTs."""

from collections.abc import Mapping
from typing import Any

from consultations import engine
from consultations.actions.deciding import ACCEPT, MODIFY
from consultations.models import Case, Deadline
from consultations.procedure import Preparation
from planning.dates.working_days import london_date
from proposals.models import NewSrts
from proposals.new_srts.snapshot import Option
from proposals.tovr import retiming, silence


def move_request_on(ended: Case, why: str, prepared: Mapping[str, Any] | None = None) -> None:
    """It waits for the last of them. `why` is given if it then goes back to the manager."""
    assert ended.parent is not None
    others = _opened_with(ended)
    if any(_is_open(case) for case in others):
        return
    agreed = [NewSrts.of(case) for case in (ended, *others) if _is_agreed(case)]
    if NewSrts.of(ended).is_after_answer:
        if agreed:
            engine.set_off(ended.parent, "update_schedules", dict(prepared or {}))
    elif any(srts.option == Option.CALCULATED for srts in agreed):
        engine.set_off(ended.parent, "invite_resubmission")
    else:
        engine.set_off(ended.parent, "resume", {"why": why})


def reject_request(failed: Case, reasons: str) -> None:
    """SRTs that fail quality assurance on one network end the request, so the other networks' are not needed."""
    assert failed.parent is not None
    for case in _opened_with(failed):
        engine.set_off(case, "cancel")
    engine.set_off(failed.parent, "reject_on_assurance", {"reasons": reasons})


def _opened_with(case: Case) -> list[Case]:
    same_request = Case.objects.filter(parent=case.parent_id, submitted_at=case.submitted_at)
    return list(same_request.exclude(network=case.network_id))


def _is_open(case: Case) -> bool:
    return case.stage in case.procedure.action("cancel").stages


def _is_agreed(case: Case) -> bool:
    return case.outcome in (ACCEPT, MODIFY) and case.decided_at is not None


def _at_hand(deadline: Deadline) -> Mapping[str, Any] | None:
    """A lapse needs a check only under option 3a, when it is all that another network's agreed SRTs wait for."""
    others = _opened_with(deadline.case)
    is_the_last = any(map(_is_agreed, others)) and not any(map(_is_open, others))
    return None if is_the_last and NewSrts.of(deadline.case).is_after_answer else {}


def _work_out(deadline: Deadline) -> Mapping[str, Any]:
    assert deadline.case.parent is not None
    return {"prepared_retiming": retiming.work_out(deadline.case.parent, today=london_date(deadline.due_at))}


def _stamp(srts: Case) -> object:
    assert srts.parent is not None
    return silence.stamp(srts.parent), {case.pk: case.event_count for case in _opened_with(srts)}


# For the clock whose expiry makes an SRT case lapse.
BEFORE_A_LAPSE = Preparation(at_hand=_at_hand, work_out=_work_out, stamp=_stamp)
