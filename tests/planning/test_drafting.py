"""Building a train from its calls, and changing one."""

from dataclasses import replace
from datetime import date
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning import packs
from planning.checks.schedules import check_schedules
from planning.dates.running_dates import parse_days
from planning.drafting.building import Outline, build_train, how_timed
from planning.drafting.editing import RowEdit, edited, repeated, with_timing_load
from planning.drafting.journeys import calls_of
from planning.drafting.like_trains import between
from planning.drafting.places import Directory, settle
from planning.drafting.points import running_time
from planning.drafting.surroundings import Surroundings
from planning.drafting.timing_a_train import stretched
from planning.errors import InputError
from planning.formats.bplan.files import with_files
from planning.formats.cells import parse_time
from planning.formats.timetable_file import read_timetable
from planning.rules import Rule
from planning.trains.booked_times import BookedTimes
from planning.trains.schedule import Schedule, TimingPoint, show_time
from planning.trains.windows import Windows
from tpr_workflow.demo import western_srts, western_timetable
from tpr_workflow.demo.western_services import CLASS_387

DAY = date(2027, 2, 10)
STATIONS = ["PADTON", "EALINGB", "STHALL", "HAYESAH", "WDRYTON", "SLOUGH", "MDNHEAD", "TWYFORD", "RDNGSTN", "DIDCOTP"]


def among(rules, trains):
    def through(groups, day, seconds):
        sections = [(one, other) for ends in pairwise(groups) for one in ends[0] for other in ends[1]]
        return [train for train in trains if any(between(train, *section) for section in sections)][::3]

    return Surroundings(rules, through, lambda train: list(filter(Windows.near([train], rules).hold, trains)))


@cache
def demo():
    return among(western_srts.rules(), western_timetable.working_timetable(DAY, date(2027, 2, 13)))


@pytest.fixture(scope="module")
def great_western(shared):
    timetable = read_timetable([shared / "data" / "cif" / "great-western-2020-03.cif"], packs.bundled(), subjects=[])
    rules = replace(packs.bundled(), names=timetable.names, booked=BookedTimes.from_tally(timetable.booked))
    return among(rules, timetable.schedules)


def heading(departs="10:15", load="387", day=DAY, details=CLASS_387.details):
    origin = TimingPoint("", depart=parse_time(departs), timing_load=load)
    return Schedule(
        train="",
        uid="",
        operator="GW",
        runs_from=day,
        runs_to=day,
        days=parse_days("Daily"),
        points=(origin,),
        details=tuple(sorted(details.items())),
    )


def built(calls, surroundings=None, dwell=None, platforms=(), **about):
    surroundings = surroundings or demo()
    train = heading(**about)
    return build_train(Outline(train, settle(calls.split(","), train, surroundings), dwell, platforms), surroundings)


def found(train, surroundings=None):
    return [finding.message for finding in check_schedules([train], (surroundings or demo()).rules).findings]


def at(train, place):
    return next(point for point in train.points if point.location == place)


def row(train, tiploc, **changes):
    return RowEdit(train.points.index(at(train, tiploc)), **changes)


def test_two_calls_give_the_timing_points_lines_platforms_and_allowances_of_like_trains():
    train = built("Paddington, Reading")
    assert [point.location for point in train.points] == [
        *("PADTON", "ROYAOJN", "PRTOBJP", "LDBRKJ", "ACTONW", "STHALL"),
        *("HTRWAJN", "SLOUGH", "MDNHEAD", "TWYFORD", "RDNGKBJ", "RDNGSTN"),
    ]
    assert (train.train, at(train, "SLOUGH").line, at(train, "TWYFORD").engineering) == ("2Z42", "ML", 60)
    # Western 2.1 asks for a platform of a train that passes Slough or Maidenhead, and of no other on the way.
    assert [point.location for point in train.points if point.platform] == ["PADTON", "SLOUGH", "MDNHEAD", "RDNGSTN"]
    assert (found(train), how_timed(train, demo().rules)) == ([], "")


