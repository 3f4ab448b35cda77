"""A TOVR that is paused for missing SRTs does not wait for ever for its operator's choice (National 1.13.3.2)."""

import pytest

from tests.consultations.over_the_api import by_email, deadline_of, done, lose_mail_to, send, shown
from tests.payloads import load_timetable, new_srt, tovr, train
from tests.world import DECISION

LAPSED = ("withdrawn", "lapsed")


def paused(world, day="2026-12-10", **more):
    """On Mon 5 Oct 2026. Gives the TOVR and its SRT case."""
    load_timetable(every=96)
    case = world.open("GW", "tovr", **tovr(train(day=day, train="1Z77", timing_load="387"), **more))
    return case, case.children.first()


def standing(world, case):
    body = shown(world, "RFLI", case)
    return body["stage"], body["outcome"]


def test_the_operator_is_reminded_and_then_both_cases_lapse(world):
    case, srts = paused(world)
    assert deadline_of(world, "GW", srts, "choose", "GW") == ("open", "2026-10-26T17:00")
    world.sweep("2026-10-23 09:00")
    assert any("Reminder, 1 working day left" in message.subject for message in world.mail("GW"))
    world.mailed()
    world.sweep("2026-10-26 17:00")
    assert [standing(world, case), standing(world, srts)] == [LAPSED, LAPSED]
    assert world.mailed() == {"GW", "RFLI"}
    assert "ended on Mon 26 Oct 2026" in send(world, "GW", srts, "ask_for_srts").text


@pytest.mark.parametrize("order", [1, -1], ids=["the TOVR is read first", "the SRT case is read first"])
def test_it_ends_when_the_train_is_due_to_leave_with_no_sweep(world, order):
    case, srts = paused(world, day="2026-10-20")
    assert deadline_of(world, "GW", srts, "choose", "GW") == ("open", "2026-10-20T09:00")
    world.at("2027-03-01 09:00")
    assert [standing(world, each) for each in (case, srts)[::order]] == [LAPSED, LAPSED]
    ended = [each.events.latest("sequence").effective_at.isoformat() for each in (case, srts)]
    assert ended == ["2026-10-20T08:00:00+00:00"] * 2


def test_a_choice_stops_both_clocks(world):
    case, srts = paused(world)
    done(world, "GW", srts, "ask_for_srts")
    assert [row["name"] for row in shown(world, "GW", case)["deadlines"]] == ["answer"]
    world.sweep("2026-10-27 09:00")
    assert [world.stage(case), world.stage(srts)] == ["awaiting_srts", "calculating"]


@pytest.mark.parametrize("is_swept", [False, True])
def test_a_choice_that_came_in_time_revives_both_when_it_is_recorded(world, is_swept):
    case, srts = paused(world)
    world.at("2026-10-28 09:00")
    if is_swept:
        world.sweep()
    done(world, "RFLI", srts, "ask_for_srts", **by_email("GW", "2026-10-26T16:00"))
    assert [standing(world, case), standing(world, srts)] == [("awaiting_srts", ""), ("calculating", "")]
    assert deadline_of(world, "GW", case, "answer", "RFLI")[0] == "paused"


def test_an_operator_that_no_notice_reached_has_until_the_train_is_due(world):
    case, srts = paused(world)
    srts.mails.filter(organisation="GW").update(state="failed", delivered_at=None)
    world.at("2026-10-27 09:00")
    assert deadline_of(world, "RFLI", case, "await_choice") == ("open", "2026-12-10T09:00")
    assert deadline_of(world, "RFLI", srts, "choose", "GW") == ("open", "2026-12-10T09:00")
    lose_mail_to(world, "GW")
    assert "can still choose an option" in world.mail("RFLI")[-1].body
    world.sweep("2026-12-10 09:00")
    assert [standing(world, case), standing(world, srts)] == [LAPSED, LAPSED]


def test_after_option_3a_only_the_srt_case_lapses(world):
    case, _ = paused(world, day="2026-10-06")
    world.decide(case, "RFLI", running_times_confirmed=True, checked_elsewhere=True)
    world.sweep("2026-10-27 09:00")
    assert [standing(world, case), standing(world, case.children.get())] == [("closed", "accept"), LAPSED]


def test_a_withdrawal_that_came_in_time_sends_the_request_back_to_the_manager(world):
    case, srts = paused(world)
    world.sweep("2026-10-28 09:00")
    done(world, "RFLI", srts, "withdraw", **by_email("GW", "2026-10-26T16:00"))
    assert [standing(world, case), standing(world, srts)] == [("submitted", ""), ("withdrawn", "")]


def invited_to_resubmit(world, day):
    case, srts = paused(world, day)
    done(world, "GW", srts, "ask_for_srts")
    done(world, "RFLI", srts, "calculate", changes=[new_srt()], source_data="Timed.", consultees=["XR"])
    done(world, "XR", srts, "respond", position="agree")
    done(world, "RFLI", srts, "decide", **DECISION)
    done(world, "RFLI", srts, "inform")
    return case


@pytest.mark.slow
def test_a_request_that_is_not_resubmitted_lapses_when_its_train_is_due(world):
    case = invited_to_resubmit(world, "2026-12-10")
    assert deadline_of(world, "GW", case, "resubmit", "GW") == ("open", "2026-12-10T09:00")
    world.sweep("2026-12-10 09:00")
    assert standing(world, case) == ("withdrawn", "not_resubmitted")
    done(world, "RFLI", case, "resubmit", **by_email("GW", "2026-12-09T09:00"))
    assert standing(world, case) == ("submitted", "")


@pytest.mark.slow
def test_there_is_time_to_revise_a_request_whose_train_is_about_to_leave(world):
    case = invited_to_resubmit(world, "2026-10-09")
    assert deadline_of(world, "GW", case, "resubmit", "GW") == ("open", "2026-10-12T17:00")
