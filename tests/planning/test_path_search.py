"""The search offers nothing that conflicts or may, and misses nothing within its limits."""

import json
import os
from dataclasses import replace
from random import Random

import pytest

from planning.checks.schedules import check_schedules
from planning.checks.two_trains.unknown_margins import NOT_LOADED
from planning.drafting.timing_a_train import shifted
from planning.pathing import Hold, Limits, Switch, WayOut, in_need_of_a_path, search, ways_out
from planning.pathing.course import Junction, Time
from planning.pathing.judging import Judge, Neighbourhood, other_of
from planning.pathing.paths import flexed
from planning.pathing.space import Space, places_to_hold
from planning.pathing.tracks import routings_of
from planning.trains.schedule import places_of
from planning.trains.slot_changes import ADD, AMEND, SlotChange
from planning.trains.windows import Windows
from tests.planning import small_timetables as small
from tests.planning.small_timetables import RULES, obstacles, train
from tests.proposals import great_western

SEEDS = int(os.environ.get("TPR_TEST_PATH_SEEDS", "4"))
HOURS_AWAY = 3 * 3600
# The train asked for, the journeys of the trains around it, and how many half minutes either side they start.
RAILWAYS = {
    "four tracks": (small.MAIN, (small.MAIN, small.RELIEF, small.CROSSING, small.FAST, small.UP_RELIEF), 14),
    "single line": (small.DOWN_SINGLE, (small.DOWN_SINGLE, small.UP_SINGLE), 30),
    "terminus": (small.OUT_OF_PADDINGTON, (small.OUT_OF_PADDINGTON, small.OUT_BY_LINE_3, small.INTO_PADDINGTON), 14),
}


def way_out(asked, slots, action=ADD, rules=RULES, **limits):
    (way,) = ways_out([SlotChange(action, asked)], [0], slots, rules, Limits(**limits))
    return way


def as_close_as_can_be(path, way, number):
    other = replace(path, train=f"2A{number:02}", uid=f"A{number:05}")
    moved = (shifted(other, way * seconds) for seconds in range(120, 1800, 30))
    return next(slot for slot in moved if not obstacles(path, path, [slot]))


def seeded_timetable(railway, seed):
    """A train with something in its way. With an odd seed, two trains leave a gap that only a slower one fits."""
    random = Random(f"{railway} {seed}")
    journey, journeys, spread = RAILWAYS[railway]
    asked = train(1, journey)
    while True:
        slots = []
        if seed % 2:
            hold = Hold(*random.choice(sorted(places_to_hold(asked, RULES))), 60)
            gap = flexed(asked, 30 * random.randint(-3, 2), [hold])
            slots = [as_close_as_can_be(gap, way, number) for way, number in ((-1, 8), (1, 9))]
        for number in range(2, random.choice((2, 2, 3)) if slots else random.randint(4, 6)):
            slot = train(number, random.choice(journeys), 30 * random.randint(-spread, spread))
            slots.append(flexed(slot, 0, [Hold(random.randint(0, 1), "pathing", 30 * random.randint(0, 3))]))
        if obstacles(asked, asked, slots):
            return asked, slots


def compare_with_brute_force(railway, seed, limits):
    return compare(*seeded_timetable(railway, seed), limits)


def compare(asked, slots, limits, possessions=()):
    (way,) = ways_out([SlotChange(ADD, asked)], [0], slots, RULES, limits, possessions=possessions)
    nearest = {}
    for path in way.paths:
        assert obstacles(path.schedule, asked, slots, possessions=possessions) == []
        nearest.setdefault(path.shift < 0, path.distance[0])
    expected = small.nearest_by_brute_force(asked, slots, limits, possessions=possessions)
    if expected.get(False) == 0:  # another platform or line is enough
        assert nearest[False] == 0
    else:
        assert nearest == expected
    assert (len(way.blocked), way.cut_short) == (2 - len(expected), False)
    return way


