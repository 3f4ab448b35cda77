"""A request is judged against its slot as it now stands. One made on Mon 5 Oct 2026 is deemed on Mon 12 Oct."""

import pytest

from tests.proposals.slot_stories import YEAR, accept, load, load_core, outcome_of, removal, request, retimed, running
from tests.sheets import sheet, shuttle

THE_18TH = "2026-11-18"
AMENDMENT = sheet(retimed("08:20", "2026-11-16", "2026-11-20"))


@pytest.fixture
def world(world):
    load_core(world)
    return world


def outcome_of_silence(world, reference):
    world.sweep("2026-10-13 09:00")
    return outcome_of(world, reference)


def test_an_amendment_is_still_deemed_after_an_import_that_leaves_its_slot_alone(world):
    amendment = request(world, AMENDMENT)
    load_core(world)
    assert outcome_of_silence(world, amendment) == "deemed_accepted"


def test_an_amendment_does_not_bring_back_a_day_that_another_request_removed(world):
    amendment = request(world, AMENDMENT)
    cancellation = request(world, removal(THE_18TH))
    accept(world, cancellation)
    assert outcome_of_silence(world, amendment) == ""
    why = f"{cancellation} has removed the slot U00008 on Wed 18 Nov 2026"
    assert why in accept(world, amendment, status=409)["detail"]
    assert running(world, THE_18TH) == ["9U10 10:00"]


@pytest.mark.slow
def test_nor_one_that_an_import_dropped(world):
    amendment = request(world, AMENDMENT)
    load(world, "ccos", sheet(retimed("08:00", "2026-10-01", "2026-11-17"), shuttle("9U10", 36000, **YEAR)))
    assert "no longer runs on 3 days from Wed 18 Nov 2026" in accept(world, amendment, status=409)["detail"]


@pytest.mark.slow
def test_silence_does_not_replace_a_change_made_since_the_request_but_the_manager_can(world):
    amendment = request(world, AMENDMENT)
    accept(world, request(world, sheet(retimed("08:40", THE_18TH))))
    assert outcome_of_silence(world, amendment) == ""
    refusal = accept(world, amendment, status=409, checked_elsewhere=False)
    assert "The slot has been changed since the request was made" in refusal["detail"]
    accept(world, amendment)
    assert running(world, THE_18TH) == ["9U08 08:20", "9U10 10:00"]
