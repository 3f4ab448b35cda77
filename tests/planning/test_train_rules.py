"""Lengths, allowances, pathing, codes and restrictions, and which trains a rule is for."""

from collections import Counter
from datetime import date, timedelta

import pytest

from planning import packs
from planning.checks import one_train
from planning.checks.findings import Report, Train
from planning.dates.running_dates import Dates, parse_days
from planning.errors import InputError
from planning.formats.timetable_file import read_timetable
from planning.rules.kinds import stations
from planning.rules.trains import parse_selector, selects
from tests.journeys import MONDAY, journey, run, verdict, with_rows

CCOS = packs.load(["ccos"])
WESTERN = packs.load(["western"])
BOTH = packs.load(["western", "heathrow"])
ERROR = "error"
WARNING = "warning"
UNCHECKED = "not checked"
PASSES = ""
CORE = "PADTLL 600", "BONDST 750"


def test_times_are_in_order_and_on_the_half_minute():
    def result(rule, times):
        return verdict(rule, CCOS, journey("9U01", "345", "PADTLL 600", f"BONDST {times}", "TOTCTRD 900"))

    assert [result("time_order", times) for times in ("570-780", "780-750", "750-930", "600-900")] == [ERROR] * 3 + [
        PASSES
    ]
    assert [result("half_minute", times) for times in ("745-780", "750-781", "751", "750-780")] == [ERROR] * 3 + [
        PASSES
    ]


@pytest.mark.parametrize(("at", "expected"), [(86_370, PASSES), (86_400, ERROR), (86_430, PASSES)])
def test_the_ccos_has_no_midnight(at, expected):
    assert (
        verdict("midnight", CCOS, journey("9U01", "345", "PADTLL 86100", f"BONDST {at}", "TOTCTRD 86700")) == expected
    )


def test_a_train_that_only_touches_the_end_of_a_route_is_not_under_its_rules():
    train = journey("1A01", "802", "ROYAOJN 86340", "PRTOBJP 86400", "LDBRKJ 86460", length_m=260)
    assert not {"midnight", "headcode", "train_length"} & {
        finding.rule for finding in run(packs.bundled(), train).findings
    }


@pytest.mark.parametrize(
    ("rule", "rules", "headcode", "load", "calls", "metres", "over"),
    [
        ("platform_length", CCOS, "9U01", "345", ("WBRNPKS 480", "PADTLL 600 platform=A"), 205, ERROR),
        ("platform_length", CCOS, "9U01", "345", ("WBRNPKS 480", "PADTLL 600"), 205, ERROR),
        ("platform_length", CCOS, "5U01", "345", ("WBRNPKS 480", "PADTLL 600"), 205, PASSES),
        ("platform_length", BOTH, "1T01", "387", ("HTRWT5S 480", "HTRWTM4 600 platform=1"), 200, ERROR),
        ("platform_length", BOTH, "9T01", "345", ("HTRWT5S 480", "HTRWTM4 600 platform=1"), 200, WARNING),
        ("loop_length", CCOS, "5P01", "345", ("PLMSEJ 480", "PLMSRS 600"), 247, ERROR),
        ("loop_length", CCOS, "6P01", "OTM", ("PLMSRS 480", "PLMSXCR 600 platform=9"), 150, ERROR),
        ("train_length", CCOS, "9U01", "345", CORE, 205, ERROR),
        ("train_length", CCOS, "5U01", "345", CORE, 374, ERROR),
        ("train_length", CCOS, "6P01", "OTM", CORE, 150, ERROR),
    ],
)
def test_lengths(rule, rules, headcode, load, calls, metres, over):
    trains = [journey(headcode, load, *calls, length_m=metres + step) for step in (-1, 0, 1)]
    assert [verdict(rule, rules, train) for train in trains] == [PASSES, PASSES, over]


def test_a_train_may_be_too_short_or_of_unknown_length():
    assert [verdict("train_length", CCOS, journey("6P01", "OTM", *CORE, length_m=metres)) for metres in (39, 41)] == [
        ERROR,
        "",
    ]
    assert [verdict("length", CCOS, journey("9U01", load, *CORE)) for load in ("387", "345")] == [UNCHECKED, PASSES]
    some_roads = journey("6P01", "D", "PLMSRS 480", "PLMSXCR 600", length_m=200, stock_class=66)
    assert verdict("length", CCOS, some_roads) == UNCHECKED


