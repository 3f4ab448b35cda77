"""Option 3a ends by bringing the trains up to the agreed SRTs, on the dates that they have yet to run."""

from dataclasses import dataclass, replace
from datetime import date

from consultations.models import Case
from planning.dates.running_dates import Dates
from planning.drafting.timing_a_train import stretched
from planning.trains.slot_changes import AMEND, REMOVE, SlotChange
from proposals.models import SlotRequest
from proposals.validation.schedules import check_for_case
from proposals.validation.waived import with_waivers
from rulebook import timetables
from rulebook.rules import rules_in_force


@dataclass(frozen=True)
class Retiming:
    updates: list[SlotChange]
    errors: list[str]


def work_out(case: Case, today: date) -> Retiming:
    """It takes no lock, so the caller sees that the timetable has not changed by the time it is used."""
    updates = _retimed(case, today)
    findings = with_waivers(case, check_for_case(case, updates, rules_in_force())).findings
    return Retiming(updates, [finding.message for finding in findings if finding.severity == "error"])


def _retimed(case: Case, today: date) -> list[SlotChange]:
    """Each granted train that is under the SRTs, unless a later request has changed it."""
    rules = rules_in_force()
    granted = [change for change in SlotRequest.of(case).granted if change.action != REMOVE]
    held = timetables.slots_by_uid(case.network, granted)
    updates = []
    for change in granted:
        for slot in held[change.schedule.uid]:
            past = Dates.of(day for day in slot.dates if day <= today)
            update = replace(stretched(slot, rules), except_on=slot.except_on | past)
            is_as_granted = slot.points == change.schedule.points
            if is_as_granted and update.points != slot.points and update.dates:
                updates.append(SlotChange(AMEND, update))
    return updates
