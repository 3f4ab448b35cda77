"""National 6."""

import pytest

from consultations.refusals import Invalid, OutOfRole, OutOfTurn
from tests.payloads import psn_amendment, record_psn, restriction

BAR = {"network": "nr", "year": 2028, "version_one_on": "2026-10-06"}


@pytest.fixture
def psn(world):
    return record_psn(world)


def consulting(world, *items, consultees=("GW",), **more):
    case = world.open("NR", "psn_amendment", **psn_amendment() | psn_amendment(*items, **more))
    return world.act("NR", case, "notify", consultees=list(consultees))


def agreed(world, *items, **more):
    return world.act("GW", consulting(world, *items, **more), "respond", position="agree")


def places(psn):
    return {number: item["place"] for number, item in psn.latest.items.items()}


def test_an_amendment_through_an_extension_to_a_new_version_across_easter(world, psn):
    world.at("2027-03-01 12:00")
    case = consulting(world, consultees=("GW", "XR", "FL"))
    assert (world.due(case, "respond", "GW"), world.due(case, "decide")) == (
        "2027-03-31 17:00 BST",
        "2027-04-14 17:00 BST",
    )
    assert "Before: Slough, Sat 4 Mar 2028, 01:00 to Sat 4 Mar 2028, 22:00" in world.mail("GW")[0].body
    assert "After: Slough, Sat 4 Mar 2028, 01:00 to Sun 5 Mar 2028, 22:00" in world.mail("GW")[0].body
    world.act("XR", case, "respond", position="agree")
    world.act("GW", case, "respond", position="extension", reasons="We need a study.")
    world.mailed()

    world.act("NR", case, "grant_extension", until="2027-04-23")
    assert {world.due(case, "respond", code) for code in ("GW", "XR", "FL")} == {"2027-04-23 17:00 BST"}
    assert (world.due(case, "decide"), world.mailed()) == ("2027-05-10 17:00 BST", {"NR", "GW", "XR", "FL"})
    world.sweep("2027-04-22 09:00")
    assert world.mailed() == {"GW", "FL", "NR"}  # the manager hears who has not opened the notice
    world.act("GW", case, "respond", position="counter_proposal", reasons="End at noon.")

    world.sweep("2027-04-26 09:00")
    assert (world.consultee(case, "FL").position, world.consultee(case, "FL").may_appeal) == ("deemed_agreed", False)
    case = world.decide(
        case, outcome="modify", modified=[{"change": 1, "ends": "2028-03-05T12:00"}], answers={"GW": "Agreed."}
    )
    assert (psn.latest.number, psn.latest.items["2"]["ends"]) == (2, "2028-03-05T12:00:00Z")
    assert world.due(case, "appeal", "GW") == "2027-05-04 17:00 BST"
    assert "Sun 5 Mar 2028, 12:00" in world.pages("HX").get(psn.get_absolute_url()).text
    world.sweep("2027-05-04 17:00")
    assert world.stage(case) == "closed"


def test_a_request_on_the_last_day_can_be_granted_afterwards_and_is_never_deemed_agreement(world, psn):
    case = consulting(world, consultees=("GW", "FL"))
    world.at("2026-11-02 16:59")
    world.act("GW", case, "respond", position="extension", reasons="Nearly there.")
    world.sweep("2026-11-03 09:00")
    case = world.act("NR", case, "grant_extension", until="2026-11-07")  # a Saturday
    assert (case.stage, world.due(case, "respond", "GW"), world.due(case, "decide")) == (
        "consulting",
        "2026-11-09 17:00 GMT",
        "2026-11-23 17:00 GMT",
    )
    world.sweep("2026-11-10 09:00")
    assert [(row.position, row.may_appeal) for row in case.consultees.all()] == [
        ("deemed_agreed", False),
        ("extension", True),
    ]
    assert world.stage(case) == "deciding"


