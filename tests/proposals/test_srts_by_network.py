"""National 1.13.3 for a train that crosses networks: each leg's SRT is for that leg's manager to agree."""

import pytest

from consultations.models import Case
from rulebook.models import Edition
from tests.consultations.over_the_api import by_email
from tests.payloads import load_timetable, new_srt
from tests.proposals.crossing import act, bid, load_western, read, westbound
from tests.world import DECISION

IN_THE_CORE = new_srt(origin="BONDST", destination="PADTLL")
ON_THE_WESTERN = new_srt(origin="PRTOBJP", destination="LDBRKJ", pattern="P-P")


@pytest.fixture
def cases(world):
    """The request, and its SRT cases in the core and on Network Rail. Neither has SRTs for a Class 387."""
    load_timetable()
    load_western()
    request = bid(world, westbound(timing_load="387"), proposed_srts=[IN_THE_CORE], source_data="A model.")
    by_network = dict(Case.objects.filter(parent__reference=request).values_list("network", "reference"))
    assert set(by_network) == {"ccos", "nr"}
    return request, by_network["ccos"], by_network["nr"]


def agree(world, manager, reference):
    for code in Case.objects.get(reference=reference).consultees.values_list("organisation", flat=True):
        act(world, code, reference, "respond", position="agree")
    act(world, manager, reference, "decide", **DECISION)
    act(world, manager, reference, "inform")


@pytest.mark.slow
def test_each_manager_agrees_its_own_legs_and_the_request_waits_for_both(world, cases):
    request, core, western = cases
    assert [read(world, "XR", case)["stage"] for case in cases] == ["awaiting_srts", "assuring", "choosing"]

    act(world, "XR", western, "ask_for_srts")
    calculation = {"source_data": "Timed.", "consultees": ["GW"]}
    refused = act(world, "NR", western, "calculate", status=400, changes=[IN_THE_CORE], **calculation)
    assert "is on the Crossrail core" in refused["errors"]["changes"][0]
    act(world, "NR", western, "calculate", changes=[ON_THE_WESTERN], **calculation)
    # Portobello Junction is the boundary.
    assert Case.objects.get(reference=western).consultees.filter(organisation="RFLI").exists()
    agree(world, "NR", western)
    assert read(world, "XR", request)["stage"] == "awaiting_srts"

    act(world, "RFLI", core, "assure", passed=True, consultees=["GW"])
    agree(world, "RFLI", core)
    assert read(world, "XR", request)["stage"] == "resubmitting"
    assert dict(Edition.objects.exclude(case="").values_list("case", "network")) == {core: "ccos", western: "nr"}


def test_srts_that_fail_on_one_network_end_the_other_networks_case(world, cases):
    _, core, _ = cases
    act(world, "RFLI", core, "assure", passed=False, comments="No source.")
    assert [read(world, "XR", case)["stage"] for case in cases] == ["decided", "closed", "withdrawn"]


@pytest.mark.slow
def test_a_lapse_on_one_network_ends_the_other_networks_case_until_it_is_undone(world, cases):
    _, core, western = cases
    world.sweep("2026-10-28 09:00")
    assert [read(world, "XR", case)["stage"] for case in cases] == ["withdrawn"] * 3
    act(world, "NR", western, "ask_for_srts", **by_email("XR", "2026-10-26T16:00"))
    assert [read(world, "XR", case)["stage"] for case in cases] == ["awaiting_srts", "assuring", "calculating"]
    act(world, "RFLI", core, "assure", passed=True, consultees=["GW"])
