"""Restrictions from a spreadsheet, and the register as it is listed."""

from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from participants.models import Network
from planning.errors import InputError
from planning.formats.rule_sheet import read_rules
from rulebook import editions, timetables
from rulebook.restrictions import possessions_between
from rulebook.restrictions.understanding import read_lines
from tests.payloads import load_timetable
from tests.register import calls
from tests.register.calls import entries, send_sheet
from tests.world import upload

TIMES = "16/11/2026 05:00,16/11/2026 09:30"
TUNNELS = f"Paddington to Whitechapel,{TIMES},All lines blocked"
AS_DATA = ",27/11/2026 23:00,28/11/2026 05:00,,Bond Street,Farringdon,westbound"
UNKNOWN = f"The old gasworks,{TIMES},All lines blocked"


def test_an_import_names_the_trains_in_its_way_and_a_second_enters_nothing(world):
    load_timetable()
    version = timetables.version()
    first = send_sheet(world, TUNNELS, AS_DATA, TUNNELS).json()
    assert [entry["restriction"] for entry in first["entered"]] == ["All lines blocked", "The westbound line blocked"]
    assert first["repeated"] == ["Row 4: it repeats an earlier row (Row 2)."]
    assert any("U00012" in sentence for sentence in first["trains_in_the_way"])
    assert timetables.version() > version
    trains = f"/api/v1/restrictions/{first['entered'][0]['id']}/trains/"
    counts = [world.api(who).get(trains).json()["count"] for who in ("RFLI", "XR", "GW")]
    assert (counts[0], counts[2]) == (counts[1], 0) and counts[0] > 0

    downloaded = upload("all.xlsx", world.api("GW").get("/api/v1/restrictions.xlsx").content)
    again = world.api("RFLI").post("/api/v1/restrictions/", {"sheet": downloaded, "skip_unread": True}, "multipart")
    assert (again.json()["entered"], len(again.json()["repeated"]), len(entries(world))) == ([], 2, 2)


def test_every_bad_row_is_named_and_nothing_is_entered(world):
    refused = send_sheet(
        world,
        TUNNELS,
        "Farringdon,16/11/2026 05:00,16/11/2026 04:00,Blocked",
        f",{TIMES},Blocked",
        f"Slough,{TIMES},Blocked",
        f"Farringdon,{TIMES},Blocked,,,wobbly",
        f"Somewhere,{TIMES},Blocked,Bond Streat",
    )
    assert refused.status_code == 400
    for problem in ("Row 3, Until", "Row 4, Place", "Row 5: Slough", "Row 6, Lines", "Row 7, First place"):
        assert problem in refused.text
    assert [send_sheet(world, TUNNELS, who=who, network="ccos").status_code for who in ("XR", "NR")] == [403, 400]
    assert entries(world, "show=all") == []


def test_it_is_listed_in_each_week_that_it_touches_and_on_each_route_that_it_may_be_on(world):
    send_sheet(world, AS_DATA, UNKNOWN)

    def items(query):
        return [entry["item"] for entry in entries(world, query)]

    assert [items(f"week={day}") for day in ("2026-11-20", "2026-11-21", "2026-11-28")] == [[2], [1], [1]]
    (route,) = entries(world)[1]["routes"]
    assert (items(f"route={route}"), items("route=GW103"), items("network=nr")) == ([2, 1], [], [])
    assert world.api("GW").get("/api/v1/restrictions/?week=soon").status_code == 400
    assert "Week from Sat 21 Nov 2026" in world.pages("GW").get("/restrictions/").text
    assert ["1 restriction." in world.pages(who).get("/restrictions/").text for who in ("RFLI", "NR")] == [True, False]


def test_an_unmatched_place_is_not_checked_until_it_is_given_and_an_import_can_be_withdrawn(world):
    load_timetable()
    imported = send_sheet(world, UNKNOWN, AS_DATA).json()
    assert "is not a place in the loaded rules" in imported["not_checked"][0]
    request = calls.request_train(world)
    assert "The old gasworks" in world.api("RFLI").get(f"/api/v1/cases/{request}/validation/").text

    manager = world.api("RFLI")
    entry = f"/api/v1/restrictions/{imported['entered'][0]['id']}/"
    for wrong in ({}, {"from_place": "Slough"}, {"from_place": "BONDST", "ends": "2026-11-16T06:00"}):
        assert manager.post(f"{entry}places/", wrong).status_code == 400
    assert manager.post(f"{entry}places/", {"from_place": "PADTLL", "to_place": "Farringdon"}).json()["checked"]
    assert "error" in calls.possession_findings(world, calls.request_train(world, "09:10"))

    assert manager.post(f"{entry}withdraw/", {"why": "A mistake."}).json()["withdrawn_why"].endswith("A mistake.")
    assert manager.post(f"{entry}withdraw/", {"why": "Again."}).status_code == 409
    assert (len(entries(world)), possessions_between(date(2026, 11, 16), date(2026, 11, 16))) == (1, [])


def test_a_whole_import_can_be_withdrawn_but_what_a_case_settled_cannot(world):
    calls.access_decided(world, calls.block())
    send_sheet(world, TUNNELS, AS_DATA)
    withdrawal = {"why": "The wrong file.", "whole_import": True}
    answers = [
        world.api("RFLI").post(f"/api/v1/restrictions/{entry['id']}/withdraw/", withdrawal)
        for entry in entries(world)[:2]
    ]
    assert [answer.status_code for answer in answers] == [409, 200]
    assert [entry["origin"] for entry in entries(world)] == ["case"]


def test_words_are_matched_once_their_place_is_loaded_but_never_block_another_railway(world):
    send_sheet(world, UNKNOWN)
    send_sheet(world, UNKNOWN, who="NR", network="nr")
    place = read_rules(b"kind,at,name\nplace,GASWKS,The old gasworks\n")
    editions.publish(Network.objects.get(pk="nr"), "Places", date(2026, 10, 1), place, by=world.user("NR"))
    found = {entry["network"]: (entry["tiplocs"], entry["checked"]) for entry in entries(world)}
    assert found == {"nr": (["GASWKS"], True), "ccos": ([], False)}


def test_lines_as_they_are_stored_are_read_back_the_same(db):
    words = ["up", "Down", "main", "Relief", "ML", "URL", "platform", "line", "3", "13A", "and", ",", "all", "?", "EB"]

    @settings(max_examples=150)
    @given(st.lists(st.sampled_from(words), min_size=1, max_size=4).map(" ".join))
    def holds(text):
        try:
            stored = read_lines(text)
        except InputError:
            return
        assert stored and "?" not in stored and read_lines(stored) == stored

    holds()
    typed = ("All", "Up Relief, Down Main", "platforms 1, 2", "ml")
    assert [read_lines(text) for text in typed] == ["all", "URL, DML", "platform:1, platform:2", "ML"]
