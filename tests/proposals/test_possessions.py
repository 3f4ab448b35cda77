"""National 3.4.2: what the register blocks binds every request, its suggested paths and its graph."""

import json

import pytest

from foundation import current_time
from participants.models import Network
from rulebook import restrictions
from tests.payloads import eas_change, load_timetable, restriction, tovr, train
from tests.sheets import sheet, shuttle
from tests.world import london
from tpr_workflow.commands import check

CORE = "Paddington to Whitechapel"


@pytest.fixture
def world(world):
    load_timetable()
    return world


def block(place=CORE, starts="07:00", ends="12:00"):
    terms = restrictions.Terms(
        place=place,
        starts=london(f"2026-11-16T{starts}"),
        ends=london(f"2026-11-16T{ends}"),
        nature="All lines blocked",
    )
    restrictions.enter("Renewals", Network.objects.get(code="ccos"), [terms], current_time.now())


def fetched(world, case, part):
    return world.api("XR").get(f"/api/v1/cases/{case}/{part}/").json()


def test_a_request_through_a_block_has_an_error_and_is_not_deemed_accepted(world):
    block()
    case = world.open("XR", "tovr", **tovr(train("09:00")))
    validation = fetched(world, case, "validation")
    findings = fetched(world, case, "findings")["results"]
    assert [(found["rule"], found["severity"]) for found in findings] == [("possession", "error")]
    assert validation["deeming"]["would_accept"] is False
    (way,) = fetched(world, case, "paths")["trains"]
    assert way["paths"] == []
    assert all(f"({CORE}: All lines blocked)" in why for why in way["blocked"])
    assert "R1 All lines blocked" in world.pages("XR").get(f"/cases/{case}/").content.decode()


def test_the_path_that_is_offered_waits_for_the_block_to_end(world):
    block(ends="09:10")
    case = world.open("XR", "tovr", **tovr(train("09:00")))
    ((path,),) = [way["paths"] for way in fetched(world, case, "paths")["trains"]]
    assert path["departure_seconds"] == 600
    world.act("XR", case, "take_paths", paths={"1": path["id"]})
    assert fetched(world, case, "validation")["deeming"]["would_accept"] is True


def test_an_unmatched_restriction_bars_only_the_train_that_runs_at_its_times(world):
    block("The central tunnels")
    during, after = (world.open("XR", "tovr", **tovr(train(departs))) for departs in ("09:00", "13:00"))
    assert "The central tunnels" in json.dumps(fetched(world, during, "validation")["deeming"]["reasons"])
    assert fetched(world, after, "validation")["deeming"]["would_accept"] is True


def test_the_timetables_graph_draws_it(world):
    block()
    page = world.pages("GW").get("/timetable/?day=2026-11-16&graph_from=07:45")
    assert [row.possession.place for row in page.context["graph"].restrictions] == [CORE]


def test_a_proposal_draws_its_own_restriction_and_lists_only_the_trains_on_its_lines(world):
    def proposed(nature):
        item = restriction("2027-03-05", CORE, operation="add", restriction=nature)
        case = world.open("RFLI", "eas_change", **eas_change(network="ccos", items=[item]))
        (found,) = world.api("RFLI").get(f"/api/v1/cases/{case}/impact/").json()["assessments"]
        return case, {train["uid"] for train in found["trains"]}

    case, eastbound = proposed("Eastbound line blocked")
    _, westbound = proposed("Westbound line blocked")
    assert eastbound
    assert eastbound.isdisjoint(westbound)
    assert f"Proposed in {case}" in world.pages("RFLI").get(f"/cases/{case}/").content.decode()


def test_the_command_takes_a_sheet_of_restrictions(tmp_path, capsys):
    trains = tmp_path / "trains.csv"
    trains.write_bytes(sheet(shuttle("9U01", 3600, last="2026-11-06")))
    blocks = tmp_path / "blocks.csv"
    blocks.write_text(
        "Place,From,Until,Nature,First place,Last place,Lines\n"
        f"{CORE},03/11/2026 23:00,04/11/2026 05:00,All lines blocked\n"
        "The long siding,01/12/2026 01:00,01/12/2026 05:00,Blocked\n"
        ",05/11/2026 00:00,05/11/2026 05:00,,PADTLL,BONDST,Down\n"
        ",06/11/2026 00:00,06/11/2026 05:00,,PADTLL,BONDST,Up\n"
    )
    assert check.run("check", [str(trains), "--rules", "ccos", "--restrictions", str(blocks), "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    caught = [(found["rule"], found["dates"]) for found in report["findings"]]
    assert caught == [("possession", ["2026-11-04"]), ("possession", ["2026-11-05"])]
    assert report["reading"][0].startswith("blocks.csv, Row 3: 'The long siding' is not a place")
