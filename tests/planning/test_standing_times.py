"""Dwells, reversals, turnrounds and coupling, each under, at and over its value."""

from dataclasses import replace
from datetime import timedelta

import pytest

from planning import packs
from tests.journeys import MONDAY, journey, linked, run, verdict, with_rows

CCOS = packs.load(["ccos"])
WESTERN = packs.load(["western"])
BOTH = packs.load(["western", "heathrow"])
NOON = 12 * 3600
HOUR = 3600
ERROR = "error"
WARNING = "warning"
UNCHECKED = "not checked"
PASSES = ""


def stop(before, place, after, seconds, extra="", headcode="1A01", load="802", at=NOON, **details):
    calls = f"{before} {at - 300}", f"{place} {at}-{at + seconds} {extra}", f"{after} {at + seconds + 300}"
    return journey(headcode, load, *calls, **details)


def under_at_over(rule, rules, value, make):
    made = (make(value + step) for step in (-30, 0, 30))
    return [verdict(rule, rules, *(trains if isinstance(trains, tuple) else (trains,))) for trains in made]


@pytest.mark.parametrize(
    ("rules", "way", "load", "at", "value"),
    [
        (WESTERN, "STHALL SLOUGH MDNHEAD", "802", NOON, 90),
        (WESTERN, "STHALL SLOUGH MDNHEAD", "165-1", NOON, 60),
        (WESTERN, "HTRWAJN WDRYTON SLOUGH", "387", NOON, 30),
        (WESTERN, "SLOUGH WDRYTON HTRWAJN", "387", NOON, 60),
        (WESTERN, "TWYFORD RDNGSTN GORASTR", "387", NOON, 60),
        (WESTERN, "TWYFORD RDNGSTN GORASTR", "387", 8 * HOUR, 120),
        (WESTERN, "WANTRD DIDCOTP GORASTR", "802", 8 * HOUR, 120),
        (WESTERN, "GORASTR DIDCOTP WANTRD", "802", 8 * HOUR, 90),
        (WESTERN, "HTRWTJN HTRWAPT HTRWTM5", "387", NOON, 120),
        (BOTH, "HTRWTJN HTRWAPT HTRWTM5", "387", NOON, 90),
        (packs.load(["heathrow"]), "HTRWTJN HTRWAPT HTRWTM5", "345", NOON, 90),
    ],
)
def test_minimum_dwells(rules, way, load, at, value):
    results = under_at_over("dwell", rules, value, lambda seconds: stop(*way.split(), seconds, load=load, at=at))
    assert results == [ERROR, PASSES, PASSES]


def test_a_peak_dwell_is_broken_only_on_the_days_that_the_train_is_there_in_the_peak():
    week = {"on": MONDAY, "until": MONDAY + timedelta(6), "load": "387"}
    for at, weekdays in ((8 * HOUR, [0, 1, 2, 3, 4]), (32 * HOUR, [0, 1, 2, 3, 6])):
        found = run(WESTERN, stop("TWYFORD", "RDNGSTN", "GORASTR", 60, at=at, **week)).findings
        assert [[day.weekday() for day in finding.dates] for finding in found if finding.rule == "dwell"] == [weekdays]


@pytest.mark.parametrize(("extra", "headcode"), [("activities=OP", "1A01"), ("activities=R", "2A01"), ("", "5A01")])
def test_a_stop_that_is_no_passenger_call_needs_no_dwell(extra, headcode):
    assert (
        verdict(
            "dwell",
            WESTERN,
            stop(
                before="STHALL",
                place="SLOUGH",
                after="MDNHEAD",
                seconds=0,
                extra=extra,
                headcode=headcode,
            ),
        )
        == PASSES
    )


def test_a_dwell_that_the_data_cannot_settle_is_never_an_error_or_a_pass():
    unknown_stock = [stop("STHALL", "SLOUGH", "MDNHEAD", seconds, load="ZZZ") for seconds in (60, 90)]
    assert [verdict("dwell", WESTERN, train) for train in unknown_stock] == [UNCHECKED, PASSES]
    lost_labels = [stop("RDNGSTN", "PANGBRN", "GORASTR", seconds, load="180") for seconds in (0, 30, 90, 120)]
    assert [verdict("dwell", WESTERN, train) for train in lost_labels] == [WARNING, UNCHECKED, UNCHECKED, PASSES]


def test_the_ccos_bars_a_stop_with_no_dwell_and_only_advises_half_a_minute():
    def dwell(seconds, headcode="9U01", way="PADTLL BONDST TOTCTRD", extra=""):
        return verdict("dwell", CCOS, stop(*way.split(), seconds, extra, headcode, "345"))

    assert [dwell(0), dwell(15), dwell(30), dwell(0, "5U01"), dwell(15, "5U01")] == [ERROR, WARNING, "", ERROR, ""]
    assert [dwell(15, "5U01", "PLMSEJ WOLWXR CUSTMHS", f"platform={name}") for name in "AB"] == [PASSES, ERROR]


