"""National 1.13.3. The rules have no SRT for a Class 387, so a request for one lacks it."""

from datetime import date

import pytest

from consultations.refusals import Invalid, OutOfTurn
from planning.trains.schedule import show_time
from proposals.validation import runs
from rulebook import timetables
from rulebook.rules import rules_in_force
from tests.consultations.test_visibility import everything_open_to
from tests.payloads import load_timetable, new_srt, tovr, train

PROPOSED = {"proposed_srts": [new_srt()], "source_data": "A model."}


@pytest.fixture
def world(world):
    load_timetable()
    return world


def request(world, day="2026-11-16", **more):
    return world.open(
        "GW", "tovr", **tovr(train(day=day, train="1Z77", timing_load="387"), title="the-gauging-run", **more)
    )


def agreed():
    return [link.seconds for link in rules_in_force().links if link.timing_loads == ("387",)]


def consult_and_decide(world, srts, **decision):
    world.act("RFLI", srts, "assure", passed=True, consultees=["XR"])
    world.act("XR", srts, "respond", position="agree")
    return world.decide(srts, "RFLI", **decision)


def test_option_1_across_christmas(world):
    world.at("2026-12-16 09:00")
    case = request(world, "2027-02-01", **PROPOSED)
    srts = case.children.get()
    assert (case.stage, world.deadline(case, "answer").state) == ("awaiting_srts", "paused")
    assert (srts.stage, world.due(srts, "assure"), world.mailed()) == (
        "assuring",
        "2026-12-23 17:00 GMT",
        {"GW", "RFLI"},
    )

    world.sweep("2026-12-22 10:00")
    world.mailed()
    world.act("RFLI", srts, "assure", passed=True, consultees=["XR", "FL"])
    assert (world.due(srts, "respond", "XR"), world.due(srts, "decide")) == (
        "2026-12-31 17:00 GMT",
        "2027-01-04 17:00 GMT",
    )
    assert world.mailed() == {"GW", "RFLI", "XR", "FL"}
    world.act("XR", srts, "respond", position="agree")

    world.sweep("2027-01-04 09:00")
    silent = world.consultee(srts, "FL")
    assert (silent.position, silent.may_appeal, world.stage(case)) == ("no_response", True, "awaiting_srts")
    world.mailed()
    world.decide(srts, "RFLI")
    assert (world.due(srts, "inform"), world.mailed(), agreed()) == ("2027-01-05 17:00 GMT", set(), [])

    world.at("2027-01-05 09:30")
    srts = world.act("RFLI", srts, "inform")
    assert (srts.stage, agreed(), world.mailed()) == ("decided", [{"S-S": 150}], {"GW", "RFLI", "XR", "FL"})
    # All five working days were left, and nobody asked for the new check.
    assert (world.stage(case), world.due(case, "answer")) == ("submitted", "2027-01-12 17:00 GMT")
    assert [runs.latest(case).parts[0][name] for name in ("errors", "warnings", "not_checked")] == [0, 0, []]
    world.sweep("2027-01-12 17:00")
    assert (world.stage(case), case.outcome, world.stage(srts)) == ("closed", "deemed_accepted", "closed")


def test_failed_quality_assurance_rejects_the_tovr_and_invites_resubmission(world):
    case = request(world, **PROPOSED)
    srts = world.act("RFLI", case.children.get(), "assure", passed=False, comments="No source.")
    assert (srts.stage, world.stage(case), case.outcome, agreed()) == ("closed", "decided", "reject", [])
    assert any("submit a new request with revised SRTs" in message.body for message in world.mail("GW"))


