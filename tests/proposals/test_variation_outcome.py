"""A variation's limits, its held paths, its publication and its undoing. Its week is from Sat 3 July 2027."""

import pytest

from tests.proposals.slot_stories import (
    AFTER_D_26,
    MONDAY,
    accept,
    appeal,
    clashes,
    consulted,
    decide,
    decided,
    determine,
    load,
    load_core,
    outcome_of,
    post,
    publish,
    removal,
    request,
    retimed,
    running,
)
from tests.sheets import sheet, shuttle

BOOKED = ["9U08 08:00", "9U10 10:00"]
LATER = sheet(retimed("08:20"))


@pytest.fixture
def world(world):
    world.at(AFTER_D_26)
    load_core(world)
    return world


def under_appeal(world, slots):
    variation = decided(world, slots)
    appeal(world, variation)
    publish(world, variation)
    return variation


def test_a_variation_changes_slots_only_in_its_week_and_not_once_they_have_left(world):
    variation = consulted(world)
    refusal = decide(world, variation, removal("2026-10-01", "2027-12-01"), status=400)
    assert "outside the timetable week from Sat 3 Jul 2027 to Fri 9 Jul 2027 (National 3.1.3)" in str(refusal)
    world.at("2027-07-04 09:00")
    assert "already left on Sun 4 Jul 2027" in str(decide(world, variation, removal(last=MONDAY), status=400))


@pytest.mark.slow
def test_a_late_publication_leaves_the_days_that_have_passed_as_they_ran(world):
    variation = decided(world, removal(last=MONDAY))
    world.at("2027-07-04 09:00")
    post(world, "RFLI", variation, "publish", commentary="Late.")
    assert (running(world), running(world, MONDAY)) == (BOOKED, ["9U10 10:00"])
    assert "on Sun 4 Jul 2027: it had already left" in world.pages("XR").get(f"/cases/{variation}/").text


def test_a_decided_variation_holds_its_paths_and_slots_until_it_is_published(world):
    variation = decided(world, LATER)
    in_its_path = request(world, sheet(retimed("08:20", code="9Z01", uid="Z00001")))
    assert f"is held for {variation}" in accept(world, in_its_path, status=409)["detail"]
    of_its_slot = request(world, removal())
    assert f"{variation} is decided, and will vary" in accept(world, of_its_slot, status=409)["detail"]
    rival = decide(world, consulted(world), sheet(retimed("08:20", code="9U10", uid="U00010")), status=409)
    assert f"is held for {variation}" in rival["detail"]
    assert f"{variation} is decided" in world.pages("XR").get("/timetable/ccos/train/U00008/").text

    world.sweep("2026-11-24 09:00")
    assert (outcome_of(world, in_its_path), outcome_of(world, of_its_slot), running(world)) == ("", "", BOOKED)
    publish(world, variation)
    assert running(world) == ["9U08 08:20", "9U10 10:00"]


def test_a_rejected_variation_has_no_publishing_clock_and_cannot_be_published(world):
    variation = consulted(world)
    deadlines = decide(world, variation, outcome="reject")["deadlines"]
    assert "publish" not in [deadline["name"] for deadline in deadlines]
    world.work()
    world.sweep("2026-11-25 09:00")
    refusal = post(world, "RFLI", variation, "publish", 409, files={"variations": removal()}, commentary="Anyway.")
    assert (refusal["clause"], running(world)) == ("National 3.2.11", BOOKED)
    assert post(world, "XR", variation, "confirm", position="accept")["stage"] == "closed"


def test_a_replacement_changes_only_a_decided_train_whose_operator_disputed_it(world):
    variation = decided(world, LATER)
    agreed = sheet(retimed("08:10"))
    assert "XR has not disputed it" in publish(world, variation, agreed, status=409)["detail"]
    for slots, why in (
        (sheet(retimed("08:20"), retimed("10:20", code="9U10", uid="U00010")), "is not in the decision"),
        (sheet(retimed("08:20", last=MONDAY)), "was not varied on Mon 5 Jul 2027"),
        (removal(), "was not removed on Sun 4 Jul 2027"),
    ):
        assert why in publish(world, variation, slots, status=409, position="dispute")["detail"]
    publish(world, variation, agreed, position="dispute")
    assert running(world) == ["9U08 08:10", "9U10 10:00"]


