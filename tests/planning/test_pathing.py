from dataclasses import replace
from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from planning import packs
from planning.checks.schedules import check_schedules
from planning.dates.running_dates import parse_days
from planning.drafting.timing_a_train import retimed, shifted
from planning.formats.schedule_sheet import read_schedules
from planning.pathing import Hold, Limits, WayOut, in_error, ways_out
from planning.pathing.paths import flexed
from planning.trains.schedule import TimingPoint, show_time
from planning.trains.slot_changes import ADD, AMEND, SlotChange
from tests.world import london
from tpr_workflow.demo import timetable
from tpr_workflow.demo.timetable import CORE

RULES = packs.load(["ccos"])
MONDAY = date(2026, 11, 2)


def train(number, departs, calls=CORE, first=MONDAY, days=1, dwell_at=None):
    if isinstance(departs, str):
        departs = int(departs[:2]) * 3600 + int(departs[3:5]) * 60 + 30 * departs.endswith("½")
    made = timetable.train(
        headcode=f"9W{number:02}",
        uid=f"W{number:05}",
        calls=calls,
        departs=departs,
        first=first,
        last=first + timedelta(days - 1),
    )
    return flexed(made, 0, [Hold(dwell_at[0], "dwell", dwell_at[1])]) if dwell_at else made


def errors(trains, against):
    return [finding for finding in check_schedules(trains, RULES, against).findings if finding.severity == "error"]


def way_out(asked, slots, action=ADD, **limits):
    (way,) = ways_out([SlotChange(action, asked)], [0], slots, RULES, Limits(**limits))
    return way


def shifts(way):
    return [path.shift for path in way.paths if not path.holds]


def test_the_nearest_paths_are_exactly_a_headway_either_side():
    way = way_out(train(1, "08:00½"), [train(2, "08:00")])
    assert [(path.times(), path.in_words(RULES)) for path in way.paths] == [
        ("Leave 08:02, arrive 08:15½", "The whole train 1½ min later."),
        ("Leave 07:58, arrive 08:11½", "The whole train 2½ min earlier."),
    ]
    assert way.blocked == ()
    assert WayOut.unpack(way.pack()) == way


def test_a_path_must_be_clear_on_every_date():
    slots = [train(2, "08:00", days=5), train(3, "08:03", first=MONDAY + timedelta(4))]
    assert shifts(way_out(train(1, "08:01", days=4), slots)) == [60, -180]
    assert shifts(way_out(train(1, "08:01", days=5), slots)) == [-180, 240]


def test_time_is_added_where_the_train_in_front_is_slow():
    slow = train(2, "08:00", dwell_at=(3, 60))
    nearest = way_out(train(1, "08:02"), [slow]).paths
    (held,) = [path for path in nearest if path.holds and path.arrival_shift > 0]
    assert (held.shift, held.arrival_shift) == (0, 60)
    assert errors([held.schedule], [slow]) == []


def test_time_is_added_where_no_whole_shift_fits():
    """Every gap is two headways wide and every train is slow, so only a train that is as slow fits."""
    slots = [flexed(train(10 + number, 7 * 3600 + number * 240), 0, [Hold(1, "pathing", 60)]) for number in range(30)]
    way = way_out(train(1, "08:01"), slots, window=600)
    assert shifts(way) == []
    assert [(path.shift, path.arrival_shift) for path in way.paths] == [(60, 120), (-180, -120)]
    assert all(errors([path.schedule], slots) == [] for path in way.paths)
    assert way_out(train(1, "08:01"), slots, window=600, most_added=30).paths == ()


def test_a_faster_train_is_slowed_to_fit_the_gap_on_either_side():
    slots = [train(10 + number, 7 * 3600 + 50 * 60 + number * 300) for number in range(6)]
    fast = flexed(train(1, "08:02"), 0, [Hold(index, "dwell", -30) for index in range(1, 5)])
    later, earlier = way_out(fast, slots, window=600).paths
    assert [(path.shift, path.arrival_shift) for path in (later, earlier)] == [(0, 120), (-240, -180)]
    assert "½ min of dwell at each of Bond Street (BONDST), Tottenham Court Road" in later.in_words(RULES)


def test_pathing_is_booked_as_an_allowance_and_moves_all_that_follows():
    asked = train(1, "08:00")
    moved = flexed(asked, -30, [Hold(1, "pathing", 60), Hold(3, "dwell", 30)])
    assert [new.left - old.left for old, new in zip(asked.points, moved.points, strict=True)] == [
        -30,
        -30,
        30,
        60,
        60,
        60,
    ]
    assert [point.pathing for point in moved.points] == [0, 60, 0, 0, 0, 0]
    assert [finding for finding in check_schedules([moved], RULES).findings if finding.rule.startswith("srt")] == []