def test_option_2_across_easter_and_the_clock_change(world):
    world.at("2027-03-19 09:00")
    case = request(world, "2027-05-04")
    srts = case.children.get()
    assert (srts.stage, world.due(srts, "choose")) == ("choosing", "2027-04-13 17:00 BST")
    assert "Propose SRTs, or ask for them" in world.pages("GW").get("/").text
    world.at("2027-03-20 09:00")
    world.act("GW", srts, "ask_for_srts")
    assert world.due(srts, "calculate") == "2027-04-02 17:00 BST"

    world.at("2027-04-01 12:00")
    world.act(
        "RFLI",
        srts,
        "calculate",
        changes=[new_srt("3", technical_seconds="165")],
        source_data="Timed.",
        consultees=["XR"],
    )
    assert (world.due(srts, "respond"), world.due(srts, "decide")) == ("2027-04-08 17:00 BST", "2027-04-09 17:00 BST")
    world.sweep("2027-04-09 09:00")
    world.decide(srts, "RFLI")
    assert world.due(srts, "inform") == "2027-04-12 17:00 BST"
    world.act("RFLI", srts, "inform")
    assert (world.stage(case), world.deadline(case, "answer").state, runs.latest(case).errors) == (
        "resubmitting",
        "paused",
        1,
    )
    (invitation,) = [message for message in world.mail("GW") if "Resubmit it as it is" in message.body]
    assert "Answer by Tue 4 May 2027, 09:00" in invitation.subject

    world.at("2027-04-12 09:00")
    retimed = tovr(train(day="2027-05-04", train="1Z77", timing_load="387"))
    case = world.act("GW", case, "revise", **retimed, what_changed="Timed at the new SRT.")
    assert (case.stage, world.due(case, "answer"), runs.latest(case).errors) == ("submitted", "2027-04-19 17:00 BST", 0)


def test_after_option_2_a_request_can_be_resubmitted_as_it_is_with_a_new_clock(world):
    case = request(world)
    srts = world.act("GW", case.children.get(), "ask_for_srts")
    world.act("RFLI", srts, "calculate", changes=[new_srt()], source_data="Timed.", consultees=["XR"])
    world.act("XR", srts, "respond", position="agree")
    world.act("RFLI", world.decide(srts, "RFLI"), "inform")
    world.at("2026-11-12 09:00")
    assert world.due(world.act("GW", case, "resubmit"), "answer") == "2026-11-12 15:00 GMT"


def test_with_none_proposed_the_operator_can_still_choose_option_1(world):
    srts = request(world).children.get()
    world.at("2026-10-23 12:00")
    world.act("GW", srts, "propose_srts", changes=[new_srt()], source_data="A model.")
    assert world.due(srts, "assure") == "2026-10-30 17:00 GMT"


def test_option_3a_answers_first_and_retimes_the_train_afterwards(world):
    days = {"day": "2026-10-06", "runs_to": "2026-10-20", "days": "TO"}
    case = world.open("GW", "tovr", **tovr(train(train="1Z77", timing_load="387", **days)))
    assert (case.stage, world.deadline(case, "answer").state, case.children.count()) == ("submitted", "open", 0)
    assert "as soon as practicable" in world.mail("RFLI")[0].body
    with pytest.raises(OutOfTurn, match="confirm the planning system's running times"):
        world.act("RFLI", case, "decide", outcome="accept")
    case = world.act("RFLI", case, "decide", outcome="accept", running_times_confirmed=True)
    decisions = [message for message in world.mail("GW") if "Decision" in message.subject]
    assert any("stop to stop, timing load 387" in message.body for message in decisions)

    world.at("2026-10-07 10:00")
    srts = case.children.get()
    for passes in (False, True):
        world.act("GW", srts, "propose_srts", changes=[new_srt("3", technical_seconds="165")], source_data="Timed.")
        world.act("RFLI", srts, "assure", passed=passes, comments="Seen.", consultees=["XR"])
    world.act("XR", srts, "respond", position="agree")
    world.act("RFLI", world.decide(srts, "RFLI"), "inform")
    slots = [slot for slot in timetables.slots_around(date(2026, 10, 6), date(2026, 10, 20)) if slot.train == "1Z77"]
    assert [([day.day for day in slot.dates], show_time(slot.points[1].reached)) for slot in slots] == [
        ([6], "09:02½"),
        ([13, 20], "09:03"),
    ]
    assert (world.stage(case), case.outcome) == ("closed", "accept")


