"""A response that was recorded for the wrong party is struck out. Responses are due on Mon 19 Oct 2026 at 17:00."""

import pytest

from tests.consultations.over_the_api import by_email, deadline_of, done, send, shown
from tests.corrections.steps import WHY, correct, events, position
from tests.proposals.test_revised_bids import REQUIRE, answered
from tests.world import upload

STRIKE_OUT = "strike_out_response"
WORDS = "Another operator's objection."


def misrecorded(world, case, **more):
    world.at("2026-10-06 10:00")
    data = {"position": "counter_proposal", "reasons": WORDS, **by_email("GW", "2026-10-06T09:00"), **more}
    response = world.api("NR").post(f"/api/v1/cases/{case}/actions/respond/", data, format="multipart")
    assert response.status_code == 200, response.json()
    return case


def test_the_partys_clock_runs_again_with_its_reminders(world):
    case = misrecorded(world, world.consulting(), confidential=True)
    correct(world, "NR", case, STRIKE_OUT)
    assert position(world, "GW", case, "GW") == ("awaited", True)
    assert deadline_of(world, "GW", case, "respond", "GW") == ("open", "2026-10-19T17:00")
    assert (WHY in world.mail("GW")[-1].body, world.consultee(case, "GW").confidential) == (True, False)
    world.sweep("2026-10-16 09:00")
    assert "Reminder" in world.mail("GW")[-1].subject


def test_its_earlier_response_stands_again_and_only_the_manager_sees_what_was_struck_out(world):
    case = world.act("GW", world.consulting(), "respond", position="agree")
    misrecorded(world, case, evidence=upload("theirs.txt", "Secret."))
    correct(world, "NR", case, STRIKE_OUT)
    assert position(world, "GW", case, "GW") == ("agree", True)
    world.decide(world.act("HX", case, "respond", position="agree"))
    for reader in ("GW", "HX", "XR"):
        assert (WORDS in str(events(world, reader, case)), shown(world, reader, case)["files"]) == (False, [])
    (struck,) = (event for event in events(world, "NR", case) if event["data"].get("reasons") == WORDS)
    assert (struck["summary"][:12], len(shown(world, "NR", case)["files"])) == ("Struck out: ", 1)
    assert send(world, "NR", case, STRIKE_OUT, reasons=WHY).status_code == 409


@pytest.mark.slow
def test_once_its_deadline_has_passed_the_party_gets_more_time_and_is_not_deemed(world):
    case = misrecorded(world, world.consulting())
    world.sweep("2026-10-20 10:00")
    assert correct(world, "NR", case, STRIKE_OUT)["stage"] == "consulting"
    assert deadline_of(world, "GW", case, "respond", "GW") == ("open", "2026-10-27T17:00")


@pytest.mark.slow
def test_after_the_decision_it_is_silent_and_can_appeal_afresh(world):
    case = misrecorded(world, world.consulting("GW"))
    world.decide(case, answers={"GW": "Noted."})
    world.sweep("2026-10-20 10:00")
    correct(world, "NR", case, STRIKE_OUT)
    assert position(world, "XR", case, "GW") == ("no_response", True)
    assert deadline_of(world, "GW", case, "appeal", "GW") == ("open", "2026-10-27T17:00")


def test_what_a_party_sent_itself_cannot_be_struck_out(world):
    case = world.act("GW", world.consulting(), "respond", position="agree")
    assert send(world, "NR", case, STRIKE_OUT, reasons=WHY).status_code == 409


@pytest.mark.slow
def test_a_bid_that_was_recorded_for_the_wrong_operator_is_awaited_again(world):
    case = world.act("RFLI", answered(world), "require_bids", **REQUIRE)
    assert done(world, "RFLI", case, "bid", details=WORDS, **by_email("GW", "2026-10-05T10:00"))["stage"] == "deciding"
    assert correct(world, "RFLI", case, STRIKE_OUT)["stage"] == "bidding"
    assert deadline_of(world, "GW", case, "bid", "GW") == ("open", "2027-02-26T17:00")
    assert WORDS not in str(shown(world, "GW", case))
