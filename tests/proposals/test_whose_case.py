"""The places decide whose case it is, and a value at a boundary reaches both managers."""

import pytest
from django.core.management.sql import emit_post_migrate_signal

from consultations.models import Case, FurtherNetwork
from participants.models import Network, Route
from planning.rules import Rule
from rulebook.models import Edition
from tests import payloads
from tests.payloads import headway, value_change
from tests.world import DECISION

CORE_SRT = {
    "kind": "srt",
    "origin": "Bond Street",
    "destination": "Tottenham Court Road",
    "pattern": "S-S",
    "timing_load": "345",
    "technical_seconds": "58",
    "new_minutes": "1",
}
WESTERN_HEADWAY = headway(origin="STHALL", destination="HTRWAJN")
NOTICE = {"consultees": ["GW"], "supports": True, "comments": "Sensible."}


def margin(place):
    return {"kind": "junction_margin", "origin": place, "technical_seconds": "170", "new_minutes": "3"}


def propose(world, *changes, who="XR", **more):
    body = value_change(*changes, kind="tpr_change", reasons="Measured.", network=None) | more
    return world.api(who).post("/api/v1/cases/", {name: value for name, value in body.items() if value is not None})


def act(world, who, case, action, **body):
    return world.api(who).post(f"/api/v1/cases/{case['reference']}/actions/{action}/", body)


def refusal(response, field="network"):
    assert response.status_code == 400
    return " ".join(response.json()["errors"][field])


def sees(world, who, case):
    return world.api(who).get(f"/api/v1/cases/{case['reference']}/").status_code == 200


@pytest.mark.parametrize("who", ["XR", "HAL"])
def test_heathrow_cannot_be_asked_to_change_an_srt_in_the_core(world, who):
    why = refusal(propose(world, CORE_SRT, who=who, network="hal"))
    assert "is on the Crossrail core (CCOS) [ccos] network, and not on Heathrow" in why
    assert not Case.objects.exists()


@pytest.mark.parametrize(
    ("change", "network", "told"),
    [
        (CORE_SRT, "ccos", {"RFLI"}),
        (WESTERN_HEADWAY, "nr", {"NR"}),
        (headway(origin="HTRWAPT", destination="HTRWTM5"), "hal", {"HAL", "NR"}),
        (headway(origin="HTRWAJN", destination="HTRWTJN"), "nr", {"HAL", "NR"}),
        (headway(origin="SPNYGNJ", destination="PUDGMLL"), "ccos", {"RFLI", "NR"}),
    ],
)
def test_the_network_is_worked_out_and_each_manager_that_it_reaches_is_told(world, change, network, told):
    case = propose(world, change).json()
    world.work()
    assert (case["network"], world.mailed()) == (network, {"XR", *told})
    assert {code for code in ("NR", "RFLI", "HAL") if sees(world, code, case)} == told


@pytest.mark.parametrize(("network", "manager", "neighbour"), [("ccos", "RFLI", "NR"), ("nr", "NR", "RFLI")])
def test_the_manager_beyond_a_boundary_is_always_consulted_and_cannot_decide(world, network, manager, neighbour):
    case = propose(world, margin("PUDGMLL"), network=network).json()
    assert act(world, neighbour, case, "notify", **NOTICE).status_code == 403
    act(world, manager, case, "notify", **NOTICE)
    assert set(Case.objects.get().consultees.values_list("organisation", flat=True)) == {"GW", neighbour}
    assert act(world, neighbour, case, "respond", position="agree").status_code == 200


def test_changes_on_two_networks_or_across_a_boundary_need_a_case_on_each(world):
    why = refusal(propose(world, CORE_SRT, WESTERN_HEADWAY))
    assert why.startswith("Change 2 (Headway, Southall")
    assert "is on the Network Rail [nr] network" in why
    assert "Divide it at the boundary" in refusal(propose(world, headway(origin="HTRWAJN", destination="HTRWAPT")))