@pytest.mark.parametrize(
    ("rules", "way", "headcode", "value", "expected"),
    [
        (CCOS, "PADTLL BONDST TOTCTRD", "9U01", 120, [PASSES, PASSES, WARNING]),
        (CCOS, "PADTLL BONDST TOTCTRD", "9U01", 900, [WARNING, WARNING, ERROR]),
        (CCOS, "PADTLL BONDST TOTCTRD", "5U01", 900, [PASSES, PASSES, ERROR]),
        (CCOS, "PLMSEJ PLMSRS PLMSXCR", "5P01", 900, [PASSES, PASSES, WARNING]),
        (BOTH, "HTRWTJN HTRWAPT HTRWTM5", "9T01", 450, [PASSES, PASSES, WARNING]),
    ],
)
def test_maximum_dwells(rules, way, headcode, value, expected):
    assert (
        under_at_over("maximum_dwell", rules, value, lambda seconds: stop(*way.split(), seconds, "", headcode, "345"))
        == expected
    )


@pytest.mark.parametrize(
    ("rules", "way", "extra", "load", "value", "expected"),
    [
        (CCOS, "PLMSEJ ABWDXR PLMSEJ", "", "345", 180, [ERROR, PASSES, PASSES]),
        (CCOS, "PADTLL WBRNPKS PADTLL", "", "345", 120, [ERROR, PASSES, PASSES]),
        (packs.bundled(), "PADTLL WBRNPKS PADTLL", "", "345", 120, [ERROR, PASSES, PASSES]),
        (CCOS, "PLMSEJ ABWDXR PLMSEJ", "", "OTM", 420, [ERROR, PASSES, PASSES]),
        (CCOS, "TOTCTRD FRNDXR FRNDFST", "", "345", 30, [ERROR, PASSES, PASSES]),
        (WESTERN, "GORASTR RDNGSTN RDNGORJ", "activities=T,RM", "221", 300, [ERROR, PASSES, PASSES]),
        (WESTERN, "REDGWJN RDNGSTN RDNGHLJ", "", "802-9E", 300, [ERROR, WARNING, WARNING]),
        (WESTERN, "REDGWJN RDNGSTN RDNGHLJ", "", "802-9E", 480, [WARNING, PASSES, PASSES]),
        (WESTERN, "REDGWJN RDNGSTN RDNGHLJ", "", "802", 360, [WARNING, UNCHECKED, UNCHECKED]),
        (WESTERN, "REDGWJN RDNGSTN TWYFORD", "", "221", 120, [PASSES, PASSES, PASSES]),
        (BOTH, "HTRWTM4 HTRWAPT HTRWTM5", "", "387", 420, [ERROR, PASSES, PASSES]),
    ],
)
def test_reversals(rules, way, extra, load, value, expected):
    cars = {"length_m": 116} if load == "221" else {}
    assert (
        under_at_over("reversal", rules, value, lambda seconds: stop(*way.split(), seconds, extra, load=load, **cars))
        == expected
    )


def test_a_standard_value_only_warns_until_the_local_exceptions_are_loaded():
    places = (f"kind=timing_point route=MD910 at={place} order={order}" for order, place in enumerate(("AAA", "BBB")))
    nwc = with_rows(packs.load(["nwc"]), *places)
    train = stop("AAA", "BBB", "AAA", 210, load="175")
    assert verdict("reversal", packs.load(["nwc"]), train) == PASSES
    assert verdict("reversal", nwc, train) == WARNING
    assert verdict("reversal", with_rows(nwc, "kind=local_rules route=MD910 loaded=yes"), train) == ERROR
    assert verdict("reversal", with_rows(nwc, "kind=reversal at=BBB value=3.5"), train) == PASSES
    assert [item["reason"][:16] for item in run(nwc, stop("AAA", "BBB", "AAA", 600, load="175")).not_checked][:1] == [
        "Local exceptions"
    ]


def turnround(origin, seconds, load="802-5E", forms="1B02", to="SLOUGH", way="ROYAOJN PADTON ROYAOJN", at=NOON, **more):
    before, place, after = way.split()
    arrives = journey("1A01", load, f"{origin} {at - 3000}", f"{before} {at - 60}", f"{place} {at}", **more)
    days, leaves = divmod(at + seconds, 24 * HOUR)
    calls = f"{place} {leaves}", f"{after} {leaves + 60}", f"{to} {leaves + 900}"
    departs = journey(forms, load, *calls, on=MONDAY + timedelta(days))
    return linked(arrives, "next", departs, place, days), departs


