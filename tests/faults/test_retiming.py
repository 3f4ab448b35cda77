"""National 1.13.3, option 3a: when one network's SRT case lapses, the trains are retimed to another's agreed SRTs."""

import pytest
from django.db import connection

from consultations.models import Case
from proposals.tovr import retiming
from tests.payloads import load_timetable
from tests.proposals.crossing import act, bid, load_western, westbound
from tests.proposals.test_srts_by_network import IN_THE_CORE, agree


@pytest.mark.slow
def test_the_check_that_a_lapse_sets_off_holds_no_lock(world, monkeypatch):
    load_timetable()
    load_western()
    request = bid(world, westbound(timing_load="387", runs_from="2026-10-06", runs_to="2026-11-17", days="TO"))
    for manager in ("RFLI", "NR"):
        act(world, manager, request, "decide", outcome="accept", running_times_confirmed=True, checked_elsewhere=True)
    core = Case.objects.get(parent__reference=request, network="ccos").reference
    act(world, "XR", core, "propose_srts", changes=[IN_THE_CORE], source_data="Timed.")
    act(world, "RFLI", core, "assure", passed=True, consultees=["GW"])
    agree(world, "RFLI", core)
    updates = Case.objects.get(reference=request).events.filter(code="schedules_updated")
    assert not updates.exists()

    depths = []
    work_out = retiming.work_out

    def watched(case, today):
        depths.append(len(connection.atomic_blocks))
        return work_out(case, today)

    monkeypatch.setattr(retiming, "work_out", watched)
    world.sweep("2026-10-27 09:00")
    assert (depths, updates.count()) == ([len(connection.atomic_blocks)], 1)
