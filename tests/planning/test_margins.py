from dataclasses import replace
from datetime import timedelta

import pytest

from planning import packs
from planning.checks.findings import Report, Train
from planning.checks.two_trains import capacity
from planning.errors import InputError
from planning.rules.moves import movement, parse_move
from tests.journeys import MONDAY, journey, linked, with_rows
from tests.pairs import at, found, holds, run

WESTERN = packs.load(["western", "heathrow"])
CCOS = packs.load(["ccos"])


def arriving(place, origin, platform="", line="", headcode="1A01", **details):
    """Each of these is at `place` at 1,000 seconds."""
    return journey(headcode, "", f"{origin} 880 line={line}", f"{place} 1000 platform={platform}", **details)


def leaving(place, destination, platform="", line="", headcode="1A01", **details):
    return journey(headcode, "", f"{place} 1000 platform={platform} line={line}", f"{destination} 1120", **details)


def passing(place, origin, destination, off="", onto="", headcode="1A01", **details):
    calls = f"{origin} 940 line={off}", f"{place} 1000 line={onto}", f"{destination} 1060"
    return journey(headcode, "", *calls, **details)


@pytest.mark.parametrize(
    ("place", "out_to", "in_from", "platform", "seconds"),
    [
        ("BONDST", "TOTCTRD", "PADTLL", "A", 60),
        ("ABWDXR", "PLMSEJ", "PLMSEJ", "3", 120),
        ("PLMSRS", "PLMSEJ", "PLMSEJ", "A", 180),
        ("PADTON", "ROYAOJN", "ROYAOJN", "12", 240),
        ("RDNGSTN", "RDNGHLJ", "RDNGKBJ", "9", 180),
        ("RDNGSTN", "RDNGKBJ", "RDNGKBJ", "15", 240),
        ("DIDCOTP", "WANTRD", "GORASTR", "1", 240),
        ("DIDCOTP", "DIDCTEJ", "DIDCTEJ", "4", 300),
        ("TWYFORD", "MDNHEAD", "MDNHEAD", "4", 300),
        ("HTRWAPT", "HTRWTM5", "HTRWTJN", "1", 120),
        ("HTRWAPT", "HTRWTM5", "HTRWTM4", "1", 210),
        ("HTRWTM5", "HTRWAPT", "HTRWAPT", "3", 120),
        # Slough has no value, so the platform end margin and the non-stop headway stand in.
        ("SLOUGH", "LANGLEY", "LANGLEY", "5", 180),
        ("SLOUGH", "MDNHEAD", "LANGLEY", "4", 120),
    ],
)
def test_platform_reoccupation(place, out_to, in_from, platform, seconds):
    rules = CCOS if place in CCOS.geography.routes_at else WESTERN
    first = leaving(place, out_to, platform)
    holds(seconds, rules, first, arriving(place, in_from, platform, "ML" if place == "SLOUGH" else ""), "reoccupation")
    assert found(rules, first, arriving(place, in_from, "2"), 30, "reoccupation") == []


def test_reoccupation_that_the_rules_or_the_schedules_leave_in_doubt():
    pair = leaving("PADTON", "ROYAOJN", "1"), arriving("PADTON", "ROYAOJN", "1")
    assert [found(WESTERN, *pair, gap, "reoccupation") for gap in (210, 240, 300)] == [
        [("error", 240)],
        [("warning", 300)],
        [],
    ]
    halves = [
        leaving("RDNGSTN", "RDNGHLJ", "8A"),
        *(arriving("RDNGSTN", "RDNGKBJ", platform) for platform in ("8", "8B")),
    ]
    assert [found(WESTERN, halves[0], second, 60) for second in halves[1:]] == [[("warning", 180)], []]
    report = run(CCOS, at(0, leaving("ABWDXR", "PLMSEJ")), at(60, arriving("ABWDXR", "PLMSEJ"), "9U02"))
    assert (report.findings, [item["rule"] for item in report.not_checked]) == ([], ["reoccupation"])


