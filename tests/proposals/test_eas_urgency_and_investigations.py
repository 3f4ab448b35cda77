import pytest

from consultations.refusals import Invalid, OutOfTurn
from tests.payloads import eas_change


def test_an_access_change_runs_on_the_same_clocks_across_easter(world):
    world.at("2027-03-19 09:00")
    case = world.open("FL", "eas_change", **eas_change())
    assert world.due(case, "notify") == "2027-04-06 17:00 BST"
    world.notify(case, "GW", "XR")
    assert "Add: Acton to Southall, Sat 4 Mar 2028, 01:00" in world.mail("GW")[0].body
    with pytest.raises(Invalid, match="not one of the choices"):
        world.act("GW", case, "respond", position="joint_investigation", reasons="Only for the Rules.")
    world.act("GW", case, "respond", position="agree")
    world.sweep("2027-04-07 09:00")
    assert (world.consultee(case, "XR").position, world.due(case, "decide")) == (
        "deemed_agreed",
        "2027-04-13 17:00 BST",
    )
    world.decide(case, outcome="reject")
    assert (world.due(case, "appeal", "FL"), world.act("FL", case, "appeal", grounds="No.").stage) == (
        "2027-04-14 17:00 BST",
        "appealed",
    )


def test_an_urgent_change_has_shorter_periods_and_a_recorded_reason(world):
    world.at("2026-12-23 12:00")
    case = world.open("NR", "eas_change", **eas_change())
    for bad in ({"response_days": 2}, {"urgent_reason": "Safety."}, {"urgent_reason": "Safety.", "response_days": 10}):
        with pytest.raises(Invalid):
            world.notify(case, "GW", **bad)
    world.notify(case, "GW", urgent_reason="A landslip.", response_days=2, decision_days=1)
    assert (world.due(case, "respond"), world.due(case, "decide")) == ("2026-12-29 17:00 GMT", "2026-12-30 17:00 GMT")
    assert "A landslip." in world.mail("GW")[0].body
    assert "The manager set this period at 2 working days." in world.deadline(case, "respond").working


def test_a_joint_investigation_has_a_date_and_an_outcome_and_buys_no_time(world):
    case = world.consulting("GW")
    terms = {"terms": "Time ten trains.", "report_by": "2026-10-30"}
    with pytest.raises(OutOfTurn, match="No consultee has asked"):
        world.act("NR", case, "open_investigation", **terms)
    world.act("GW", case, "respond", position="joint_investigation", reasons="Measure it.")
    world.mailed()
    world.act("NR", case, "open_investigation", **terms)
    assert (world.due(case, "investigation"), world.mailed()) == ("2026-10-30 17:00 GMT", {"XR", "NR", "GW"})
    world.sweep("2026-10-28 09:00")
    assert world.deadline(case, "decide").state == "overdue"
    with pytest.raises(OutOfTurn, match="Record its outcome first"):
        world.decide(case, answers={"GW": "Done."})
    world.act("NR", case, "record_investigation", outcome="The mean was 58 seconds.")
    assert (world.deadline(case, "investigation").state, "58 seconds" in world.mail("GW")[-1].body) == ("met", True)
    assert world.decide(case, answers={"GW": "Done."}).stage == "decided"
