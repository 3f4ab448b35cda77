"""The path search goes round a restriction of use, and offers no path through one."""

from dataclasses import replace
from datetime import date, timedelta
from random import Random

import pytest

from planning.checks.schedules import check_schedules
from planning.pathing import Limits, in_need_of_a_path, ways_out
from planning.trains.slot_changes import ADD, AMEND, SlotChange
from tests.planning import small_timetables as small
from tests.planning.restrictions_of_use import instant, restricted
from tests.planning.small_timetables import NOON, RULES, obstacles, train
from tests.planning.test_path_search import HOURS_AWAY, SEEDS, compare

SECTION = "Slough to Maidenhead"
ASKED = train(1, small.MAIN)
# They show which lines and platforms there are.
FAR_OFF = [train(2, small.RELIEF, HOURS_AWAY), train(3, small.CROSSING, 2 * HOURS_AWAY)]


def way_out(possession, asked=ASKED, slots=FAR_OFF, action=ADD):
    (way,) = ways_out([SlotChange(action, asked)], [0], slots, RULES, Limits(), possessions=[possession])
    return way


def test_it_takes_an_open_line_at_the_same_times():
    (path,) = way_out(restricted(SECTION, "Main lines blocked")).paths
    assert (path.shift, path.holds, path.schedule.points[0].line) == (0, (), "RL")


def test_it_waits_for_the_end_and_names_the_restriction_where_there_is_no_path():
    way = way_out(restricted(SECTION, ends="12:20"))
    assert [path.shift for path in way.paths] == [20 * 60]
    (why,) = way.blocked
    assert why.startswith("No earlier path was found within 30 min.")
    assert "the restriction of use ROU-1 (Slough to Maidenhead: All lines blocked), from Wed 4 Nov 2026, 11:00" in why


def test_a_long_block_leaves_no_path_even_for_a_slot_that_was_there_already():
    way = way_out(restricted(SECTION), asked=train(1, small.MAIN, 60), slots=[ASKED, *FAR_OFF], action=AMEND)
    assert (way.paths, len(way.blocked), way.cut_short) == ((), 2, False)


def test_it_leaves_no_doubt_on_the_night_that_the_clocks_go_back():
    night = date(2026, 10, 25)
    asked = replace(train(1, small.MAIN, 100 * 60 - NOON), runs_from=night, runs_to=night)
    possession = restricted(SECTION, starts="2026-10-25T00:00+01:00", ends="2026-10-25T01:50+00:00")
    assert [path.times() for path in way_out(possession, asked).paths] == ["Leave 02:00, arrive 02:12"]


def test_a_restriction_that_cannot_be_placed_stops_no_path_and_is_shown_with_each():
    way = way_out(restricted("The long siding"), slots=[train(2, small.MAIN, 60)])
    assert way.paths
    assert all("The long siding" in " ".join(path.warnings) for path in way.paths)


def test_a_train_that_may_be_within_a_restriction_is_in_need_of_a_path():
    def needs_one(place):
        report = check_schedules([ASKED], RULES, possessions=[restricted(place)])
        found = [finding for finding in (*report.findings, *report.risks) if finding.rule == "possession"]
        return len(found), in_need_of_a_path([SlotChange(ADD, ASKED)], found)

    assert needs_one("Southall to Slough") == (1, [0])
    assert needs_one("The long siding") == (1, [])


def seeded_restriction(random):
    """One that starts or ends about when the train is there."""
    place, minutes = random.choice(
        [(SECTION, (0, 6)), ("Taplow to Twyford", (0, 12)), ("Maidenhead to Twyford", (5, 12)), ("Maidenhead", (5, 6))]
    )
    nature = random.choice(["All lines blocked", "Main lines blocked", "Down Relief blocked", "Platform 1 blocked"])
    edge = instant("12:00") + timedelta(seconds=30 * random.randint(-4, 4))
    first, last = (edge + timedelta(minutes=minute) for minute in minutes)
    starts, ends = random.choice([(first - timedelta(hours=1), first), (last, last + timedelta(hours=1))])
    return restricted(place, nature, starts.isoformat(), ends.isoformat())


@pytest.mark.slow
def test_it_finds_the_nearest_path_round_restrictions_that_brute_force_does():
    ways = []
    for seed in range(3 * SEEDS):
        random = Random(seed)
        slots = [*FAR_OFF, train(4, random.choice((small.MAIN, small.RELIEF)), 30 * random.randint(-14, 14))]
        possessions = []
        while not obstacles(ASKED, ASKED, [], possessions=possessions):
            possessions.append(seeded_restriction(random))
        ways.append(compare(ASKED, slots, Limits(window=120, most_added=30), possessions))
    paths = [path for way in ways for path in way.paths]
    assert any(path.switches for path in paths)
    assert any(path.shift for path in paths)
    assert any("ROU-1" in why for way in ways for why in way.blocked)
