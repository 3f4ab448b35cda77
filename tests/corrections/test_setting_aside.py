"""What silence cost can be set aside. From Mon 5 Oct 2026, responses are due on Mon 19 Oct at 17:00."""

import pytest

from consultations.record.step import chain_fault
from tests.consultations.over_the_api import deadline_of, done, lose_mail_to, send, shown
from tests.corrections.steps import WHY, a_tovr, codes, correct, events, position
from tests.payloads import load_timetable
from tests.proposals import crossing
from tests.proposals.test_capacity_study import quoted
from tests.proposals.test_choosing_srts import invited_to_resubmit, paused
from tests.proposals.test_revised_bids import REQUIRE, answered
from tests.world import DECISION

SET_ASIDE = "set_aside_deeming"


def deemed(world):
    case = world.act("HX", world.consulting(), "respond", position="agree")
    world.sweep("2026-10-20 10:00")
    world.mailed()
    return case


def test_a_deemed_consultee_gets_more_time_and_all_are_told_why(world):
    case = deemed(world)
    assert correct(world, "NR", case, SET_ASIDE)["stage"] == "consulting"
    assert position(world, "GW", case, "GW") == ("awaited", True)
    assert deadline_of(world, "GW", case, "respond", "GW") == ("open", "2026-10-27T17:00")
    assert deadline_of(world, "NR", case, "responses_close") == ("open", "2026-10-27T17:00")
    assert [WHY in world.mail(who)[-1].body for who in ("GW", "HX", "XR")] == [True] * 3
    assert ("loss_undone" in codes(world, "GW", case), "loss_undone" in codes(world, "HX", case)) == (True, False)
    summaries = [event["summary"] for event in events(world, "GW", case) if event["code"] == "deemed_agreed"]
    assert summaries[0].startswith("No longer stands: ")
    done(world, "GW", case, "respond", position="counter_proposal", reasons="Too long.")
    assert position(world, "GW", case, "GW") == ("counter_proposal", True)
    case.refresh_from_db()
    assert chain_fault(case) is None


@pytest.mark.parametrize(("is_told", "result"), [(True, "deemed_agreed"), (False, "awaited")])
@pytest.mark.slow
def test_a_second_silence_costs_the_right_only_if_the_new_notice_arrived(world, is_told, result):
    case = deemed(world)
    world.act("NR", case, SET_ASIDE, reasons=WHY, until="2026-10-22", work=False)
    if not is_told:
        lose_mail_to(world, "GW")
    world.work()
    world.sweep("2026-10-22 17:00")
    assert (world.stage(case), position(world, "NR", case, "GW")[0]) == ("deciding", result)


def test_a_late_response_then_counts(world):
    case = deemed(world)
    done(world, "GW", case, "respond", position="counter_proposal", reasons="Too long.")
    correct(world, "NR", case, SET_ASIDE)
    assert position(world, "NR", case, "GW") == ("counter_proposal", True)
    assert deadline_of(world, "NR", case, "respond", "GW")[0] == "met"


def test_after_the_case_has_closed_the_right_of_appeal_comes_back(world):
    case = world.decide(deemed(world))
    world.sweep("2026-11-02 10:00")
    assert (world.stage(case), send(world, "GW", case, "appeal", grounds="No.").status_code) == ("closed", 403)
    assert correct(world, "NR", case, SET_ASIDE, deadlines=["respond:GW"])["outcome"] == "accept"
    assert deadline_of(world, "GW", case, "appeal", "GW") == ("open", "2026-11-09T17:00")
    assert done(world, "GW", case, "appeal", grounds="No.")["stage"] == "appealed"


@pytest.mark.slow
def test_a_time_to_appeal_that_ran_out_runs_again_and_the_case_then_closes(world):
    case = world.decide(deemed(world))
    world.sweep("2026-11-02 10:00")
    refused = send(world, "NR", case, SET_ASIDE, reasons=WHY)
    assert "appeal:HX" in refused.json()["errors"]["deadlines"][0]
    correct(world, "NR", case, SET_ASIDE, deadlines=["appeal:HX"], until="2026-11-12")
    assert deadline_of(world, "HX", case, "appeal", "HX") == ("open", "2026-11-12T17:00")
    world.sweep("2026-11-12 16:00")
    assert world.stage(case) == "decided"
    world.sweep("2026-11-12 17:00")
    assert world.stage(case) == "closed"