@pytest.mark.slow
def test_a_train_whose_path_an_import_has_taken_can_be_mended_at_publication(world):
    variation = decided(world, LATER)
    load_core(world, retimed("08:20", code="9U99", uid="U00099"))
    assert "A fresh check found" in publish(world, variation, status=409)["detail"]
    publish(world, variation, sheet(retimed("08:30")))
    assert running(world) == ["9U99 08:20", "9U08 08:30", "9U10 10:00"]


@pytest.mark.slow
def test_setting_aside_a_decision_frees_its_paths_and_ends_its_clocks(world):
    variation = decided(world, LATER)
    appeal(world, variation)
    deadlines = determine(world, variation, "set_aside")["deadlines"]
    assert {row["name"] for row in deadlines if row["state"] == "open"} <= {"appeal", "appeals_close"}
    assert "set aside on appeal" in post(world, "RFLI", variation, "publish", 409, commentary="Anyway.")["detail"]
    accept(world, request(world, sheet(retimed("08:20", code="9Z01", uid="Z00001"))))


def test_setting_aside_a_publication_restores_the_slot_but_for_the_past_and_a_later_trains_path(world):
    variation = under_appeal(world, removal("2027-07-03", MONDAY))
    later = request(world, sheet(retimed("08:00", MONDAY, code="9Z01", uid="Z00001")))
    accept(world, later)
    world.at("2027-07-03 12:00")
    determine(world, variation, "set_aside")
    assert running(world, "2027-07-03") == ["9U10 10:00"]
    assert (running(world), running(world, MONDAY)) == (BOOKED, ["9Z01 08:00", "9U10 10:00"])
    (clash,) = clashes(variation)
    assert f"9U08 (U00008) is not restored on Mon 5 Jul 2027, because 9Z01 now has its path under {later}" in clash
    assert "The change was undone on Sun 4 Jul 2027" in world.pages("XR").get("/timetable/ccos/train/U00008/").text


@pytest.mark.slow
def test_undoing_brings_back_an_earlier_grant_and_leaves_a_later_one(world):
    accept(world, request(world, sheet(retimed("08:10", last=MONDAY))))
    variation = under_appeal(world, sheet(retimed("08:20", last=MONDAY)))
    later = request(world, sheet(retimed("08:30", MONDAY)))
    accept(world, later)
    determine(world, variation, "set_aside")
    assert (running(world)[0], running(world, MONDAY)[0]) == ("9U08 08:10", "9U08 08:30")
    assert clashes(variation) == [f"{later} has since amended 9U08 (U00008) on Mon 5 Jul 2027, and that change stands."]


@pytest.mark.slow
def test_undoing_restores_a_slot_whose_change_an_import_has_taken_in(world):
    variation = under_appeal(world, sheet(retimed("08:20"), retimed("09:00", code="9Z01", uid="Z00001")))
    others = shuttle("9U10", 36000, uid="U00010", first="2027-07-01", last="2027-07-09")
    told = load(world, "ccos", sheet(retimed("08:20"), retimed("09:00", code="9Z01", uid="C00001"), others))["cases"]
    assert [row["outcome"] for row in told] == ["caught_up", "caught_up"]
    determine(world, variation, "set_aside")
    assert running(world) == BOOKED


@pytest.mark.slow
def test_an_appeal_can_run_a_removed_train_at_another_time(world):
    variation = under_appeal(world, removal(last=MONDAY))
    determine(world, variation, "varied", sheet(retimed("08:40")))
    assert (running(world), running(world, MONDAY)) == (["9U08 08:40", "9U10 10:00"], BOOKED)


@pytest.mark.parametrize("is_entered_at_once", [True, False])
@pytest.mark.slow
def test_what_an_appeal_varied_is_what_is_published(world, is_entered_at_once):
    variation = decided(world, LATER)
    appeal(world, variation)
    as_varied = sheet(retimed("08:40"))
    determine(world, variation, "varied", as_varied if is_entered_at_once else None)
    deadlines = publish(world, variation, None if is_entered_at_once else as_varied)["deadlines"]
    assert running(world) == ["9U08 08:40", "9U10 10:00"]
    assert {row["name"] for row in deadlines if row["state"] == "open"} <= {"appeal", "appeals_close"}


@pytest.mark.slow
def test_a_rejection_that_is_set_aside_is_decided_again_and_published(world):
    variation = consulted(world)
    decide(world, variation, outcome="reject")
    appeal(world, variation)
    assert determine(world, variation, "set_aside")["stage"] == "redeciding"
    decide(world, variation, LATER)
    publish(world, variation)
    assert running(world) == ["9U08 08:20", "9U10 10:00"]