@settings(max_examples=25)
@given(st.sets(st.sampled_from(STATIONS[1:-1]), max_size=5), st.booleans(), st.integers(0, 2700))
def test_whatever_is_built_passes_its_own_checks(calls, is_up, half_minutes):
    calls = [place for place in STATIONS if place in {*calls, "PADTON", "DIDCOTP"}][:: -1 if is_up else 1]
    alone = replace(demo(), neighbours=lambda train: ())
    train = built(",".join(calls), alone, departs=show_time(60 + half_minutes * 30))
    assert (calls_of(train), found(train)) == (calls, [])
    assert all(point.platform for point in train.points if point.stops)


def test_a_dwell_is_raised_to_the_minimum_unless_the_planner_gives_it():
    rule = Rule("dwell", route="GW103", at="SLOUGH", value=150, clause="Western 5.3")
    longer = replace(demo(), rules=demo().rules.changed([rule]))
    call = at(built("Paddington, Slough, Reading", longer), "SLOUGH")
    typed = at(built("Paddington, Slough, Reading", longer, dwell=60), "SLOUGH")
    assert (call.left - call.reached, typed.left - typed.reached) == (150, 60)


@pytest.mark.parametrize(
    ("place_changed", "new_place", "message"),
    [("RDNGSTN", "PADTON", "Give another destination"), ("PADTON", "RDNGSTN", "Give another origin")],
)
def test_one_end_of_a_train_cannot_be_moved_to_the_other(place_changed, new_place, message):
    train = built("Paddington, Slough, Reading")
    with pytest.raises(InputError, match=message):
        edited(train, [row(train, place_changed, place=new_place)], [], demo())


def test_a_typed_platform_is_for_stops_and_not_for_passes():
    train = built("Paddington, Reading", platforms=["10", "10"])
    assert [(point.location, point.platform) for point in train.points if point.platform] == [
        ("PADTON", "10"),
        ("SLOUGH", "2"),
        ("MDNHEAD", "1"),
        ("RDNGSTN", "10"),
    ]


@pytest.mark.parametrize(("day", "seconds"), [(date(2027, 1, 13), 150), (date(2027, 5, 19), 240)])
def test_a_train_takes_the_srt_of_its_own_dates(day, seconds):
    terms = {"pattern": "S-S", "timing_load": "345"}
    from_may = Rule("srt", at="PADTLL", to="BONDST", value=240, terms=terms, case="TPR-1", starts=date(2027, 5, 16))
    rules = packs.bundled().changed([from_may])
    train = built("Paddington, Bond Street", Surroundings(rules), load="345", day=day, details={})
    assert running_time(train, 0) == running_time(stretched(train, rules), 0) == seconds


def test_a_train_over_a_change_of_srt_takes_the_longer():
    terms = {"pattern": "S-S", "timing_load": "345"}
    from_may = Rule("srt", at="PADTLL", to="BONDST", value=60, terms=terms, case="TPR-1", starts=date(2027, 5, 16))
    train = replace(heading(load="345", details={}), runs_to=date(2027, 6, 1))
    surroundings = Surroundings(packs.bundled().changed([from_may]))
    assert running_time(build_train(Outline(train, ["PADTLL", "BONDST"]), surroundings), 0) == 150


def test_with_bplan_and_no_timetable_the_lines_come_from_the_srts(shared):
    rules = with_files(packs.bundled(), [shared / "cases" / "tovr" / "stopper-tlk.tsv"], print)
    calls = "Paddington,Ealing Broadway,Southall,Hayes & Harlington,West Drayton,Slough,Maidenhead,Twyford,Reading"
    train = built(calls, Surroundings(rules), platforms=["10", "3", "3", "3", "3", "4", "3", "3", "12"])
    assert [point.line for point in train.points] == ["4"] * 3 + ["RL"] * 10 + ["DRL", ""]
    assert found(train, Surroundings(rules)) == []


def test_with_no_srts_a_train_takes_booked_times_and_says_so(great_western):
    train = built("Paddington, Reading", great_western, day=date(2020, 3, 20))
    assert running_time(train, train.points.index(at(train, "HTRWAJN"))) == 240
    assert how_timed(train, great_western.rules) == (
        "With no SRT loaded, the timetable's usual booked time is used for 11 legs."
    )
    assert found(train, great_western) == []


