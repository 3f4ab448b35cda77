"""What, apart from its clock, stands between a TOVR and deemed acceptance."""

import logging
from collections.abc import Sequence
from datetime import datetime

from django.db import OperationalError

from consultations.models import Case
from foundation.waking import wake
from planning.checks.deeming import Reason
from planning.trains.slot_changes import SlotChange
from proposals.models import ValidationRun
from proposals.tovr.faults import bars_to_sending
from proposals.validation import deeming, runs
from rulebook import timetables
from rulebook.rules import rules_in_force, version_of

log = logging.getLogger(__name__)
_FAULTS_NAMED = 5

State = ValidationRun.State
UNFINISHED = Reason(bar="The validators had not checked it yet.", mend="Wait for the checks to finish.")
FAILED = Reason(bar="The validators had not checked it when they stopped.", mend="Run the checks again.")
OUT_OF_DATE = Reason(
    bar="The rules, the timetable or the network's settings have changed since it was checked.",
    mend="Run the checks again, or wait for them if they are running.",
)


def bars_in_the_checks(case: Case) -> Sequence[Reason]:
    """For a forecast, which never checks anything itself."""
    bars = bars_at_hand(case, finished_by=None)
    if bars is None:
        wake(runs.VALIDATE)
        return [OUT_OF_DATE]
    return bars


def bars_at_hand(case: Case, finished_by: datetime | None) -> Sequence[Reason] | None:
    """What the validation runs say, or None if they are out of date and a fresh check is needed.

    A run that ended after `finished_by` does not count, so that it cannot matter whether it or the sweep came first.
    """
    ended = case.validation_runs.filter(version=case.version, state__in=(State.DONE, State.FAILED))
    if finished_by:
        ended = ended.filter(finished_at__lte=finished_by)
    finished = ended.defer("findings").last()
    if finished is None:
        return [UNFINISHED]
    if finished.state == State.FAILED:
        return [FAILED]
    if finished.is_latest and finished.parts and not runs.is_stale(finished):
        return deeming.unpack(finished.parts[0]["deeming"]).reasons
    return None


def bars_in_a_fresh_check(case: Case) -> Sequence[Reason]:
    """It is the check that a validation run makes, so either gives the same. One that crashes is never a pass."""
    try:
        _, report = next(runs.reports_on(case, rules_in_force()))
    except OperationalError:
        raise  # it says nothing about the trains, and the next sweep tries again
    except Exception:
        log.exception("Could not check %s at its deadline", case)
        return [FAILED]
    return deeming.judged(report, case.network).reasons


def stamp(case: Case) -> object:
    """All that a check of the request reads. Each revision, waiver and answer adds an event."""
    settings = [deeming.settings_of(network) for network in case.deciding_networks]
    return case.event_count, timetables.version(), version_of(rules_in_force()), settings


def bars_to_submitting(case: Case, requested: Sequence[SlotChange], at: datetime) -> list[Reason]:
    """What a draft may lack, and a submitted request may not."""
    faults = list(bars_to_sending(requested, case.network, at))
    mend = "The draft cannot be submitted until this is put right."
    return [Reason(bar=fault, mend=mend) for fault in faults[:_FAULTS_NAMED]]
