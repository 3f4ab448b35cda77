"""Moves a TOVR on once its SRT cases have ended. It has one on each network where it lacks SRTs."""

from consultations import engine
from consultations.actions.deciding import ACCEPT, MODIFY
from consultations.models import Case
from proposals.models import NewSrts
from proposals.new_srts.snapshot import Option


def move_request_on(ended: Case, why: str) -> None:
    """It waits for the last of them. `why` is given if it then goes back to the manager."""
    assert ended.parent is not None
    others = _opened_with(ended)
    if any(_is_open(case) for case in others):
        return
    agreed = [NewSrts.of(case) for case in (ended, *others) if case.outcome in (ACCEPT, MODIFY) and case.decided_at]
    if NewSrts.of(ended).is_after_answer:
        if agreed:
            engine.set_off(ended.parent, "update_schedules")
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