def test_a_platform_that_is_still_occupied():
    def calling(after, activities="T"):
        stand = f"RDNGSTN 1000-1300 platform=9 activities={activities}"
        return journey("1A01", "", "RDNGKBJ 900 line=DML", stand, f"{after} 1400")

    seconds = calling("RDNGHLJ"), calling("RDNGKBJ"), calling("RDNGHLJ", "-U")
    assert [found(WESTERN, calling("RDNGHLJ"), second, 240, "reoccupation") for second in seconds] == [
        [("error", 180)],
        [("warning", 180)],
        [],
    ]


@pytest.mark.parametrize(
    ("first", "second", "seconds"),
    [
        (leaving("PADTON", "ROYAOJN", "1", "2"), arriving("PADTON", "ROYAOJN", "2", "2"), 240),
        (arriving("PADTON", "ROYAOJN", "2", "2"), leaving("PADTON", "ROYAOJN", "1", "2"), 60),
        (leaving("SLOUGH", "LANGLEY", "5", "RL"), arriving("SLOUGH", "LANGLEY", "4", "URL"), 180),
        (leaving("RDNGSTN", "REDGWJN", "14", "RL"), arriving("RDNGSTN", "REDGWJN", "12", "RL"), 240),
        (leaving("RDNGSTN", "RDNGORJ", "8"), arriving("RDNGSTN", "RDNGORJ", "2"), 300),
        (leaving("RDNGSTN", "RDNGORJ", "8", "", "6A01", length_m=600), arriving("RDNGSTN", "RDNGORJ", "2"), 360),
        (arriving("RDNGSTN", "RDNGKBJ", "9", "DML"), leaving("RDNGSTN", "RDNGKBJ", "8", "UML"), 60),
        (leaving("HTRWTM5", "HTRWAPT", "3"), arriving("HTRWTM5", "HTRWAPT", "4"), 120),
        (*[leaving("PADTON", "ROYAOJN", "12", "4", "2A01", power="EMU")] * 2, 300),
    ],
)
def test_platform_end_margins(first, second, seconds):
    (place,) = {point.location for train in (first, second) for point in train.points if point.left == 1000}
    holds(
        seconds=seconds,
        rules=WESTERN,
        first=first,
        second=second,
        rule="platform_end",
        place=place,
    )


def test_parallel_moves_have_no_margin_and_an_assumed_layout_only_warns():
    out = leaving("PADTON", "ROYAOJN", "4", "2")
    assert found(WESTERN, out, arriving("PADTON", "ROYAOJN", "8", "3"), 60) == []
    assert found(WESTERN, out, arriving("PADTON", "ROYAOJN", "2", "3"), 60) == [("warning", 240)]
    assert found(WESTERN, arriving("HTRWTM4", "HTRWAPT", "1"), leaving("HTRWTM4", "HTRWAPT", "2"), 0) == []


def test_a_margin_timed_at_two_places():
    crossing = passing("DIDCTEJ", "GORASTR", "DIDCOTP", "ML", "RL")
    holds(120, WESTERN, crossing, passing("DIDCOTP", "WANTRD", "GORASTR", "", "ML"), "junction_margin")
    assert found(WESTERN, crossing, passing("DIDCOTP", "WANTRD", "GORASTR", "", "RL"), 60, "junction_margin") == []


def ladbroke_grove(**first):
    down = passing("LDBRKJ", "PRTOBJP", "ACTONW", "3", "ML", **first)
    return down, passing("LDBRKJ", "ACTONW", "PRTOBJP", "ML", "3")


@pytest.mark.parametrize(
    ("mph", "first", "seconds"),
    [
        (10, {"cars": 10}, 240),
        (25, {"cars": 4}, 180),
        (40, {"cars": 4}, 150),
        (5, {"headcode": "0A01"}, 240),
        (15, {"headcode": "6A01", "length_m": 300}, 240),
        (5, {"headcode": "6A01", "length_m": 600}, 570),
    ],
)
def test_the_matrix_of_length_and_speed(mph, first, seconds):
    rules = with_rows(WESTERN, f"kind=junction_speed at=LDBRKJ value={mph}")
    holds(seconds, rules, *ladbroke_grove(**first), "junction_margin")


