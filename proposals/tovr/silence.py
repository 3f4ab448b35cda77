"""What, apart from its clock, stands between a TOVR and deemed acceptance."""

from collections.abc import Sequence
from datetime import datetime

from consultations.models import Case
from planning.checks.deeming import Reason
from planning.trains.slot_changes import SlotChange
from proposals import slots
from proposals.models import SlotRequest, ValidationRun
from proposals.tovr.faults import bars_to_sending
from proposals.validation import deeming, runs
from proposals.validation.schedules import check_slot_changes
from proposals.validation.waived import with_waivers
from rulebook.rules import rules_in_force

# A request of more trains than this is too slow to check while a page loads.
MOST_CHECKED_AT_ONCE = 10
_FAULTS_NAMED = 5

State = ValidationRun.State
UNFINISHED = Reason(bar="The validators had not checked it yet.", mend="Wait for the checks to finish.")
FAILED = Reason(bar="The validators had not checked it when they stopped.", mend="Run the checks again.")
OUT_OF_DATE = Reason(
    bar="The rules, the timetable or the network's settings have changed since it was checked.",
    mend="Run the checks again, or wait for them if they are running.",
)


def bars_in_the_checks(case: Case, *, is_final: bool) -> Sequence[Reason]:
    """With `is_final`, the timetable is locked and checked afresh. Otherwise a current run stands in for that."""
    of_this_version = case.validation_runs.filter(version=case.version).defer("findings")
    finished = of_this_version.filter(state__in=(State.DONE, State.FAILED)).last()
    if finished is None:
        return [UNFINISHED]
    if finished.state == State.FAILED:
        return [FAILED]
    if not is_final and finished.is_latest and finished.parts and not runs.is_stale(finished):
        return deeming.unpack(finished.parts[0]["deeming"]).reasons
    requested = SlotRequest.of(case).requested
    if is_final:
        report = slots.fresh_check(case, requested)
    elif len(requested) <= MOST_CHECKED_AT_ONCE:
        report = with_waivers(case, check_slot_changes(requested, case.network, rules_in_force()))
    else:
        return [OUT_OF_DATE]
    return deeming.judged(report, case.network).reasons


def bars_to_submitting(case: Case, requested: Sequence[SlotChange], at: datetime) -> list[Reason]:
    """What a draft may lack, and a submitted request may not."""
    faults = list(bars_to_sending(requested, case.network, at))
    mend = "The draft cannot be submitted until this is put right."
    return [Reason(bar=fault, mend=mend) for fault in faults[:_FAULTS_NAMED]]