def test_advertised_times_move_by_whole_minutes_and_never_promise_too_much():
    call = TimingPoint("BONDST", 600, 660, public_arrive=600, public_depart=660)
    moved = [retimed(call, seconds) for seconds in (30, 60, -30)]
    assert [(point.public_arrive, point.public_depart) for point in moved] == [(660, 660), (660, 720), (600, 600)]


def test_with_no_path_it_names_the_trains_in_the_way():
    slots = [train(10 + number, 7 * 3600 + 48 * 60 + number * 180) for number in range(9)]
    way = way_out(train(1, "08:00½"), slots, window=300)
    assert way.paths == ()
    later, earlier = way.blocked
    assert later.startswith("No later path was found within 5 min. In the way: as asked, 9W14 at Paddington (PADTLL); ")
    assert "min earlier, 9W13 at Paddington (PADTLL)" in earlier


def test_a_fault_that_no_retiming_cures_is_named():
    asked = train(1, "08:01")
    asked = replace(asked, points=(asked.points[0], *asked.points[2:]))
    way = way_out(asked, [train(2, "08:00")])
    assert way.paths == ()
    assert all(why.startswith("No retiming can cure this") for why in way.blocked)
    assert "Tottenham Court Road" in way.blocked[0]


def test_an_amendment_stays_on_its_dates_but_a_new_train_may_cross_midnight():
    slots = [train(2, "23:59", first=MONDAY - timedelta(1)), train(3, "00:02")]
    earlier = next(path for path in way_out(train(1, "00:01"), slots).paths if path.shift < 0).schedule
    assert (earlier.runs_from, show_time(earlier.points[0].left)) == (MONDAY - timedelta(1), "23:57")
    amended = way_out(train(1, "00:01"), slots, AMEND)
    assert min(shifts(amended)) > 0
    assert "cannot be moved across midnight" in amended.blocked[0]


def test_no_path_leaves_in_the_past():
    way = way_out(train(1, "08:01"), [train(2, "08:00")], not_before=london("2026-11-02 07:59"))
    assert shifts(way) == [60]
    assert "a time that has passed" in way.blocked[0]


def test_any_choice_of_paths_for_two_trains_fits_together():
    slots = [train(3, "08:00"), train(4, "08:05")]
    asked = [train(1, "08:01"), train(2, "08:04")]
    changes = [SlotChange(ADD, schedule) for schedule in asked]
    indexes = in_error(changes, errors(asked, slots))
    one, other = ways_out(changes, indexes, slots, RULES, Limits())
    assert len(one.paths) == len(other.paths) == 2
    assert all(errors([first.schedule, second.schedule], slots) == [] for first in one.paths for second in other.paths)


def test_the_slot_that_another_train_of_the_request_leaves_is_free():
    slots = [train(2, "08:00"), train(3, "08:02")]
    changes = [SlotChange(ADD, train(1, "08:01")), SlotChange(AMEND, train(3, "09:00"))]
    assert shifts(ways_out(changes, [0], slots, RULES, Limits())[0]) == [60, -180]


def test_the_real_conflict_on_the_elizabeth_line_has_a_way_out(elizabeth_line):
    slots = read_schedules(elizabeth_line.read_bytes(), RULES)
    asked = next(slot for slot in slots if slot.train == "9W12" and slot.points[0].left < 7 * 3600)
    way = way_out(asked, slots, AMEND)
    assert way.paths[0].lengthened == 30  # it is also under the SRT from Bond Street
    assert all(errors([path.schedule], slots) == [] for path in way.paths)


@settings(max_examples=15)
@given(st.randoms(use_true_random=True))
def test_every_path_passes_the_full_check_and_no_smaller_shift_does(random):
    def any_train(number, around):
        calls = random.choice([CORE, CORE[:3], CORE[1:], (CORE[0], CORE[3], CORE[5])])
        slow = random.choice([None, (1, 30), (1, 120)])
        made = train(number, 43200, calls, first=MONDAY + timedelta(random.randint(0, 2)), days=7, dwell_at=slow)
        return shifted(replace(made, days=parse_days(random.choice(["Daily", "SX", "ThO"]))), around - 43200)

    centre = random.choice([8 * 3600, 86400])
    window = 480
    slots = [any_train(number, centre + 30 * random.randint(-24, 24)) for number in range(2, random.randint(4, 10))]
    asked = any_train(1, centre + 30 * random.randint(-3, 3))
    slots.append(replace(shifted(asked, 30 * random.randint(-3, 3)), train="9W99", uid="W00099"))
    assert errors([asked], slots)

    way = way_out(asked, slots, window=window)
    for path in way.paths:
        assert errors([path.schedule], slots) == []
        assert path.distance[0] <= window
    for sign in (1, -1):
        clear = (
            sign * seconds
            for seconds in range(30, window + 1, 30)
            if not errors([shifted(asked, sign * seconds)], slots)
        )
        assert next((shift for shift in shifts(way) if shift * sign > 0), None) == next(clear, None)
    assert len(way.paths) + len(way.blocked) >= 2
