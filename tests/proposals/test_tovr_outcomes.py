"""What an appeal, or an operator that declines a path, does to the trains that a TOVR was granted."""

import pytest

from tests.payloads import load_timetable, train
from tests.proposals.crossing import GROUNDS, accept, act, bid, load_western, read, retime, running, westbound

# The slot U00012 leaves Paddington at 08:00.
AMENDED = train("08:10", train="9U12", uid="U00012")


@pytest.fixture
def world(world):
    load_timetable()
    return world


def determine(world, reference, effect, who="RFLI", **more):
    data = {"appellant": "XR", "outcome": "upheld", "details": "As the panel says.", "checked_elsewhere": True}
    return act(world, who, reference, "record_appeal_outcome", effect=effect, **data, **more)


def appeal(world, reference):
    act(world, "XR", reference, "appeal", grounds="There is room.")


def rejected_and_appealed(world, *trains):
    reference = bid(world, *trains)
    act(world, "RFLI", reference, "decide", outcome="reject", **GROUNDS)
    appeal(world, reference)
    return reference


def test_setting_a_modification_aside_undoes_the_grant(world):
    reference = bid(world, AMENDED)
    retime(world, "RFLI", reference, "5")
    appeal(world, reference)
    assert running("9U12") == [("9U12", "08:15")]
    assert determine(world, reference, "set_aside")["outcome"] == "set_aside"
    assert running("9U12") == [("9U12", "08:00")]


def test_a_rejection_that_is_set_aside_goes_back_to_every_manager_on_the_way(world):
    load_western()
    reference = rejected_and_appealed(world, westbound())
    case = determine(world, reference, "set_aside")
    clocks = {row["organisation"] for row in case["deadlines"] if row["name"] == "decide_again"}
    assert (case["stage"], clocks) == ("redeciding", {"RFLI", "NR"})
    assert (accept(world, "RFLI", reference)["stage"], running()) == ("redeciding", [])
    assert (accept(world, "NR", reference)["stage"], running()) == ("closed", [("9Z01", "09:04")])


@pytest.mark.slow
def test_a_rejection_of_one_train_that_is_set_aside_is_decided_again(world):
    reference = bid(world, train(), train("11:00", train="9Z02"))
    accept(world, "RFLI", reference, trains=[{"train": "2", "outcome": "reject"}], **GROUNDS)
    appeal(world, reference)
    assert determine(world, reference, "set_aside")["stage"] == "redeciding"
    accept(world, "RFLI", reference)
    assert running() == [("9Z01", "09:00"), ("9Z02", "11:00")]


def test_a_variation_grants_the_trains_as_determined_and_leaves_the_others(world):
    reference = bid(world, train(), train("11:00", train="9Z02"), train("13:00", train="9Z03"))
    rows = [{"train": "1", "outcome": "modify", "retime_minutes": "9"}, {"train": "2", "outcome": "reject"}]
    accept(world, "RFLI", reference, trains=rows, **GROUNDS)
    appeal(world, reference)
    unchanged = [{"train": "3", "outcome": "accept"}]
    assert "would vary nothing" in str(determine(world, reference, "varied", trains=unchanged, status=400))
    rows = [{"train": "1", "outcome": "modify", "retime_minutes": "3"}, {"train": "2", "outcome": "accept"}]
    assert determine(world, reference, "varied", trains=rows)["outcome"] == "varied"
    assert running() == [("9Z01", "09:03"), ("9Z02", "11:00"), ("9Z03", "13:00")]


def test_a_variation_cannot_take_a_path_that_has_since_been_granted(world):
    reference = rejected_and_appealed(world, train())
    accept(world, "RFLI", bid(world, train(train="9Z77"), who="GW"))
    refusal = determine(world, reference, "varied", trains=[{"train": "1", "outcome": "accept"}], status=409)
    assert "fresh check" in str(refusal)
    assert (read(world, "XR", reference)["stage"], running()) == ("appealed", [("9Z77", "09:00")])


def test_a_variation_never_overwrites_a_later_amendment(world):
    reference = rejected_and_appealed(world, AMENDED)
    later = bid(world, AMENDED | {"departs": "08:30"})
    accept(world, "RFLI", later)
    determine(world, reference, "varied", trains=[{"train": "1", "outcome": "accept"}])
    assert running("9U12") == [("9U12", "08:30")]
    assert f"{later} has since changed 9U12" in world.mail("RFLI")[-1].body


def test_declining_a_modified_path_frees_it_and_the_amended_slot_runs_as_before(world):
    reference = bid(world, AMENDED, train())
    retime(world, "RFLI", reference, "5")
    world.mailed()
    case = act(world, "XR", reference, "decline", reasons="Too late for the crew.")
    assert (running("9U12"), running()) == ([("9U12", "08:00")], [("9Z01", "09:00")])
    assert ("appeal" in case["actions"], "decline" in case["actions"]) == (True, False)
    assert "RFLI" in world.mailed()
    assert accept(world, "RFLI", bid(world, train("08:15", train="9Z77"), who="GW"))["outcome"] == "accept"


@pytest.mark.slow
def test_the_manager_records_that_a_path_was_declined_even_after_the_case_has_closed(world):
    reference = bid(world, train())
    retime(world, "RFLI", reference, "5")
    world.sweep("2026-10-20 10:00")
    receipt = {"on_behalf_of": "XR", "received_at": "2026-10-19T10:00", "received_by": "post"}
    assert (act(world, "RFLI", reference, "decline", **receipt)["stage"], running()) == ("closed", [])


@pytest.mark.slow
def test_only_a_modified_path_that_has_yet_to_run_can_be_declined(world):
    as_asked = bid(world, train())
    accept(world, "RFLI", as_asked)
    act(world, "XR", as_asked, "decline", status=409)
    modified = bid(world, train("11:00", train="9Z02"))
    retime(world, "RFLI", modified, "5")
    world.sweep("2026-11-16 11:06")
    act(world, "XR", modified, "decline", status=409)
    assert running() == [("9Z01", "09:00"), ("9Z02", "11:05")]


def test_a_declined_slot_does_not_come_back_onto_another_train_of_the_same_request(world):
    reference = bid(world, AMENDED, train("08:00"))
    retime(world, "RFLI", reference, "5")
    act(world, "XR", reference, "decline")
    assert running() == [("9Z01", "08:00")]
    assert ("9U12", "08:00") not in running("9U12")


@pytest.mark.slow
def test_a_manager_cannot_enter_a_variation_of_a_train_that_is_not_on_its_railway(world):
    load_western()
    reference = rejected_and_appealed(world, westbound(), train("11:00", train="9Z02"))
    rows = [{"train": "9Z02", "outcome": "accept"}]
    assert "not on your railway" in str(determine(world, reference, "varied", who="NR", trains=rows, status=400))