def test_it_finds_the_nearest_path_each_way_that_brute_force_does():
    limits = Limits(window=120, most_added=60)
    ways = [compare_with_brute_force(railway, seed, limits) for railway in RAILWAYS for seed in range(SEEDS)]
    changes = {change.kind for way in ways for path in way.paths for change in (*path.holds, *path.switches)}
    assert changes >= {"pathing", "line", "platform"}
    assert any(not way.paths for way in ways)


def random_trial(space, random, within):
    """Any trial that keeps to these values, or None if the draw does not."""
    values = []
    delay = line = 0
    for number, step in enumerate(space.course.steps):
        if isinstance(step, Junction):
            choices = [choice for choice, (line_in, _) in enumerate(step.lines) if line_in == line]
        elif number == 0:
            choices = list(range(-20, 21))
        else:
            choices = list(range(delay, delay + 12))
        if not (choices := [value for value in choices if value in within.get(number, choices)]):
            return None
        value = random.choice(choices) if number == 0 or random.random() < 0.15 else choices[0]
        values.append(value)
        if isinstance(step, Time):
            delay = value
        else:
            line = step.lines[value][1]
    return tuple(values)


def clashes_that_do_not_extend(asked, slots, random, draws):
    """Returns how many paths were tried that a clash rules out unchecked, and the clashes that they did not have."""
    rules = great_western.RULES
    windows = Windows.near([asked], rules, 1800)
    near = [slot for slot in slots if windows.hold(slot)]
    space = Space(asked, routings_of(asked, rules, slots), places_to_hold(asked, rules), 3 * 3600)
    judge = Judge(rules, Neighbourhood(near, places_of([asked])), (), (), asked)
    trial = random_trial(space, random, {})
    clashes = judge.clashes_in_full(space.path(trial).schedule)
    tried = 0
    wrong = []
    for clash in random.sample(clashes, min(len(clashes), draws)):
        pattern = space.pattern(trial, clash.extent)
        others = (random_trial(space, random, pattern) for _ in range(200))
        if other := next(filter(None, others), None):
            tried += 1
            found = judge.clashes_in_full(space.path(other).schedule)
            if other_of(clash.finding) not in {other_of(each.finding) for each in found}:
                wrong.append(clash.finding.message)
    return tried, wrong


def test_a_path_that_is_ruled_out_unchecked_would_have_failed_the_check(shared):
    random = Random(11)
    slots = great_western.slots(shared)
    tried = 0
    for headcode in ("1W27", "1A81", "2R78", "1K57", "1O18", "1J93"):
        asked = great_western.copy_of(great_western.on_friday(shared, headcode), 60)
        count, wrong = clashes_that_do_not_extend(asked, slots, random, draws=10)
        assert wrong == []
        tried += count
    assert tried > 30


def test_a_margin_that_is_not_known_rules_out_no_path_that_meets_the_margin_for_every_move(shared):
    """Bristol East Junction's moves are not loaded, but it gives 2½ minutes for any move of a passenger train."""
    rules = great_western.RULES
    other = great_western.on_friday(shared, "1Z82")
    slot = great_western.on_friday(shared, "1H80")

    def at_the_junction(schedule):
        return next(point.left for point in schedule.points if point.location == "BRSTLEJ")

    asked = great_western.copy_of(slot, at_the_junction(other) + 30 - at_the_junction(slot))
    judge = Judge(rules, Neighbourhood([other], places_of([asked])), others=(), offered=(), asked=asked)

    def unknown_margins(seconds_later):
        clashes = judge.clashes_in_full(shifted(asked, seconds_later))
        return [
            clash for clash in clashes if (clash.finding.problem, clash.finding.location) == (NOT_LOADED, "BRSTLEJ")
        ]

    (clash,) = unknown_margins(0)
    assert (bool(unknown_margins(90)), bool(unknown_margins(120))) == (True, False)
    assert clash.later == 120


