"""No import changes another manager's railway, and one at a boundary reaches both."""

from datetime import date

import pytest

from participants.models import Network
from planning.rules.leg_srts import SrtLeg, srts_on
from planning.rules.loads import Traction
from rulebook import territory
from rulebook.models import Edition
from rulebook.rules import rules_in_force
from tests.bplan import LOADS, tlk
from tests.rulebook.test_bplan import load
from tests.world import upload

HEADING = "kind,route,at,to,direction,value,pattern,timing_load,order,starts\n"
MANAGERS = {"nr": "NR", "ccos": "RFLI", "hal": "HAL", "own": "FL"}


class Draft:
    def __init__(self, world, network, *rows, who=None):
        self.api = world.api(world.admin(who or MANAGERS[network]))
        fields = {"network": network, "file": upload("rules.csv", HEADING + "\n".join(rows))}
        self.read = self.api.post("/api/v1/rule-imports/", fields, "multipart").json()
        self.address = f"/api/v1/rule-imports/{self.read['id']}/"

    def leave_out(self, row):
        self.read = self.api.patch(self.address, {"choices": {row: "out"}}).json()

    def store(self, **more):
        body = {"version": self.read["version"], "title": "New", "starts": "2026-11-02", "leave_out": True}
        return self.api.post(f"{self.address}store/", body | more)


@pytest.mark.parametrize(
    ("network", "row", "owner"),
    [
        ("hal", "srt,GW180,BONDST,TOTCTRD,,3,S-S,345", "Crossrail"),
        ("nr", "srt,,WBRNPKS,PRTOBJP,,3,P-P,345", "Crossrail"),
        ("nr", "timing_point,EA9,BONDST,,,,,,10", "Crossrail"),
        ("nr", "dwell,XR,,,,3", "Crossrail"),
        ("hal", "headway,GW180,HTRWAJN,HTRWTJN,down,5", "Network Rail"),
        ("ccos", "dwell,XR001,RDNGSTN,,,9", "Network Rail"),
        ("ccos", "junction_margin,GW103,PRTOBJP,,,9", "Network Rail"),
        ("ccos", "timing_point,XR001,RDNGSTN,,,,,,5", "Network Rail"),
        ("ccos", "dwell,,,,,9", "Network Rail"),
    ],
)
def test_a_row_for_another_network_is_refused_by_its_number(world, network, row, owner):
    draft = Draft(world, network, row)
    assert f"is on the {owner}" in str(draft.read["reading"])
    refusal = draft.store()
    assert (refusal.status_code, Edition.objects.count()) == (400, 0)
    assert "Row 2: " in refusal.text
    assert f"is on the {owner}" in refusal.text


def test_the_rest_is_stored_once_the_row_is_left_out_and_a_repeated_value_is_no_change(world):
    rows = ("dwell,XR001,BONDST,,,2", "dwell,GW103,RDNGSTN,,,9", "srt,XR001,BONDST,TOTCTRD,,3,S-S,387")
    draft = Draft(world, "ccos", *rows)
    draft.leave_out(3)
    assert draft.store(leave_out=False).status_code == 201
    assert [rule["at"] for rule in Edition.objects.get().rules] == ["BONDST", "BONDST"]
    assert Draft(world, "nr", rows[0], rows[1]).store().status_code == 201
    world.work()
    assert world.mailed() == set()


def test_a_repeated_value_cannot_be_dated_to_undo_the_owners_later_change(world):
    Draft(world, "ccos", "dwell,XR001,BONDST,,,2").store()
    Draft(world, "ccos", "dwell,XR001,BONDST,,,3").store(starts="2027-01-04")
    assert "Row 2: " in Draft(world, "nr", "dwell,XR001,BONDST,,,2,,,,2027-02-01").store().text


def test_a_whole_table_cannot_end_the_neighbours_part_of_a_shared_route(world):
    refusal = Draft(world, "hal", "headway,GW180,HTRWTJN,HTRWAPT,both,3").store(whole_routes=True)
    assert "it would end a value" in refusal.text
    assert not Edition.objects.exists()


def test_an_import_at_a_boundary_is_mailed_to_the_neighbour_and_so_is_its_withdrawal(world):
    draft = Draft(world, "ccos", "junction_margin,XR001,PUDGMLL,,,4", "dwell,XR001,BONDST,,,2")
    edition = draft.store().json()
    draft.api.post(f"/api/v1/editions/{edition['id']}/withdraw/", {"why": "A slip."})
    world.work()
    stored, withdrawn = world.mail("NR")
    assert stored.subject == "RfL Infrastructure has imported 1 value affecting Network Rail"
    assert ("Pudding Mill Lane" in stored.body, "Bond Street" in stored.body) == (True, False)
    assert "A slip." in withdrawn.body
    assert world.mailed() == {"NR"}


def test_an_agent_may_import_its_principals_values_but_not_the_other_way_round(world):
    assert Draft(world, "nr", "dwell,GW180,HTRWTM4,,,4").store().status_code == 201
    world.work()
    assert world.mailed() == {"HAL"}
    assert Draft(world, "hal", "dwell,GW103,RDNGSTN,,,9", who="NR").store().status_code == 400


def test_an_added_network_may_join_another_at_a_junction_but_not_take_a_stretch_of_it(world):
    Network.objects.create(code="own", name="A freight branch", manager_id="FL")
    junction = "timing_point,FB1,TWYFORD,,,,,,20"
    assert Draft(world, "own", "timing_point,FB1,RDNGSTN,,,,,,10", junction).store().status_code == 400
    branch = Draft(world, "own", junction, "timing_point,FB1,QUARRY,,,,,,30", "headway,FB1,TWYFORD,QUARRY,both,9")
    assert branch.store().status_code == 201
    assert [network.code for network in territory.networks_of_places(["RDNGSTN", "TWYFORD", "QUARRY"])] == ["nr", "own"]


def test_bplan_gives_no_srt_for_the_core_and_says_so_but_gives_heathrows(world):
    legs = [("BONDST", "TOTCTRD"), ("HTRWAPT", "HTRWTM5")]
    row = load(world, [*LOADS, *(tlk(*leg, "+03'00") for leg in legs)])
    rules = rules_in_force().on(date(2026, 11, 2))
    found = [srts_on(rules, SrtLeg(*leg, "S-S", Traction("387")), None) for leg in legs]
    assert (found, row.summary) == ([[], [180]], "Loaded 6 TLD rows, 1 TLK row.")
    assert "Left out 1 TLK row on the Crossrail core (CCOS) [ccos] network" in row.warnings[0]
    assert "BONDST to TOTCTRD" in row.warnings[0]