def test_option_3b_across_the_clock_change(world):
    world.at("2026-10-22 09:00")
    case = request(world, "2026-11-02", urgency="expedited", **PROPOSED)
    srts = case.children.get()
    assert (world.due(case, "answer"), world.due(srts, "assure")) == ("2026-10-29 17:00 GMT", "2026-10-26 17:00 GMT")
    world.at("2026-10-23 09:00")
    world.act("RFLI", srts, "assure", passed=True, consultees=["XR"])
    assert (world.due(srts, "respond"), world.due(srts, "decide")) == ("2026-10-28 17:00 GMT", "2026-10-29 17:00 GMT")
    world.sweep("2026-10-29 09:00")
    assert (world.decide(srts, "RFLI").stage, agreed()) == ("decided", [{"S-S": 150}])
    assert (world.stage(case), world.due(case, "answer")) == ("submitted", "2026-11-05 17:00 GMT")
    world.sweep("2026-11-05 17:00")  # the pause carried the deadline past the train's date
    assert (world.stage(case), world.deadline(case, "answer").state) == ("submitted", "overdue")


def test_a_pause_never_resumes_with_its_time_already_gone(world):
    case = request(world, "2026-10-07", **PROPOSED)
    assert world.due(case, "answer") == "2026-10-05 15:00 BST"
    world.at("2026-10-05 16:00")
    world.act("RFLI", consult_and_decide(world, case.children.get()), "inform")
    assert world.due(case, "answer") == "2026-10-06 15:00 BST"


def test_rejected_srts_send_the_request_back_to_the_manager_who_cannot_accept_it(world):
    case = request(world, **PROPOSED)
    world.act("RFLI", consult_and_decide(world, case.children.get(), outcome="reject"), "inform")
    assert (world.stage(case), case.children.count(), agreed()) == ("submitted", 1, [])
    with pytest.raises(OutOfTurn, match="must be agreed first"):
        world.act("RFLI", case, "decide", outcome="accept", running_times_confirmed=True)


def test_srts_agreed_for_one_request_release_another(world):
    first = request(world, **PROPOSED)
    second = request(world, "2026-11-17")
    world.act("RFLI", consult_and_decide(world, first.children.get()), "inform")
    world.work()
    assert (world.stage(second), second.children.get().stage) == ("submitted", "withdrawn")


def test_withdrawing_the_request_ends_its_consultation(world):
    case = request(world, **PROPOSED)
    world.act("RFLI", case.children.get(), "assure", passed=True, consultees=["XR"])
    world.mailed()
    world.act("GW", case, "withdraw")
    assert (case.children.get().stage, world.mailed()) == ("withdrawn", {"GW", "RFLI", "XR"})


def test_an_upheld_appeal_can_take_the_srts_out_of_the_rules(world):
    srts = consult_and_decide(world, request(world, urgency="expedited", **PROPOSED).children.get())
    world.act("XR", srts, "appeal", grounds="Too short.")
    world.act(
        "RFLI", srts, "record_appeal_outcome", appellant="XR", outcome="upheld", effect="set_aside", details="Yes."
    )
    assert agreed() == []


def test_consultees_see_the_srts_and_nothing_of_the_train(world):
    case = request(world, **PROPOSED)
    srts = world.act("RFLI", consult_and_decide(world, case.children.get()), "inform")
    seen = everything_open_to(world, "XR", srts) + everything_open_to(world, "XR", case)
    assert "timing load 387" in seen
    assert [secret for secret in ("1Z77", "the-gauging-run", "16 Nov", "2026-11-16") if secret in seen] == []
    assert world.pages("XR").get(f"/cases/{case}/trains.csv").status_code == 404


def test_an_srt_that_the_rules_have_cannot_be_changed_this_way(world):
    with pytest.raises(Invalid, match="have that SRT already"):
        request(world, proposed_srts=[new_srt(timing_load="345")], source_data="A model.")