def test_a_time_borrowed_from_other_trains_is_called_an_estimate(great_western):
    train = built("Acton West, Slough", great_western, load="66/1600", details={}, day=date(2020, 3, 20))
    assert "The time of 3 legs is only an estimate" in how_timed(train, great_western.rules)


def test_a_train_that_runs_through_is_not_put_in_a_bay(great_western):
    train = built("Paddington, Southall, Hayes & Harlington, Slough", great_western, day=date(2020, 3, 20))
    assert at(train, "HAYESAH").platform == "3"


def test_a_platform_that_is_in_use_is_passed_over():
    usual = built("Paddington, Reading")
    standing = replace(
        usual, train="5A00", uid="A1", points=(replace(usual.points[-1], depart=usual.points[-1].left + 900),)
    )
    before = TimingPoint("RDNGKBJ", passing=usual.points[-1].left - 1200, line="DML")
    after = TimingPoint("RDNGHLJ", passing=usual.points[-1].left + 1000)
    standing = replace(standing, points=(before, replace(standing.points[0], arrive=before.left + 120), after))
    train = built("Paddington, Reading", replace(demo(), neighbours=lambda train: [standing]))
    assert train.points[-1].platform not in ("", usual.points[-1].platform)


@pytest.mark.parametrize(
    ("typed", "load", "expected"),
    [
        ("Paddington,Reading", "387", ["PADTON", "RDNGSTN"]),
        ("Paddington,Bond Street", "345", ["PADTLL", "BONDST"]),
        ("didcot,Hayes,paddington", "387", ["DIDCOTP", "HAYESAH", "PADTON"]),
        ("Slough (SLOUGH), padton", "387", ["SLOUGH", "PADTON"]),
    ],
)
def test_the_rest_of_the_journey_settles_a_name(typed, load, expected):
    assert settle(typed.split(","), heading(load=load), demo()) == expected


def test_every_place_that_cannot_be_settled_is_named_at_once():
    with pytest.raises(InputError) as caught:
        settle(["Slouhg", "Bristol"], heading(), demo())
    first, second = caught.value.problems
    assert first.endswith("is not a place in the loaded rules, BPLAN or timetable. Did you mean Slough (SLOUGH)?")
    assert "could be Bristol Parkway (BRSTPWY) or Bristol Temple Meads (BRSTLTM)" in second


def test_a_name_that_fits_two_stations_on_the_way_is_never_guessed():
    with pytest.raises(InputError, match=r"could be Ealing Broadway \(EALINGB\) or West Ealing"):
        settle(["Paddington", "Ealing", "Slough"], heading(), demo())


def test_places_complete_from_everything_loaded_with_those_on_the_way_first():
    directory = Directory(replace(packs.bundled(), names={"BRGHTN": "Brighton"}))
    assert directory.completions("brigh")[0] == "BRGHTN"
    assert directory.completions("padd", near=["RDNGSTN"])[0] == "PADTON"
    assert directory.completions("padd", near=["BONDST"])[0] == "PADTLL"
    assert directory.completions("  ") == []


@cache
def semi_fast():
    return built("Paddington, Slough, Reading")


@given(st.integers(0, 10), st.integers(-4, 40))
def test_change_one_time_and_the_later_ones_follow(index, half_minutes):
    train = semi_fast()
    seconds = half_minutes * 30
    after = edited(train, [RowEdit(index, leaves=train.points[index].left + seconds)], [], demo())
    moved = [new.left - old.left for old, new in zip(train.points, after.points, strict=True)]
    assert moved == [0] * index + [seconds] * (len(moved) - index)
    if index and train.points[index].stops:
        assert after.points[index].arrive == train.points[index].arrive


def test_a_later_arrival_keeps_the_dwell_and_an_allowance_moves_what_follows():
    train = semi_fast()
    slough = at(train, "SLOUGH")
    after = edited(train, [row(train, "SLOUGH", arrives=slough.arrive + 60, allowances={"pathing": 90})], [], demo())
    assert at(after, "SLOUGH").depart == slough.depart + 60
    assert after.points[-1].arrive == train.points[-1].arrive + 150