def test_the_matrix_with_an_unknown_speed_or_length():
    holds(150, WESTERN, *ladbroke_grove(cars=10), "junction_margin")
    down, up = ladbroke_grove()
    assert "junction speed" in str(run(WESTERN, at(0, down), at(180, up, "1A02")).not_checked)
    slow = with_rows(WESTERN, "kind=junction_speed at=LDBRKJ value=10")
    assert [found(slow, down, up, gap) for gap in (180, 210, 240)] == [[("error", 210)], [("warning", 240)], []]


@pytest.mark.parametrize(("second_headcode", "seconds"), [("1A02", 180), ("6A02", 300)])
def test_a_matrix_may_have_a_row_for_each_kind_of_second_train(second_headcode, seconds):
    rules = with_rows(
        WESTERN,
        "kind=junction_speed at=LDBRKJ value=25",
        "kind=junction_margin route=GW103 at=LDBRKJ trains=freight speed=25 value=5",
        "kind=junction_margin route=GW103 at=LDBRKJ trains=passenger speed=25 value=3",
    )
    down, up = ladbroke_grove()
    holds(seconds, rules, down, replace(up, train=second_headcode), "junction_margin")


def test_a_standard_value_only_warns_where_the_places_own_are_not_loaded():
    pair = arriving("EVESHAM", "PERSHOR", "2"), leaving("EVESHAM", "PERSHOR", "1")
    holds(60, WESTERN, *pair, "platform_end", severity="warning")
    assert found(WESTERN, *pair, 0, "platform_end") == found(WESTERN, *pair[::-1], 0, "platform_end") != []
    holds(60, with_rows(WESTERN, "kind=local_rules route=GW310 loaded=yes"), *pair, "platform_end")


def test_the_nwc_values_apply_to_md9_routes():
    rows = [
        f"kind=timing_point route=MD910 at={place} order={order}" for order, place in enumerate(("AAA", "BBB", "CCC"))
    ]
    rules = with_rows(packs.load(["nwc"]), *rows, "kind=local_rules route=MD910 loaded=yes")
    holds(
        seconds=180,
        rules=rules,
        first=leaving("BBB", "CCC", "1", "UM"),
        second=arriving("BBB", "CCC", "2", "UM"),
        rule="platform_end",
        place="BBB",
    )
    pair = passing("BBB", "AAA", "CCC", "DM", "UM", cars=8), passing("BBB", "CCC", "AAA", "UM", "UM")
    holds(150, rules, *pair, "junction_margin", "BBB", severity="warning")  # its column headings are inferred


def test_a_stated_margin_replaces_the_headway_and_otherwise_the_headway_applies():
    east, south = (passing("SPNYGNJ", origin, "WCHAPXR") for origin in ("PUDGMLL", "CANWHRF"))
    holds(
        seconds=90,
        rules=CCOS,
        first=east,
        second=south,
        rule=None,
        place="SPNYGNJ",
    )
    holds(
        seconds=120,
        rules=CCOS,
        first=east,
        second=east,
        rule=None,
        place="SPNYGNJ",
    )
    main, airport = (passing("HTRWAJN", "STHALL", end, "ML", "ML") for end in ("SLOUGH", "HTRWTJN"))
    holds(
        seconds=120,
        rules=WESTERN,
        first=main,
        second=airport,
        rule="headway",
        place="HTRWAJN",
    )
    stated = with_rows(WESTERN, "kind=junction_margin at=HTRWAJN between=diverging moves value=1.5")
    holds(
        seconds=90,
        rules=stated,
        first=main,
        second=airport,
        rule=None,
        place="HTRWAJN",
    )


def test_opposing_moves_on_one_line():
    east = leaving("BONDST", "TOTCTRD", line="WB")
    holds(120, CCOS, east, leaving("TOTCTRD", "BONDST"), "opposing_move")
    assert found(CCOS, leaving("BONDST", "TOTCTRD"), leaving("TOTCTRD", "BONDST"), 30) == []