@pytest.mark.parametrize("headcode", ["1W04", "1W27", "1W41"])
def test_no_path_to_great_malvern_shares_a_single_line(shared, headcode):
    """Each of these was offered paths that had a warning about a single line."""
    slots = great_western.slots(shared)
    asked = great_western.copy_of(great_western.on_friday(shared, headcode), 60)
    way = way_out(asked, slots, rules=great_western.RULES)
    assert [obstacles(path.schedule, asked, slots, great_western.RULES) for path in way.paths] == [[]] * len(way.paths)
    assert not way.cut_short
    assert headcode in {blocker.train for blocker in way.in_the_way}


def test_a_doubtful_single_line_is_searched_for_and_kept_clear():
    asked = train(1, small.DOWN_SINGLE)
    slots = [train(2, small.UP_SINGLE)]
    report = check_schedules([asked], RULES, slots)
    assert {finding.severity for finding in report.findings if finding.other_train} == {"warning"}
    assert in_need_of_a_path([SlotChange(ADD, asked)], report.findings) == [0]
    paths = way_out(asked, slots).paths
    assert len(paths) >= 2
    for path in paths:
        at_wolvercote = path.schedule.points[1].left
        at_charlbury = path.schedule.points[3].reached
        assert at_wolvercote >= slots[0].points[3].reached or at_charlbury <= slots[0].points[1].left


def test_a_dwell_is_lengthened_to_wait_for_the_train_in_front():
    asked = train(1, small.MAIN)
    slow_to_leave = train(2, "SLOUGH 0 2 ML, MDNHEAD 5-8½ 2 ML, TWYFORD 14 1 -", -4 * 60)
    paths = way_out(asked, [slow_to_leave]).paths
    assert [path.holds for path in paths if path.shift == 0] == [(Hold(1, "dwell", 60),)]


def test_another_line_is_offered_with_its_platforms_and_said_in_words():
    slots = [train(2, small.MAIN), train(3, small.RELIEF, HOURS_AWAY)]
    path = way_out(train(1, small.MAIN), slots).paths[0]
    assert path.schedule.points == train(1, small.RELIEF).points
    assert path.in_words(RULES) == (
        "The same times. From Slough (SLOUGH) to Twyford (TWYFORD) it takes line RL, in place of line ML. "
        "Platform 4 at Slough (SLOUGH), in place of 2. Platform 3 at Maidenhead (MDNHEAD), in place of 1. "
        "Platform 3 at Twyford (TWYFORD), in place of 1."
    )


@pytest.mark.parametrize(
    "on_the_relief",
    [
        [],
        [train(3, "SLOUGH 0 4 RL, MDNHEAD 5½-7 3 RL, TWYFORD 13 3 -", HOURS_AWAY)],
        [replace(train(3, small.RELIEF, HOURS_AWAY), train="5A03")],
    ],
    ids=["no train", "only a slower train", "no passenger train"],
)
def test_a_line_is_not_offered_unless_a_train_shows_that_it_can_be_run(on_the_relief):
    paths = way_out(train(1, small.MAIN), [train(2, small.MAIN), *on_the_relief]).paths
    assert {path.switches for path in paths} == {()}


def test_a_terminus_has_the_platforms_of_the_rules_but_not_one_that_a_train_is_left_in():
    asked = train(1, small.INTO_PADDINGTON)
    in_platform_2 = train(2, "PRTOBJP 0 - 2, ROYAOJN 1 - 2, PADTON 3-30 2 1, ROYAOJN 31 - -", -10 * 60)
    left_in_platform_1 = train(3, "PRTOBJP 0 - 2, ROYAOJN 1 - 2, PADTON 3 1 -", -40 * 60)
    taken_away = train(4, "PADTON 0 1 1, ROYAOJN 1 - 1, PRTOBJP 2½ - -", -20 * 60)

    def platform(*slots):
        return way_out(asked, slots).paths[0].switches

    assert platform(in_platform_2, left_in_platform_1, taken_away) == (Switch(2, "platform", "2", "1"),)
    assert platform(in_platform_2, left_in_platform_1) == (Switch(2, "platform", "2", "3"),)