def test_a_refused_extension_moves_nothing(world, psn):
    case = consulting(world)
    with pytest.raises(OutOfTurn, match="No request"):
        world.act("NR", case, "grant_extension", until="2026-12-01")
    world.act("GW", case, "respond", position="extension", reasons="Busy.")
    assert ["Grant more time" in world.pages(who).get("/").text for who in ("NR", "GW")] == [True, False]
    world.act("NR", case, "refuse_extension", reasons="The work cannot wait.")
    assert "Grant more time" not in world.pages("NR").get("/").text
    assert (world.due(case, "respond"), "More time refused" in world.mail("GW")[-1].subject) == (
        "2026-11-02 17:00 GMT",
        True,
    )
    with pytest.raises(OutOfTurn, match="has not ended"):
        world.decide(case, answers={"GW": "Refused."})


def test_items_are_added_substituted_and_deleted_and_numbers_are_not_reused(world, psn):
    changes = [
        restriction(place="Didcot", operation="add"),
        restriction(place="Ealing", operation="substitute", item=1),
        {"operation": "delete", "item": 3},
        {"operation": "delete", "item": 2},
    ]
    world.decide(agreed(world, *changes), outcome="modify", declined=[4])
    assert places(psn) == {"2": "Slough", "4": "Didcot", "5": "Ealing"}


def test_a_withdrawn_notice_cannot_be_amended(world, psn):
    case = world.open("NR", "psn_amendment", **psn_amendment() | {"items": [], "withdraw": True})
    world.act("NR", case, "notify", consultees=["GW"])
    world.sweep("2026-11-03 09:00")
    world.decide(case)
    assert psn.latest.withdrawn
    with pytest.raises(Invalid, match="has been withdrawn"):
        consulting(world)


def test_no_change_is_issued_after_version_1_of_the_access_statement(world, psn):
    decided_too_late = agreed(world)
    notified_too_late = world.open("NR", "psn_amendment", **psn_amendment())
    assert world.pages("GW").post("/psns/access-statement/", BAR).status_code == 403
    assert world.pages("NR").post("/psns/access-statement/", BAR).status_code == 302
    world.at("2026-10-06 09:00")
    with pytest.raises(Invalid, match=r"6\.1\.3"):
        consulting(world)
    for refused in (lambda: world.decide(decided_too_late), lambda: world.notify(notified_too_late)):
        with pytest.raises(OutOfTurn) as caught:
            refused()
        assert caught.value.clause == "National 6.1.3"
    assert (world.decide(decided_too_late, outcome="reject").stage, psn.latest.number) == ("decided", 1)


def test_two_amendments_cannot_both_change_one_item(world, psn):
    first = agreed(world)
    second = agreed(world, {"operation": "delete", "item": 2})
    world.decide(first)
    with pytest.raises(OutOfTurn, match="has changed item 2"):
        world.decide(second)
    assert psn.latest.number == 2


def test_setting_the_decision_aside_restores_the_items_as_a_new_version(world, psn):
    case = world.decide(agreed(world, {"operation": "delete", "item": 1}))
    world.act("GW", case, "appeal", grounds="Needed.")
    world.act("NR", case, "record_appeal_outcome", appellant="GW", outcome="upheld", effect="set_aside", details="Yes.")
    assert (psn.latest.number, places(psn)) == (3, {"1": "Acton", "2": "Slough", "3": "Reading"})


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ({"operation": "delete", "item": 9}, "has no item 9"),
        ({"operation": "amend", "item": 1}, "Fill in the parts that change"),
        ({"operation": "amend", "item": 1, "ends": "2028-03-03T01:00"}, "would end before it starts"),
        ({"operation": "add", "place": "Didcot"}, "A new item needs this"),
    ],
)
def test_a_bad_change_is_refused(world, psn, item, expected):
    with pytest.raises(Invalid, match=expected):
        consulting(world, item)


def test_only_the_manager_records_or_amends_a_notice(world, psn):
    with pytest.raises(OutOfRole):
        world.open("GW", "psn_amendment", **psn_amendment())
    body = {"network": "nr", "year": 2029, "reference": "PSN-2", "title": "More", "items": [restriction()]}
    assert [world.api(who).post("/api/v1/psns/", body).status_code for who in ("GW", "RFLI", "NR", "NR")] == [
        403,
        400,
        201,
        400,
    ]
    assert (
        world.api("GW").get("/api/v1/psns/?year=2029").json()["results"][0]["versions"][0]["items"]["1"]["restriction"]
        == "Blocked"
    )
