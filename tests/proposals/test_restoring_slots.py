"""A slot goes back to a path that has been taken or blocked since. 9U08 is booked at 08:00, and was moved to 08:25."""

import pytest

from tests.proposals.slot_stories import (
    AFTER_D_26,
    MONDAY,
    SUNDAY,
    accept,
    appeal,
    clashes,
    determine,
    load_core,
    post,
    request,
    retimed,
    running,
)
from tests.register.calls import send_sheet
from tests.sheets import sheet


@pytest.fixture
def modified(world):
    return modified_from(world, SUNDAY)


def modified_from(world, first):
    world.at(AFTER_D_26)
    load_core(world)
    reference = request(world, sheet(retimed("08:20", first, MONDAY)))
    accept(world, reference, trains=[{"train": "1", "outcome": "modify", "retime_minutes": "5"}])
    return reference


def decline_once_the_old_path_is_taken(world, modified):
    later = request(world, sheet(retimed("08:00", MONDAY, code="9Z01", uid="Z00001")))
    accept(world, later)
    post(world, "XR", modified, "decline")
    return later


def test_the_manager_is_told_of_a_train_that_an_import_has_put_in_the_old_path(world, modified):
    load_core(world, retimed("08:00", code="9U99", uid="U00099"))
    post(world, "XR", modified, "decline")
    (clash,) = clashes(modified)
    assert "9U08 (U00008) is restored, and conflicts with 9U99 on Sun 4 Jul 2027" in clash


@pytest.mark.slow
@pytest.mark.parametrize(("place", "needs"), [("Paddington to Bond Street", "needs"), ("The tunnels", "may need")])
def test_the_manager_is_told_of_a_restriction_that_has_been_entered_since(world, modified, place, needs):
    assert send_sheet(world, f"{place},04/07/2027 07:00,04/07/2027 08:15,Blocked,,,").status_code == 201
    post(world, "XR", modified, "decline")
    (clash,) = clashes(modified)
    assert f"9U08 (U00008) is restored, and {needs} a variation" in clash


def test_a_declined_path_is_freed_even_where_the_old_one_is_taken(world, modified):
    later = decline_once_the_old_path_is_taken(world, modified)
    assert (running(world, SUNDAY), running(world, MONDAY)) == (
        ["9U08 08:00", "9U10 10:00"],
        ["9Z01 08:00", "9U10 10:00"],
    )
    (clash,) = clashes(modified)
    assert f"under {later}. On those dates it does not run." in clash
    world.work()
    assert "could not go back to its old path" in world.mail("XR")[-1].body


@pytest.mark.slow
@pytest.mark.parametrize("effect", ["varied", "set_aside"])
def test_an_appeal_can_still_give_the_requested_path_to_a_slot_that_was_left_with_none(world, effect):
    modified = modified_from(world, MONDAY)
    decline_once_the_old_path_is_taken(world, modified)
    appeal(world, modified)
    if effect == "varied":
        determine(world, modified, effect, trains=[{"train": "1", "outcome": "accept"}], checked_elsewhere=True)
    else:
        determine(world, modified, effect)
        accept(world, modified)
    assert running(world, MONDAY) == ["9Z01 08:00", "9U08 08:20", "9U10 10:00"]
