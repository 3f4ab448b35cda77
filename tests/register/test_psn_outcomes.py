"""National 6.4: each version of a PSN is in the register, and an appeal changes it item by item."""

import pytest

from tests.payloads import psn_amendment, record_psn, restriction
from tests.register import calls
from tests.register.calls import act, appealed, entries, told
from tests.world import DECISION, upload


@pytest.fixture
def psn(world):
    return record_psn(world)


def ending(number, hour):
    return {"operation": "amend", "item": number, "ends": f"2028-03-04T{hour}:00"}


def amended(world, *items, **decision):
    return calls.decided(world, "NR", "psn_amendment", psn_amendment(*items), **decision)


def hours(world):
    """By item, the hour at which it ends. The latest version and the register must agree on that."""
    latest = world.api("GW").get("/api/v1/psns/").json()["results"][0]["versions"][-1]
    items = {} if latest["withdrawn"] else latest["items"]
    in_the_notice = {int(number): int(item["ends"][11:13]) for number, item in items.items()}
    assert {entry["item"]: int(entry["ends"][11:13]) for entry in entries(world)} == in_the_notice
    return in_the_notice


def test_an_appeal_that_varies_an_amendment_issues_a_version_as_determined(world, psn):
    added = restriction(place="Didcot Parkway", operation="add")
    reference = amended(world, ending(2, 10), ending(3, 11), added, ending(1, 12), outcome="modify", declined=[4])
    assert hours(world) == {1: 22, 2: 10, 3: 11, 4: 22}
    modified = [{"change": 3, "ends": "2028-03-04T06:00"}, {"change": 4}]
    appealed(world, "NR", reference, "varied", declined=[2], modified=modified)
    assert (psn.latest.number, hours(world)) == (3, {1: 12, 2: 10, 3: 22, 4: 6})


def test_setting_aside_keeps_a_later_change_and_never_brings_back_what_was_set_aside(world, psn):
    first = amended(world, ending(2, 10), ending(3, 11))
    second = amended(world, ending(2, 15))
    appealed(world, "NR", first, "set_aside")
    assert hours(world) == {1: 22, 2: 15, 3: 22}
    assert f"{second} has changed item 2 of PSN-1 since" in told(world, "NR", first)
    appealed(world, "NR", second, "set_aside")
    assert hours(world) == {1: 22, 2: 22, 3: 22}


@pytest.mark.slow
def test_a_withdrawal_empties_the_register_until_it_is_set_aside(world, psn):
    reference = calls.decided(world, "NR", "psn_amendment", psn_amendment() | {"items": [], "withdraw": True})
    assert hours(world) == {}
    appealed(world, "NR", reference, "set_aside")
    assert hours(world) == {1: 22, 2: 22, 3: 22}


@pytest.mark.slow
def test_a_rejection_can_be_decided_again_or_varied_but_not_over_a_later_change(world, psn):
    again = amended(world, ending(1, 10), outcome="reject")
    appealed(world, "NR", again, "set_aside")
    act(world, "NR", again, "decide", **DECISION)
    varied = amended(world, ending(2, 11), ending(3, 12), outcome="reject")
    later = amended(world, ending(3, 15))
    appealed(world, "NR", varied, "varied", modified=[{"change": 1, "ends": "2028-03-04T09:00"}])
    assert hours(world) == {1: 10, 2: 9, 3: 15}
    assert f"{later} has changed item 3" in told(world, "NR", varied)


@pytest.mark.slow
def test_places_that_the_manager_gave_outlast_a_change_of_times_but_not_of_place(world, psn):
    (unmatched,) = entries(world, "show=not_checked")
    places = {"from_place": "Acton West", "to_place": "Southall"}
    assert world.api("NR").post(f"/api/v1/restrictions/{unmatched['id']}/places/", places).json()["checked"]
    amended(world, ending(1, 10))
    assert entries(world, "show=not_checked") == []
    amended(world, {"operation": "amend", "item": 1, "place": "The old gasworks"})
    assert [entry["item"] for entry in entries(world, "show=not_checked")] == [1]


def test_a_notice_is_held_to_its_managers_railway_and_its_sheet_can_give_places_and_lines(world):
    def record(row):
        sheet = upload("psn.csv", f"{calls.HEADING}\n{row}")
        notice = {"network": "nr", "year": 2028, "reference": "PSN-9", "title": "Renewals", "sheet": sheet}
        return world.api("NR").post("/api/v1/psns/", notice, format="multipart")

    times = "04/03/2028 01:00,04/03/2028 05:00"
    assert "Row 2: Bond Street (BONDST) is on the Crossrail" in record(f"Bond Street,{times},Blocked").text
    assert record(f"Hanwell bridge,{times},Renewal,Acton West,Southall,Up Relief").json()["not_checked"] == []
    (entry,) = entries(world, "route=GW103&week=2028-03-10")
    assert (entry["origin"], entry["lines"], entry["tiplocs"][-1]) == ("psn", ["URL"], "STHALL")
    moved = psn_amendment({"operation": "amend", "item": 1, "place": "Bond Street"}, psn="PSN-9")
    assert "[ccos]" in calls.start(world, "NR", "psn_amendment", expect=400, **moved)