def test_times_follow_across_midnight():
    train = edited(semi_fast(), [RowEdit(0, leaves=parse_time("23:50"))], [], demo())
    after = edited(train, [row(train, "SLOUGH", leaves=parse_time("00:20"))], [], demo())
    assert (after.runs_from, at(after, "SLOUGH").depart) == (DAY, 86400 + 1200)


@pytest.mark.parametrize(
    ("edit", "new_calls", "calls"),
    [
        ({"tiploc": "MDNHEAD", "stops": True}, [], "PADTON SLOUGH MDNHEAD RDNGSTN"),
        ({"tiploc": "SLOUGH", "stops": False}, [], "PADTON RDNGSTN"),
        ({"tiploc": "RDNGSTN", "place": "MDNHEAD"}, [], "PADTON SLOUGH MDNHEAD"),
        ({"tiploc": "RDNGSTN", "place": "DIDCOTP"}, [], "PADTON SLOUGH RDNGSTN DIDCOTP"),
        ({"tiploc": "PADTON", "place": "SLOUGH"}, [], "SLOUGH RDNGSTN"),
        ({"tiploc": "PADTON"}, ["TWYFORD", "DIDCOTP"], "PADTON SLOUGH TWYFORD RDNGSTN DIDCOTP"),
    ],
)
def test_a_change_of_calls_is_timed_so_as_to_pass_the_checks(edit, new_calls, calls):
    after = edited(semi_fast(), [row(semi_fast(), **edit)], new_calls, demo())
    assert (" ".join(calls_of(after)), found(after)) == (calls, [])


def test_a_new_origin_leaves_the_rest_of_the_journey_as_it_was():
    short = edited(semi_fast(), [RowEdit(0, place="SLOUGH")], [], demo())
    again = edited(short, [], ["PADTON"], demo())
    assert calls_of(again) == ["PADTON", "SLOUGH", "RDNGSTN"]
    assert at(again, "RDNGSTN").arrive == at(short, "RDNGSTN").arrive == at(semi_fast(), "RDNGSTN").arrive


def test_a_breach_that_the_train_already_had_is_left_as_it_is():
    train = semi_fast()
    short = edited(train, [row(train, "SLOUGH", leaves=at(train, "SLOUGH").arrive)], [], demo())
    after = edited(short, [row(short, "TWYFORD", stops=True)], [], demo())
    assert at(after, "SLOUGH").depart == at(after, "SLOUGH").arrive


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 14), st.sampled_from([True, False, "", *STATIONS])), min_size=1, max_size=3))
def test_any_change_of_places_gives_a_whole_schedule_or_a_reason(edits):
    train = semi_fast()
    rows = {index % len(train.points): change for index, change in edits}
    rows = [
        RowEdit(index, **{"stops" if isinstance(rows[index], bool) else "place": rows[index]}) for index in sorted(rows)
    ]
    try:
        after = edited(train, rows, [], demo())
    except InputError as error:
        assert "already stops" in str(error) or "needs an origin" in str(error)
        return
    first, *between_them, last = after.points
    assert (first.arrive, first.passing, last.depart, last.passing) == (None, None, None, None)
    assert all((point.arrive is None) == (point.depart is None) != point.stops for point in between_them)
    assert all(one.reached <= one.left <= other.reached for one, other in pairwise(after.points))


def test_another_timing_load_retimes_the_train_but_another_name_for_its_own_does_not(great_western):
    slower = with_timing_load(semi_fast(), "345", demo())
    assert slower.points[-1].arrive > semi_fast().points[-1].arrive
    assert found(slower) == []
    through = great_western.trains_through((frozenset(["PADTON"]), frozenset(["RDNGSTN"])), DAY, 0)
    coded = next(train for train in through if train.detail("speed") == "110")
    assert with_timing_load(coded, "387", great_western) is coded


def test_repeats_take_free_headcodes_and_move_to_the_next_day_after_midnight():
    late = edited(semi_fast(), [RowEdit(0, leaves=parse_time("23:00"))], [], demo())
    trains = repeated(replace(late, train="2Z14"), every=1800, in_all=3, taken={"2Z15"})
    assert [(train.train, train.runs_from.day, show_time(train.points[0].left)) for train in trains] == [
        ("2Z14", 10, "23:00"),
        ("2Z16", 10, "23:30"),
        ("2Z17", 11, "00:00"),
    ]