def test_a_single_line_excludes_opposing_trains_but_not_following_ones():
    down = leaving("HTRWAPT", "HTRWTM4")
    up = leaving("HTRWTM4", "HTRWAPT")
    holds(120, WESTERN, down, up, "single_line")
    assert found(WESTERN, down, down, 60, "single_line") == []
    assert found(WESTERN, down, leaving("HTRWTM5", "HTRWAPT"), 60, "single_line") == []


def test_a_train_at_the_dead_end_is_still_in_a_one_train_section():
    def severities(*trains):
        timed = [at(seconds, train, f"2W0{number}") for number, (seconds, train) in enumerate(trains)]
        return [
            (finding.severity, finding.train)
            for finding in run(WESTERN, *timed).findings
            if finding.rule == "single_line"
        ]

    out = leaving("SLOUGH", "WINDSEC")
    back = leaving("WINDSEC", "SLOUGH")
    assert severities((0, out), (300, back), (480, out), (900, back)) == []
    assert severities((0, out), (300, out), (600, back), (900, back)) == [("error", "2W01")]
    assert severities((0, out), (300, out)) == [("warning", "2W01")]
    assert severities(
        (0, out), (180, replace(back, runs_from=MONDAY + timedelta(1), runs_to=MONDAY + timedelta(1))), (600, out)
    ) == [("warning", "2W02")]
    turning = journey("2W01", "", "SLOUGH 1000", "WINDSEC 1120-1500", "SLOUGH 1620")
    holds(620, WESTERN, turning, out, "single_line")
    home = at(600, back, "2W03")
    findings = run(WESTERN, linked(at(0, out), "next", home, "WINDSEC"), at(300, out, "2W02"), home).findings
    assert [finding.severity for finding in findings if finding.rule == "single_line"] == ["error"]


@pytest.mark.parametrize(
    ("ends", "trains", "start", "expected"),
    [
        (("BONDST", "TOTCTRD"), 24, 0, []),
        (("BONDST", "TOTCTRD"), 25, 0, ["error"]),
        (("BONDST", "TOTCTRD"), 25, 1800, ["warning"]),
        (("BONDST", "TOTCTRD"), 25, 41_400, ["warning"]),
        (("CANWHRF", "CUSTMHS"), 12, 0, []),
        (("CANWHRF", "CUSTMHS"), 13, 0, ["warning"]),
    ],
)
def test_trains_an_hour(ends, trains, start, expected):
    one = journey("9U01", "345", f"{ends[0]} 0", f"{ends[1]} 90")
    assert [
        finding.severity
        for finding in run(
            CCOS, *(at(start + 120 * number, one, f"9U{number:02}") for number in range(trains))
        ).findings
    ] == (expected)


def test_the_train_being_checked_takes_the_blame_on_the_days_that_the_hour_is_full():
    one = journey("9U01", "345", "BONDST 0", "TOTCTRD 90", until=MONDAY + timedelta(4))
    slots = [
        at(120 * number, replace(one, runs_to=MONDAY) if number == 9 else one, f"9U{number:02}") for number in range(25)
    ]
    report = Report()
    capacity.CHECK.run([Train(slot, slot.dates, subject=slot.train == "9U03") for slot in slots], CCOS, report)
    assert [(finding.train, list(finding.dates)) for finding in report.findings] == [("9U03", [MONDAY])]


def test_how_moves_are_written():
    assert parse_move("Down  depart / pass PLATFORM 7/8 to rdngorj") == "down pass/depart platform 7/8 to RDNGORJ"
    assert movement("up off ML onto RL").lines_out == {"RL"}
    for typed in ("sideways", "to SLOUGH down", "platform"):
        with pytest.raises(InputError, match="is not a move"):
            parse_move(typed)


def test_every_place_that_a_margin_names_is_known():
    rules = packs.bundled()
    margins = [rule for kind in ("junction_margin", "platform_end", "reoccupation") for rule in rules.of_kind(kind)]
    moves = [movement(rule[column]) for rule in margins for column in ("first", "second")]
    named = {place for rule in margins for place in (rule.at, rule.to) if place} | {
        place for move in moves for place in move.came_from | move.goes_to
    }
    assert named - rules.geography.routes_at.keys() == set()