def test_engineering_allowances_are_indicative_and_may_stand_before_an_optional_point():
    def result(first, second=0, way=("ACTONW", "ACTONML", "LDBRKJ"), **more):
        calls = f"{way[0]} 600 engineering={first}", f"{way[1]} 660 engineering={second}", f"{way[2]} 900"
        return verdict("allowance", WESTERN, journey("1A01", "802", *calls, **more))

    assert [result(0.5), result(1), result(1.5), result(0, 1)] == [WARNING, PASSES, PASSES, PASSES]
    assert result(0, way=("PADTON", "PRTOBJP", "LDBRKJ")) == result(0, on=MONDAY + timedelta(6)) == PASSES


def test_an_adjustment_is_certainly_missing_only_where_the_srt_is_known():
    def result(rules, seconds, shown=0, platform=5, **more):
        calls = f"STHALL 600 adjustment={shown}", f"SLOUGH {600 + seconds} platform={platform}"
        return verdict("adjustment", rules, journey("2A01", "387", *calls, **more))

    assert [result(WESTERN, 420, shown) for shown in (0.5, 1, 1.5)] == [WARNING, PASSES, PASSES]
    assert [result(WESTERN, 420, platform=4), result(WESTERN, 420, format="cif")] == [PASSES, UNCHECKED]
    timed = with_rows(WESTERN, "kind=srt at=STHALL to=SLOUGH pattern=S-S timing_load=387 value=6")
    assert [result(timed, seconds, format="cif") for seconds in (390, 420, 450)] == [ERROR, PASSES, PASSES]


@pytest.mark.parametrize(
    ("pathing", "speed", "seconds"),
    [(2, 125, 60), (2.5, 100, 30), (3, 110, 90), (3.5, 80, 30), (4, 75, 30), (9, 125, 210), (2, 110, 0), (1.5, 125, 0)],
)
@pytest.mark.parametrize("pack", ["western", "nwc"])
def test_the_restart_table(pack, pathing, speed, seconds):
    def needs(shown):
        calls = f"STHALL 600 pathing={pathing}", f"SLOUGH 1500 adjustment={shown}s", "MDNHEAD 2100"
        found = run(ROUTES[pack], journey("1A01", "802", *calls, speed=speed)).findings
        return [
            (finding.severity, finding.required_seconds) for finding in found if finding.rule == "restart_allowance"
        ]

    assert needs(max(seconds - 30, 0)) == ([(WARNING, seconds)] if seconds else [])
    assert needs(seconds) == needs(seconds + 30) == []


_PLACES = enumerate(("STHALL", "SLOUGH", "MDNHEAD"))
ROUTES = {
    "western": WESTERN,
    "nwc": with_rows(
        packs.load(["nwc"]), *(f"kind=timing_point route=MD900 at={place} order={order}" for order, place in _PLACES)
    ),
}


@pytest.mark.parametrize("pack", ["western", "nwc"])
def test_freight_pathing_adds_up_between_stops(pack):
    def result(second, slough="1200", headcode="6A01"):
        calls = "STHALL 600 pathing=1", f"SLOUGH {slough} pathing={second}", "MDNHEAD 2100", "TWYFORD 2700"
        return verdict("freight_pathing", ROUTES[pack], journey(headcode, "1200", *calls))

    assert [result(0.5), result(1), result(1.5)] == [PASSES, PASSES, WARNING]
    assert result(1.5, "1200-1260") == result(1.5, headcode="1A01") == PASSES


@pytest.mark.parametrize(
    ("calls", "expected"),
    [
        (("ROYAOJN 600 pathing=0.5", "PADTON 720"), WARNING),
        (("HAYESAH 600 pathing=0.5", "HTRWAJN 720"), ERROR),
        (("ROYAOJN 600 engineering=1", "PADTON 720"), PASSES),
        (("PRTOBJP 480 pathing=1", "ROYAOJN 600", "PADTON 720"), PASSES),
        (("ROYAOJN 600 pathing=1", "PRTOBJP 720"), PASSES),
        (("PADTLL 480", "WBRNPKS 600 performance=1", "PRTOBJP 720"), ERROR),
        (("STHALL 600 pathing=1 line=ML", "STHALEJ 720"), ERROR),
        (("STHALL 600 pathing=1 line=RL", "STHALEJ 720"), PASSES),
        (("STHALL 600 pathing=1", "STHALEJ 720"), UNCHECKED),
    ],
)
def test_places_where_time_cannot_be_added(calls, expected):
    assert verdict("barred_allowance", WESTERN, journey("9T01", "345", *calls)) == expected


