"""National 3.2 and 3.3. For the week from Sat 3 Jul 2027, TW-30 is Fri 4 Dec 2026."""

from datetime import date

import pytest

from consultations.models import FigureSetting
from consultations.refusals import Invalid, OutOfRole, OutOfTurn
from tests.payloads import load_timetable, variation
from tests.proposals.test_tovr import running
from tests.sheets import sheet, shuttle
from tests.world import upload

REQUIRE = {"aspects": "Morning trains.", "reasons": "One line is shut."}
SHORT = {"respond": 2, "require": 1, "bid": 2, "decide": 1, "confirm": 1, "publish": 2}


def slot(departs):
    return {"variations": upload("v.csv", sheet(shuttle("9U12", departs, uid="U00012", first="2027-07-04")))}


def consulting(world, *consultees, **more):
    return world.notify(world.open("RFLI", "nr_variation", **variation(**more)), *consultees, who="RFLI")


def test_from_tw_30_to_tw_12(world):
    load_timetable()
    case = world.open("RFLI", "nr_variation", **variation())
    assert world.due(case, "notify") == "2026-12-04 17:00 GMT"
    world.notify(case, "XR", "GW", "FL", who="RFLI")
    assert world.due(case, "respond", "XR") == "2027-01-01 17:00 GMT"  # a milestone holds on a bank holiday

    world.sweep("2027-01-04 09:00")
    assert (world.stage(case), world.due(case, "require")) == ("requiring_bids", "2027-01-29 17:00 GMT")
    assert {(row.position, row.may_appeal) for row in case.consultees.all()} == {("no_response", True)}
    world.mailed()
    world.act("RFLI", case, "require_bids", consultees=["XR", "GW"], **REQUIRE)
    assert (world.due(case, "bid", "XR"), world.mailed()) == ("2027-02-26 17:00 GMT", {"XR", "GW", "RFLI"})
    with pytest.raises(OutOfRole):
        world.act("FL", case, "bid", details="Unasked.")
    world.act("XR", case, "bid", details="Run ten minutes later.")

    world.sweep("2027-02-26 17:00")
    assert (world.stage(case), world.due(case, "decide")) == ("deciding", "2027-03-26 17:00 GMT")
    assert "may vary Great Western Railway's slots, with no appeal" in world.mail("GW")[-1].body
    with pytest.raises(OutOfTurn, match="ended on Fri 26 Feb 2027"):
        world.act("GW", case, "bid", details="Late.")

    world.at("2027-03-25 12:00")
    with pytest.raises(Invalid, match=r"3\.2\.7"):
        world.decide(case, "RFLI", bids={"XR": "modify"})
    with pytest.raises(OutOfTurn, match="fresh check"):
        world.decide(case, "RFLI", bids={"XR": "accept"}, files=slot(10 * 3600 + 60))
    world.decide(
        case, "RFLI", bids={"XR": "modify"}, answers={"XR_bid": "Twenty minutes."}, files=slot(8 * 3600 + 1200)
    )
    assert (world.due(case, "confirm", "XR"), world.due(case, "publish")) == (
        "2027-04-02 17:00 BST",
        "2027-04-09 17:00 BST",
    )
    assert world.due(case, "appeal", "XR") == "2027-04-05 17:00 BST"
    with pytest.raises(OutOfRole, match="lost its right of appeal"):
        world.act("GW", case, "appeal", grounds="No.")
    world.act("XR", case, "confirm", position="dispute", reasons="Too late.")
    with pytest.raises(OutOfTurn, match="still have time"):
        world.act("RFLI", case, "publish", commentary="One train is later.")

    world.sweep("2027-04-09 09:00")
    assert (world.stage(case), ("9U12", "08:00") in running(date(2027, 7, 4), "9U")) == ("decided", True)
    world.mailed()
    case = world.act("RFLI", case, "publish", commentary="One train is later.")
    assert (case.stage, ("9U12", "08:20") in running(date(2027, 7, 4), "9U")) == ("closed", True)
    assert world.mailed() == {"XR", "GW", "FL", "HX", "RFLI"}


def test_with_no_bids_required_by_tw_22_the_case_goes_to_the_decision(world):
    case = consulting(world, "XR")
    world.sweep("2027-01-29 17:00")
    with pytest.raises(OutOfTurn):
        world.act("RFLI", case, "require_bids", consultees=["XR"], **REQUIRE)
    world.act("XR", world.decide(case, "RFLI"), "appeal", grounds="No.")
    world.sweep("2027-04-12 09:00")
    assert (world.stage(case), world.deadline(case, "publish").state) == ("appealed", "overdue")


def test_under_12_weeks_the_manager_sets_every_period_across_christmas(world):
    world.at("2026-12-22 12:00")
    with pytest.raises(Invalid, match="set a period for each"):
        consulting(world, "XR", week="2027-01-16")
    case = consulting(world, "XR", week="2027-01-16", periods=SHORT)
    assert (world.due(case, "respond"), case.deadlines.filter(name="notify").count()) == ("2026-12-24 17:00 GMT", 0)
    world.sweep("2026-12-29 09:00")
    assert world.due(case, "require") == "2026-12-29 17:00 GMT"
    world.act("RFLI", case, "require_bids", consultees=["XR"], **REQUIRE)
    assert world.due(case, "bid") == "2026-12-31 17:00 GMT"
    assert world.due(world.act("XR", case, "bid", details="Cancel two."), "decide") == "2026-12-30 17:00 GMT"
    world.decide(case, "RFLI", bids={"XR": "accept"})
    assert (world.due(case, "confirm"), world.due(case, "publish")) == ("2026-12-30 17:00 GMT", "2026-12-31 17:00 GMT")


def test_a_late_notice_never_gives_an_operator_a_deadline_that_has_passed(world):
    case = world.open("RFLI", "nr_variation", **variation())
    world.at("2027-01-11 10:00")
    assert world.due(world.notify(case, "XR", who="RFLI"), "respond") == "2027-01-18 17:00 GMT"


def test_a_network_can_read_tw_as_a_week_earlier(world):
    FigureSetting.objects.create(network_id="ccos", figure="variation_weeks_earlier", value=1)
    assert world.due(world.open("RFLI", "nr_variation", **variation()), "notify") == "2026-11-27 17:00 GMT"


def test_one_cases_bids_never_appear_on_the_form_of_another(world):
    with_bid, without = (world.act("XR", consulting(world, "XR"), "respond", position="agree") for _ in range(2))
    world.act("RFLI", with_bid, "require_bids", consultees=["XR"], **REQUIRE)
    world.act("XR", with_bid, "bid", details="the-bid")
    pages = [world.pages("RFLI").get(f"/cases/{case}/actions/decide/").text for case in (with_bid, without)]
    assert ["the-bid" in page for page in pages] == [True, False]