def test_it_needs_the_managers_decision_maker_a_reason_and_a_date_to_come(world):
    case = deemed(world)
    assert [send(world, who, case, SET_ASIDE, reasons=WHY).status_code for who in ("GW", "assistant@nr.example")] == [
        403,
        403,
    ]
    for until in ("2026-10-19", "2029-01-01"):
        assert set(send(world, "NR", case, SET_ASIDE, until=until).json()["errors"]) == {"reasons", "until"}
    assert send(world, "NR", world.consulting(), SET_ASIDE, reasons=WHY).status_code == 409
    assert f"/actions/{SET_ASIDE}/" in world.pages("NR").get(case.get_absolute_url()).text


def test_a_deemed_tovr_leaves_the_timetable_and_is_answered_afresh(world):
    case = a_tovr(world)
    world.sweep("2026-10-13 09:00")
    assert crossing.running() == [("9Z01", "09:06")]
    assert "first train leaves" in send(world, "RFLI", case, SET_ASIDE, reasons=WHY, until="2026-11-16").text
    body = correct(world, "RFLI", case, SET_ASIDE)
    assert (body["stage"], body["outcome"], crossing.running()) == ("submitted", "", [])
    assert deadline_of(world, "GW", case, "answer", "RFLI") == ("open", "2026-10-20T17:00")
    world.sweep("2026-10-20 17:00")
    assert (shown(world, "GW", case)["outcome"], len(crossing.running())) == ("deemed_accepted", 1)


@pytest.mark.slow
def test_on_a_crossing_train_a_manager_sets_aside_only_its_own_silence(world):
    load_timetable(every=96)
    crossing.load_western()
    case = crossing.bid(world, crossing.westbound())
    crossing.accept(world, "RFLI", case)
    world.sweep("2026-10-13 09:00")
    assert send(world, "RFLI", case, SET_ASIDE, reasons=WHY).status_code == 403
    answers = correct(world, "NR", case, SET_ASIDE)["answers"]
    assert ([answer["state"] for answer in answers], crossing.running()) == (["answered", "awaited"], [])
    assert crossing.accept(world, "NR", case)["outcome"] == "accept"


@pytest.mark.slow
def test_a_missed_bid_can_be_sent(world):
    case = world.act("RFLI", answered(world), "require_bids", **REQUIRE, bids_by="2026-10-12")
    world.sweep("2026-10-13 09:00")
    assert correct(world, "RFLI", case, SET_ASIDE)["stage"] == "bidding"
    assert position(world, "GW", case, "GW") == ("agree", True)
    assert deadline_of(world, "GW", case, "bid", "GW") == ("open", "2026-10-20T17:00")
    assert done(world, "GW", case, "bid", details="Later.")["stage"] == "deciding"


@pytest.mark.slow
def test_a_missed_chance_to_dispute_a_variation_comes_back_until_it_is_published(world):
    case = answered(world)
    done(world, "RFLI", case, "decide", **DECISION)
    world.sweep(world.deadline(case, "confirm").due_at)
    correct(world, "RFLI", case, SET_ASIDE, deadlines=["confirm:GW"])
    assert send(world, "RFLI", case, "publish", commentary="None.").status_code == 409
    done(world, "GW", case, "confirm", position="dispute", reasons="No.")


@pytest.mark.slow
def test_a_lapsed_quote_can_be_taken_up(world):
    case = quoted(world)
    world.sweep("2026-10-13 09:00")
    body = correct(world, "NR", case, SET_ASIDE)
    assert (body["stage"], body["outcome"]) == ("quoted", "")
    assert done(world, "FL", case, "take_up")["stage"] == "data"


@pytest.mark.slow
def test_a_lapsed_choice_of_srts_revives_its_request_too(world):
    case, srts = paused(world)
    world.sweep("2026-10-27 09:00")
    correct(world, "RFLI", srts, SET_ASIDE)
    assert [world.stage(case), world.stage(srts)] == ["awaiting_srts", "choosing"]
    assert world.due(case, "await_choice") == world.due(srts, "choose") == "2026-11-17 17:00 GMT"
    assert done(world, "GW", srts, "ask_for_srts")["stage"] == "calculating"


@pytest.mark.slow
def test_a_request_that_was_not_resubmitted_can_be_revised(world):
    case = invited_to_resubmit(world, "2026-12-10")
    world.sweep("2026-12-10 10:00")
    body = correct(world, "RFLI", case, SET_ASIDE)
    assert (body["stage"], body["outcome"]) == ("resubmitting", "")
    assert deadline_of(world, "GW", case, "resubmit", "GW") == ("open", "2026-12-17T17:00")
