"""Restrictions whose place is given only in words."""

from tests.payloads import load_timetable
from tests.register.calls import access_decided, block, possession_findings, request_train


def test_a_place_that_names_its_lines_blocks_a_train(world):
    load_timetable(every=96)
    access_decided(world, block("all lines from Paddington to Whitechapel"))
    assert possession_findings(world, request_train(world)) == ["error"]


def test_the_to_do_page_counts_what_is_not_checked_for_its_own_manager_alone(world):
    access_decided(world, block("The tunnels"))
    task = "Give or confirm the places and lines of 1 restriction"
    assert [task in world.pages(who).get("/").text for who in ("RFLI", "NR", "XR")] == [True, False, False]
    world.at("2026-11-17 09:00")
    assert task not in world.pages("RFLI").get("/").text