@pytest.mark.parametrize(
    ("codes", "category", "fault"),
    [
        ("T,-D", "OO", ""),
        ("-D,T", "OO", "T must come first"),
        ("T,C,A,X,K,W", "XX", ""),
        ("T,C,A,X,K,W,E", "XX", "there are over six"),
        ("T,C,C", "OO", "C is repeated"),
        ("T,OP", "OO", "T and OP cannot be shown together"),
        ("U,-U", "OO", ""),
        ("-U,-D", "EE", "-U and -D cannot be shown together"),
        ("N", "EE", "N is not for a train of category EE"),
        ("N", "", ""),
        ("KC", "BR", "KC is not for a train of category BR"),
        ("TF,K", "OO", "TF cannot be shown with K"),
        ("QQ", "OO", "QQ is not a listed code"),
    ],
)
def test_activity_codes(codes, category, fault):
    calls = "HTRWTJN 600", f"HTRWAPT 780-900 activities={codes}", "HTRWTM5 1200"
    found = run(BOTH, journey("9T01", "345", *calls, category=category)).findings
    assert [finding.problem for finding in found if finding.rule == "activity_code"] == (
        [f"Activity codes: {fault}"] if fault else []
    )


def test_the_ccos_asks_for_no_rm_and_a_new_headcode_on_reversing():
    train = journey("3Y37", "345", "PADTLL 600", "WBRNPKS 720-900 activities=RM", "PADTLL 1020")
    assert [verdict(rule, CCOS, train) for rule in ("activity_code", "restriction")] == [WARNING, WARNING]


@pytest.mark.parametrize(
    ("headcode", "stp", "expected"),
    [
        ("9U01", "P", PASSES),
        ("3Y37", "P", PASSES),
        ("2U01", "P", ERROR),
        ("0U01", "P", WARNING),
        ("9A01", "P", WARNING),
        ("9Z01", "P", ERROR),
        ("9Z01", "N", PASSES),
    ],
)
def test_ccos_headcodes(headcode, stp, expected):
    assert verdict("headcode", CCOS, journey(headcode, "345", *CORE, stp=stp)) == expected


def test_z_is_left_to_the_planner_where_the_file_does_not_say_that_the_train_is_permanent():
    calls = "PADTON 600", "ROYAOJN 660", "PRTOBJP 720"
    assert verdict("headcode", WESTERN, journey("1Z80", "802", *calls, stp="P")) == ERROR
    assert [note["clause"] for note in run(WESTERN, journey("1Z80", "802", *calls)).notes] == ["National 1.14.1"]


def test_sundays_need_a_schedule_of_their_own():
    def result(days, length=13):
        train = journey("1A01", "802", "PADTON 600", "ROYAOJN 660", days=days, until=MONDAY + timedelta(length))
        return verdict("days_code", WESTERN, train)

    assert [result("Daily"), result("SSuO"), result("EWD"), result("SuO"), result("Daily", 4)] == [WARNING] * 2 + [
        ""
    ] * 3


@pytest.mark.parametrize(("number", "code"), list(enumerate(("M", "T", "W", "Th", "F", "S", "Su"))))
def test_the_days_codes_of_the_three_tables(number, code):
    assert parse_days(f"{code}O").weekdays == {number}
    assert parse_days(f"{code}X").weekdays == parse_days("EWD").weekdays - {number} == set(range(6)) - {number}
    assert not parse_days(f"{code}O BHX").bank_holidays


def test_a_journey_ends_on_a_whole_minute_except_at_paddington():
    def result(end):
        return verdict("terminating_time", WESTERN, journey("2A01", "387", "STHALL 600", end))

    assert [result("SLOUGH 1230"), result("SLOUGH 1260"), result("PADTON 1230")] == [WARNING, PASSES, PASSES]


@pytest.mark.parametrize(
    ("load", "call", "expected"),
    [
        ("332", "platform=8", ERROR),
        ("332", "platform=7", PASSES),
        ("80210E", "platform=4 activities=-D", ERROR),
        ("80210E", "platform=4 activities=-U", PASSES),
        ("80210E", "platform=6 activities=-U", ERROR),
        ("802", "platform=6 activities=-U", UNCHECKED),
    ],
)
def test_station_working_at_paddington(load, call, expected):
    assert verdict("restriction", WESTERN, journey("1A01", load, "ROYAOJN 600", f"PADTON 720 {call}")) == expected


def test_a_train_cannot_reverse_at_paddington_under_one_headcode():
    train = journey("5A01", "387", "ROYAOJN 600", "PADTON 720-1500 platform=7", "ROYAOJN 1620")
    assert verdict("restriction", WESTERN, train) == ERROR