@pytest.mark.parametrize(
    ("origin", "train", "minutes"),
    [
        ("OXFD", {}, 10),
        ("OXFD", {"load": "802-9E"}, 15),
        ("PENZNCE", {"load": "80210E"}, 25),
        ("PENZNCE", {"load": "D350"}, 45),
        ("PENZNCE", {"forms": "5B02", "to": "NPLEIEP"}, 7),
        ("RDNGSTN", {"load": "387"}, 7),
        ("OXFD", {"at": 24 * HOUR - 180}, 10),
        ("PADTON", {"load": "387", "way": "STHALL SLOUGH STHALL", "to": "PADTON"}, 5),
        ("GFORD", {"load": "345"}, 7),  # no turnround is stated, but it has to reverse
    ],
)
def test_turnrounds(origin, train, minutes):
    def result(seconds):
        return [
            finding.severity
            for finding in run(WESTERN, *turnround(origin, seconds, **train)).findings
            if finding.rule == "turnround"
        ]

    assert [result(minutes * 60 + step) for step in (-30, 0, 30)] == [[ERROR], [], []]


def test_a_turnround_is_told_once_whichever_train_states_it_and_names_both():
    arrives, departs = turnround("OXFD", 300)
    formed = linked(departs, "previous", arrives, "PADTON")
    for pair in ((arrives, departs), (arrives, formed), (replace(arrives, associations=()), formed)):
        (found,) = [finding for finding in run(WESTERN, *pair).findings if finding.rule == "turnround"]
        assert (found.train, found.other_train, found.required_seconds, found.actual_seconds) == (
            "1A01",
            "1B02",
            600,
            300,
        )


def test_it_says_when_the_next_working_is_not_known():
    arrives, departs = turnround("OXFD", 300)
    assert verdict("turnround", WESTERN, arrives) == UNCHECKED
    another_day = replace(departs, runs_from=MONDAY + timedelta(1), runs_to=MONDAY + timedelta(1))
    assert verdict("turnround", WESTERN, arrives, another_day) == UNCHECKED


@pytest.mark.parametrize(("at", "minutes"), [(NOON, 60), (8 * HOUR, 45)])
def test_the_longest_turnround_at_paddington(at, minutes):
    results = under_at_over(
        "maximum_turnround", WESTERN, minutes * 60, lambda seconds: turnround("OXFD", seconds, at=at)
    )
    assert results == [PASSES, PASSES, WARNING]


def test_ccos_turnrounds():
    def found(seconds, way, forms):
        pair = turnround(
            origin="PADTLL",
            seconds=seconds,
            load="345",
            forms=forms,
            to="WOLWXR",
            way=way,
        )
        return [finding.severity for finding in run(CCOS, *pair).findings if finding.rule == "turnround"]

    assert [found(seconds, "PLMSEJ ABWDXR PLMSEJ", "9Y02") for seconds in (150, 180)] == [[ERROR], []]
    assert [found(seconds, "BONDST PADTLL WBRNPKS", "3Y02") for seconds in (30, 60)] == [[WARNING], []]


def test_a_next_working_cannot_leave_first():
    assert [verdict("working_order", WESTERN, *turnround("OXFD", seconds)) for seconds in (-30, 0)] == [ERROR, PASSES]


def test_attaching_runs_from_the_later_arrival():
    def join(seconds):
        main = stop("GORASTR", "RDNGSTN", "TWYFORD", 600, "activities=T,-U")
        portion = journey("1A02", "802", f"GORASTR {NOON}", f"RDNGSTN {NOON + 600 - seconds}")
        return linked(main, "join", portion, "RDNGSTN"), linked(portion, "join", main, "RDNGSTN")

    assert under_at_over("attachment", WESTERN, 360, join) == [ERROR, PASSES, PASSES]
    alone = under_at_over(
        "attachment", WESTERN, 360, lambda seconds: stop("GORASTR", "RDNGSTN", "TWYFORD", seconds, "activities=-U")
    )
    assert alone == [ERROR, UNCHECKED, UNCHECKED]


def test_detaching_runs_to_the_first_departure():
    def divide(seconds):
        main = stop("HTRWTJN", "HTRWAPT", "HTRWTM5", 600, "activities=T,-D", load="387")
        portion = journey("1A02", "387", f"HTRWAPT {NOON + seconds}", f"HTRWTM4 {NOON + 900}")
        return main, linked(portion, "divide", main, "HTRWAPT")

    assert under_at_over("detachment", BOTH, 420, divide) == [WARNING, PASSES, PASSES]
    assert verdict("detachment", WESTERN, *divide(60)) == UNCHECKED