def test_a_train_is_not_held_to_be_passed_where_no_platform_shows_a_loop():
    asked = train(1, "SLOUGH 0 - ML, MDNHEAD 5-6½ - ML, TWYFORD 12 - -")
    held = flexed(asked, 0, [Hold(1, "dwell", 8 * 60)])
    fast = train(2, "SLOUGH 0 2 ML, MDNHEAD 4 - ML, TWYFORD 9 1 -", 5 * 60)
    assert obstacles(held, held, [fast]) == []
    assert [finding.rule for finding in obstacles(held, asked, [fast])] == ["passed_at_a_stop"]


def test_a_dwell_under_the_minimum_is_lengthened():
    asked = train(1, "SLOUGH 0 2 ML, MDNHEAD 5-5 1 ML, TWYFORD 12 1 -")
    (path,) = way_out(asked, []).paths
    assert (path.shift, path.holds) == (0, (Hold(1, "dwell", 60),))
    assert obstacles(path.schedule, asked, []) == []


def test_a_breach_that_the_slot_already_had_does_not_stop_a_path():
    slot = train(1, "SLOUGH 0 2 ML, MDNHEAD 5-5 1 ML, TWYFORD 12 1 -", -HOURS_AWAY)
    asked = shifted(slot, HOURS_AWAY)
    paths = way_out(asked, [slot, train(2, small.MAIN)], AMEND).paths
    assert paths[0].holds == ()
    assert [finding.rule for finding in obstacles(paths[0].schedule, asked, [])] == ["dwell"]


def test_a_conflict_that_the_slot_already_had_does_not_stop_a_path():
    slots = [train(1, small.FAST), train(2, small.FAST, -90), train(3, small.FAST, 3 * 60)]
    asked = shifted(slots[0], 2 * 60)
    path = way_out(asked, slots, AMEND, window=2 * 60).paths[0]
    assert {finding.other_train for finding in obstacles(path.schedule, asked, slots)} == {"2A02"}
    assert way_out(asked, slots[1:], ADD, window=2 * 60).paths == ()


@pytest.mark.parametrize("budget", ["MAX_TRIALS", "MAX_STEPS"])
def test_a_search_that_is_cut_short_does_not_say_that_there_is_no_path(monkeypatch, budget):
    asked = train(1, small.MAIN)
    slower = flexed(asked, 30, [Hold(0, "pathing", 60)])
    slots = [as_close_as_can_be(slower, way, number) for way, number in ((-1, 8), (1, 9))]
    assert way_out(asked, slots, window=120).paths
    monkeypatch.setattr(search, budget, 0)
    way = way_out(asked, slots, window=120)
    assert (way.paths, way.cut_short) == ((), True)
    assert way.blocked[0].startswith("The search was cut short, so there may still be a path up to 2 min later.")


def test_where_there_is_no_path_each_train_in_the_way_is_named():
    slots = [train(2, small.MAIN, -120), train(3, small.MAIN, 120), train(4, small.MAIN, HOURS_AWAY)]
    way = way_out(train(1, small.MAIN), slots, window=120)
    assert way.paths == ()
    assert {(blocker.train, blocker.uid) for blocker in way.in_the_way} == {("2A02", "A00002"), ("2A03", "A00003")}
    assert WayOut.unpack(json.loads(json.dumps(way.pack()))) == way


def test_a_search_stored_by_the_first_release_opens():
    schedule = train(1, small.MAIN)
    way = WayOut.unpack([0, [[schedule.pack(), 60, [[1, "dwell", 30]], 0, ["A warning."]]], ["No earlier path."]])
    assert (way.is_outdated, way.blocked, way.paths[0].schedule) == (True, ("No earlier path.",), schedule)
    assert way.paths[0].in_words(RULES).startswith("Leaves 1 min later and arrives 1½ min later, with ½ min of dwell")