def test_a_draft_is_held_to_its_network_when_it_is_submitted(world):
    draft = propose(world, margin("PUDGMLL"), network="hal", draft=True).json()
    assert "[ccos]" in refusal(act(world, "XR", draft, "submit"))
    assert not sees(world, "NR", draft)
    assert act(world, "XR", draft, "submit", network="").json()["network"] == "ccos"
    assert (sees(world, "NR", draft), sees(world, "HAL", draft)) == (True, False)


def test_a_revision_cannot_leave_the_network_and_tells_a_neighbour_that_it_now_reaches(world):
    case = propose(world, CORE_SRT).json()
    assert "make a new case" in refusal(
        act(world, "XR", case, "revise", what_changed="All.", changes=[WESTERN_HEADWAY])
    )
    assert not sees(world, "NR", case)
    act(world, "XR", case, "revise", what_changed="More.", changes=[CORE_SRT, margin("PUDGMLL")])
    world.work()
    assert "NR" in world.mailed()


def test_the_routes_decide_where_there_are_no_places(world):
    study = payloads.study(kind="capacity_study", routes=["XR001"])
    api = world.api("XR")
    assert "XR001 is on the Crossrail core" in refusal(api.post("/api/v1/cases/", study), "routes")
    assert api.post("/api/v1/cases/", study | {"network": ""}).json()["network"] == "ccos"
    assert "Choose the network" in refusal(api.post("/api/v1/cases/", study | {"network": "", "routes": []}))


def test_a_rules_revision_is_held_to_its_network(world):
    revision = payloads.revision(kind="rules_revision", changes=[CORE_SRT])
    assert "[ccos]" in refusal(world.api("NR").post("/api/v1/cases/", revision))
    assert world.api("NR").post("/api/v1/cases/", revision | {"network": ""}).status_code == 403
    assert world.api("RFLI").post("/api/v1/cases/", revision | {"network": ""}).json()["network"] == "ccos"


def test_unknown_places_are_taken_to_be_on_the_network_that_was_chosen(world):
    Network.objects.create(code="own", name="A freight branch", manager_id="FL")
    unknown = headway(origin="AAA", destination="BBB")
    assert propose(world, unknown, network="own").json()["network"] == "own"
    assert "Choose the network" in refusal(propose(world, unknown))
    assert "[ccos]" in refusal(propose(world, CORE_SRT, network="own"))


def test_a_calculation_rounds_as_the_network_that_was_worked_out_does(world):
    change = CORE_SRT | {"technical_seconds": "", "new_minutes": ""}
    case = propose(world, change, calculations=[{"calculator": "srt", "technical": "80"}]).json()
    assert case["content"]["calculations"][0]["method"] == "ccos"


def test_a_proposal_that_starts_from_a_value_has_its_owners_network(world):
    value = Rule("headway", "GW180", "HTRWAJN", "HTRWTJN", "down")
    form = world.pages("XR").get(f"/cases/new/tpr_change/?rule={value.id}").context["form"]
    assert (form.initial["network"], form.initial["routes"]) == ("nr", ["GW180"])


def test_no_decision_adopts_a_value_whose_route_has_changed_hands(world):
    case = propose(world, headway(origin="CANWHRF", destination="CUSTMHS")).json()
    act(world, "RFLI", case, "notify", **NOTICE)
    act(world, "GW", case, "respond", position="agree")
    Route.objects.filter(code="XR002").update(network="nr")
    assert "as it is on the Network Rail [nr] network" in act(world, "RFLI", case, "decide", **DECISION).text
    assert not Edition.objects.exists()
    assert act(world, "RFLI", case, "decide", **DECISION | {"outcome": "reject"}).status_code == 200


def test_an_upgrade_shows_an_open_case_at_a_boundary_to_the_neighbour(world):
    at_boundary = propose(world, margin("PUDGMLL")).json()
    within = propose(world, CORE_SRT).json()
    FurtherNetwork.objects.all().delete()
    emit_post_migrate_signal(verbosity=0, interactive=False, db="default")
    assert (sees(world, "NR", at_boundary), sees(world, "NR", within)) == (True, False)