@pytest.mark.parametrize(
    ("load", "details", "yes", "no", "unknown"),
    [
        ("345", {"power": "E"}, "345 and EMU and up to 205 m", "hauled or DMU", "9 cars"),
        ("350", {"power": "E"}, "hauled and 350 t", "350 or EMU", "over 200 m"),
        ("350", {"power": "D"}, "hauled", "350", "5 cars"),
        ("T", {"power": "DMU"}, "165/166 and 16x and DMU", "387 or 15x", "165"),
        ("V", {"power": "DMU"}, "22x and 220/221", "DMU", "221"),
        ("802", {"power": "DMU"}, "80x", "DMU or EMU", "9-10 cars"),
        ("", {"power": "EMU", "speed": "110"}, "387 and EMU and 110 mph", "332", "4 cars"),
        ("", {"power": "EMU", "speed": "100"}, "EMU", "345 or 16x", "387"),
        ("", {"power": "HST"}, "HST", "hauled or 80x", "8 cars"),
        ("80210E", {}, "802 and 10 cars", "800", "125 mph"),
        ("387/110", {"length_m": "162"}, "387 and 8 cars", "12 cars", "permanent"),
        ("ZZZ", {}, "from PADTON and to SLOUGH/RDNGSTN and crossing ML to RL at ACTONW", "stopping at ACTONW", "EMU"),
    ],
)
def test_which_trains_a_rule_is_for(load, details, yes, no, unknown):
    train = journey("1A01", load, "PADTON 600 line=ML", "ACTONW 900 line=RL", "SLOUGH 1500", **details)
    answers = [selects(parse_selector(words.swapcase()), train, train.points[1]) for words in (yes, no, unknown)]
    assert answers == [True, False, None]


@pytest.mark.parametrize("typed", ["fast trains", "from", "345 and", "345 or " * 100 + "387"])
def test_a_selector_that_cannot_be_read_whole_is_refused(typed):
    with pytest.raises(InputError):
        parse_selector(typed)


@pytest.mark.parametrize(
    ("pack", "public", "expected"),
    [
        ("heathrow", "public_arrive=720", ERROR),
        ("heathrow", "public_arrive=780 public_depart=900", PASSES),
        ("heathrow", "public_arrive=840 public_depart=840", PASSES),
        ("heathrow", "public_depart=960", ERROR),
        ("western", "public_arrive=720", WARNING),
        ("western", "public_depart=960", ERROR),
    ],
)
def test_advertised_times(pack, public, expected):
    train = journey("9T01", "345", "HTRWTJN 600", f"HTRWAPT 780-900 {public}", "HTRWTM5 1200")
    assert verdict("advertised_time", BOTH if pack == "heathrow" else WESTERN, train) == expected


def test_every_place_in_these_rules_is_on_a_loaded_route():
    rules = packs.bundled()
    stated = [rule for kind in stations.KINDS for rule in rules.of_kind(kind.name) if rule.at]
    assert len(stated) > 400
    elsewhere = {(rule.kind, rule.at) for rule in stated if rule.at not in rules.geography.order.get(rule.route, {})}
    # BPLAN has these two loops, and the planning geography does not.
    assert elsewhere == {("loop_length", "STHAWLP"), ("loop_length", "PENCUPL")}


def test_the_great_western_day(shared):
    day = date(2020, 3, 20)
    path = shared / "data" / "cif" / "great-western-2020-03.cif"
    trains = [
        Train(schedule, schedule.dates & Dates.of([day])) for schedule in read_timetable([path], BOTH, day).schedules
    ]
    report = Report()
    for check in one_train.CHECKS:
        check.run([train for train in trains if train.dates], BOTH, report)
    errors = [finding for finding in report.findings if finding.severity == ERROR]
    elsewhere = Counter(finding.location for finding in errors if "GW103" not in finding.clause)
    assert (elsewhere.total(), elsewhere["BATHSPA"], elsewhere["NEATH"]) == (48, 3, 4)
    errors = [finding for finding in errors if "GW103" in finding.clause]
    places = {"DIDCOTP": 8, "RDNGSTN": 5, "EALINGB": 1, "TWYFORD": 1, "WDRYTON": 1}
    assert Counter((error.rule, error.location) for error in errors) == {
        ("dwell", place): count for place, count in places.items()
    }
    assert {error.required_seconds - error.actual_seconds for error in errors} == {30}
