"""Running times learnt from a timetable. They are never SRTs."""

from dataclasses import replace
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning import packs
from planning.checks.files import Inputs
from planning.dates.running_dates import parse_days
from planning.formats.cif.writing import write_changes
from planning.formats.csv_export import write_schedules
from planning.formats.timetable_file import read_timetable
from planning.graph.axis import spaced
from planning.rules import Rules
from planning.rules.leg_srts import SrtLeg, legs_of
from planning.rules.loads import Traction
from planning.trains.booked_times import (
    BookedTime,
    BookedTimes,
    by_origin,
    like_tractions,
    pack,
    tally_schedules,
    unpack,
)
from planning.trains.schedule import Schedule, TimingPoint
from planning.trains.slot_changes import ADD, SlotChange
from tests.world import london

DAY = date(2027, 2, 10)
LEG = SrtLeg("AAA", "BBB", "S-S", Traction("387"))


def run(uid, seconds, load="387", day=DAY, **allowances):
    points = (
        TimingPoint("AAA", depart=36000, timing_load=load, **allowances),
        TimingPoint("BBB", arrive=36000 + seconds, timing_load=load),
    )
    return Schedule(
        train="2A01",
        uid=uid,
        operator="GW",
        runs_from=day,
        runs_to=day,
        days=parse_days("Daily"),
        points=points,
    )


def booked(*trains):
    return BookedTimes.from_tally(tally_schedules(trains))


def test_the_usual_time_is_the_commonest_net_of_allowances():
    times = booked(run("A", 180), run("B", 240, pathing=60), run("C", 150), run("D", 60, load="800"))
    assert times.of(LEG) == BookedTime(usual=180, least=150, trains=3)
    assert times.quickest("AAA", "BBB").least == 60
    assert times.of(LEG._replace(pattern="P-S")) is None
    assert times.of(SrtLeg("BBB", "AAA", "S-S", Traction("387"))) is None


def test_one_train_with_three_schedules_does_not_establish_a_time():
    times = booked(*(run("A", seconds, day=date(2027, 2, day)) for day, seconds in ((1, 180), (2, 150), (3, 180))))
    assert times.of(LEG) == BookedTime(usual=150, least=150, trains=1)
    assert not times.of(LEG).is_established


def test_a_bus_books_no_running_time():
    assert not tally_schedules([replace(run("A", 180), details=(("status", "B"),))])


@pytest.mark.parametrize(
    ("asked", "coded", "expected"),
    [
        (Traction("387"), ("", "EMU", "110"), True),
        (Traction("387"), ("", "EMU", "100"), False),
        (Traction("387", speed="90"), ("", "EMU", "110"), False),
        (Traction("166"), ("T", "DMU", "90"), True),
        (Traction("802"), ("802", "DMU", "125"), True),
        (Traction("802", power="DMU"), ("802", "EMU", "125"), False),
        (Traction("350"), ("350", "D", "75"), False),
        (Traction("66/1600"), ("1600", "D", "60"), True),
        (Traction("66/1600"), ("1600", "E", "60"), False),
        (Traction("66/1600"), ("1200", "D", "60"), False),
        (Traction(""), ("", "EMU", "110"), False),
    ],
)
def test_a_named_load_is_matched_to_its_codes_in_cif(asked, coded, expected):
    assert bool(like_tractions(asked, [Traction(*coded, is_cif=True)])) is expected


@st.composite
def trains(draw):
    time = draw(st.integers(0, 2879)) * 30
    places = draw(st.lists(st.sampled_from(["AAA", "BBB", "CCC", "DDD"]), min_size=2, max_size=4, unique=True))
    points = []
    for index, place in enumerate(places):
        is_last = index == len(places) - 1
        leg = {
            "timing_load": draw(st.sampled_from(["387", "800"])),
            "pathing": 0 if is_last else draw(st.sampled_from([0, 90])),
        }
        if index and not is_last and draw(st.booleans()):
            points.append(TimingPoint(place, passing=time, **leg))
        else:
            points.append(TimingPoint(place, arrive=time if index else None, depart=None if is_last else time, **leg))
        time += draw(st.integers(0, 6)) * 30
    return tuple(points), draw(st.sampled_from(["A00001", "A00002", "A00003"]))


@settings(max_examples=40)
@given(st.lists(trains(), min_size=1, max_size=8))
def test_cif_records_give_the_same_tally_as_the_schedules_built_from_them(tmp_path_factory, drawn):
    changes = [
        SlotChange(ADD, replace(run(uid, 0, day=date(2027, 2, day)), points=points))
        for day, (points, uid) in enumerate(drawn, 1)
    ]
    path = tmp_path_factory.getbasetemp() / "booked.cif"
    path.write_bytes(write_changes(changes, london("2026-10-05 10:00"))[0])
    timetable = read_timetable([path], Rules(), subjects=[])
    assert len(timetable.schedules) == len(changes)
    assert timetable.booked == tally_schedules(timetable.schedules)


def test_a_tally_is_stored_whole():
    tally = tally_schedules([run("A", 180), run("B", 180), run("C", 60, load="800")])
    assert unpack("AAA", pack(tally)) == tally


def test_checking_against_a_file_learns_from_all_its_days(tmp_path):
    (tmp_path / "one.csv").write_bytes(write_schedules([run("Z", 60)]))
    others = [SlotChange(ADD, run(f"A0000{number}", 180, day=date(2027, 6, 1))) for number in range(3)]
    (tmp_path / "all.cif").write_bytes(write_changes(others, london("2026-10-05 10:00"))[0])
    inputs = Inputs.read([tmp_path / "one.csv"], [tmp_path / "all.cif"], Rules(), DAY)
    assert inputs.against == []
    assert inputs.rules.booked.quickest("AAA", "BBB") == BookedTime(usual=180, least=180, trains=3)


def test_an_impossible_leg_does_not_squeeze_the_graph():
    rules = Rules(booked=booked(run("A", 300), run("B", 300)))
    axis = spaced([("AAA",), ("BBB",)], [run("Z", 60)], rules)
    assert (axis.positions, axis.spacing) == ((0, 300), "booked running time")


def test_three_other_trains_give_a_time_for_most_legs_of_the_great_western_timetable(shared):
    path = shared / "data" / "cif" / "great-western-2020-03.cif"
    timetable = read_timetable([path], packs.bundled(), subjects=[])
    everyone = by_origin(timetable.booked)
    legs = known = usual = quicker = 0
    for uid in {train.uid for train in timetable.schedules if train.by_rail}:
        own = [train for train in timetable.schedules if train.uid == uid]
        mine = tally_schedules(own)
        others = BookedTimes(lambda origin, mine=mine: everyone[origin] - mine)
        for start, end, leg in (each for train in own for each in legs_of(train)):
            legs += 1
            if (time := others.of(leg)) and time.is_established:
                known += 1
                usual += end.reached - start.left - start.allowances == time.usual
                quicker += end.reached - start.left - start.allowances < time.least
    assert legs == 24_093
    assert (round(100 * known / legs, 1), round(100 * usual / known), quicker) == (95.5, 95, 18)
