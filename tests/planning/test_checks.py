import csv
from collections import Counter
from dataclasses import replace
from datetime import date

import pytest

from planning import packs
from planning.checks import findings as limits
from planning.checks.schedules import check_schedules
from planning.checks.summary import verdict
from planning.formats.schedule_sheet import read_schedules
from planning.rules import PATTERNS
from tests.sheets import sheet, shuttle, train
from tpr_workflow.demo.timetable import example_trains, working_timetable

RULES = packs.load(["ccos"])
EIGHT = 8 * 3600


def check(*trains, against=(), day=None):
    timetable = read_schedules(sheet(*against), RULES) if against else ()
    return check_schedules(read_schedules(sheet(*trains), RULES), RULES, timetable, day)


def found(report):
    return [
        (finding.rule, finding.severity, finding.required_seconds, finding.actual_seconds)
        for finding in report.findings
    ]


@pytest.fixture(scope="module")
def real_day(elizabeth_line):
    return read_schedules(elizabeth_line.read_bytes(), RULES)


def test_the_elizabeth_line_day(real_day):
    report = check_schedules(real_day, RULES)
    errors = [finding for finding in report.findings if finding.severity == "error"]
    assert (report.schedules, report.legs) == (724, 6556)
    assert [item["rule"] for item in report.not_checked] == ["reoccupation", "platform_shown"]  # it has no platforms
    assert Counter(
        (error.rule, error.location, error.to, error.actual_seconds, error.required_seconds) for error in errors
    ) == {
        ("srt", "BONDST", "TOTCTRD", 60, 90): 353,
        **{("midnight", place, None, None, None): 1 for place in ("TOTCTRD", "WCHAPXR")},
        **{("headway", place, None, 90, 120): 1 for place in ("TOTCTRD", "FRNDXR", "LIVSTLL", "WCHAPXR")},
    }
    assert {(error.train, error.other_train) for error in errors if error.rule == "headway"} == {("9W12", "9U11")}
    assert [len(group) for group in report.problems if group[0].severity == "error"] == [353, 4, 2]
    assert [
        (finding.train, finding.location, finding.severity)
        for finding in report.findings
        if finding.rule == "junction_margin"
    ] == [("9T60", "PLMSEJ", "warning")]


@pytest.mark.parametrize(("seconds", "trains"), [(150, 7), (180, 76)])
def test_a_longer_headway_on_the_elizabeth_line_day(real_day, seconds, trains):
    longer = [replace(rule, value=seconds) for rule in RULES.at("headway", "PRTOBJP") if not rule["following"]]
    report = check_schedules(real_day, RULES.changed(longer))
    places = ("BONDST", "TOTCTRD", "FRNDXR", "LIVSTLL")
    breaches = [finding for finding in report.findings if finding.rule == "headway" and finding.location in places]
    assert len({uid for finding in breaches for uid in (finding.uid, finding.other_uid)}) == trains


def test_the_pack_holds_the_published_srts(shared):
    with (shared / "rules" / "ccos-2024-srts.csv").open() as file:
        rows = list(csv.DictReader(file))
    published = {
        (row["from"], row["to"], row["line"], pattern): float(row[pattern]) * 60
        for row in rows
        for pattern in PATTERNS
        if row[pattern]
    }
    assert {
        (link.origin, link.destination, link.line, pattern): seconds
        for link in RULES.links
        for pattern, seconds in link.seconds.items()
    } == published


def test_the_generated_timetable_is_compliant():
    day = date(2026, 11, 2)
    report = check_schedules([*working_timetable(day, day), *example_trains(day)], RULES)
    assert (report.schedules, report.findings, report.not_checked) == (386, [], [])


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (",08:00", "08:02½", []),
        (",08:00", "08:02", [("srt", "error", 150, 120)]),
        (",08:00", ",,08:02", []),
        (",,08:00", ",,08:01½", []),
        (",08:00,,,,½", "08:02½", [("srt", "error", 150, 120)]),
        (",08:00,,,,½", "08:03", []),
        (",08:00", "08:03", [("srt_surplus", "warning", 150, 180)]),
    ],
)
def test_booked_time_less_allowances_must_meet_the_srt_for_the_pattern(start, end, expected):
    assert found(check(train("9U01", f"PADTLL,{start}", f"BONDST,{end}"))) == expected


@pytest.mark.parametrize(
    "calls",
    [
        ("WCHAPXR,,08:00", "SPNYGNJ,08:02"),
        ("PADTLL,,08:00", "TOTCTRD,08:05"),
        ("TOTCTRD,,08:00,,WB", "FRNDFST,08:02"),
    ],
    ids=["pattern", "link", "line"],
)
def test_a_missing_srt_is_an_error_and_is_not_checked(calls):
    report = check(train("9U01", *calls))
    assert [(finding.rule, finding.severity) for finding in report.findings if finding.rule != "timing_point"] == [
        ("missing_srt", "error")
    ]
    assert "srt" in [item["rule"] for item in report.not_checked]


def test_another_timing_load_is_never_called_compliant():
    report = check(train("9U01", "PADTLL,,08:00", "BONDST,08:02", load="387"))
    assert found(report) == [("missing_srt", "warning", None, 120), ("srt", "error", 150, 120)]
    assert report.not_checked


def test_a_train_beyond_the_rules_is_checked_where_they_apply():
    report = check(train("9W01", "ACTONW,,07:50", "PRTOBJP,,,08:00", "WBRNPKS,08:00½"))
    assert found(report) == [("srt", "error", 60, 30)]
    assert [(item["rule"], item["trains"]) for item in report.not_checked] == [
        (rule, ["9W01"]) for rule in ("headway", "srt", "line_code")
    ]


def test_no_errors_is_never_said_without_what_was_not_checked():
    assert verdict(check(train("1A01", "PADTON,,08:00", "RDNGSTN,08:25"))) == "No errors found, 2 items not checked."


@pytest.mark.parametrize(("gap", "expected"), [(120, []), (90, [("headway", "error", 120, 90)])])
def test_exactly_the_headway_is_compliant(gap, expected):
    assert found(check(shuttle("9U01", EIGHT), shuttle("9U02", EIGHT + gap))) == expected


def test_every_pair_within_the_headway_is_found():
    report = check(*(shuttle(f"9U0{number}", EIGHT + 30 * number) for number in range(3)))
    assert {(finding.other_train, finding.train) for finding in report.findings} == {
        ("9U00", "9U01"),
        ("9U00", "9U02"),
        ("9U01", "9U02"),
    }


def test_opposite_directions_do_not_meet():
    east = train("9U01", "BONDST,,08:00", "TOTCTRD,08:01½")
    west = train("9Y01", "BONDST,,08:00", "PADTLL,08:02½")
    assert found(check(east, west)) == []


@pytest.mark.parametrize(("line", "severities"), [("EB", ["error"]), ("WB", []), ("X9", ["warning"])])
def test_headways_hold_on_one_line(line, severities):
    report = check(shuttle("9U01", EIGHT), shuttle("9U02", EIGHT + 60, line))
    assert [finding.severity for finding in report.findings if finding.rule == "headway"] == severities


@pytest.mark.parametrize(
    ("first", "second", "breach"), [("OTM", "345", True), ("345", "OTM", False), ("OTM", "OTM", False)]
)
def test_a_class_345_needs_four_and_a_half_minutes_behind_a_machine(first, second, breach):
    report = check(shuttle("5U01", EIGHT, load=first), shuttle("5U02", EIGHT + 240, load=second))
    assert found(report) == [("headway", "error", 270, 240)] * breach


@pytest.mark.parametrize(("passes", "expected"), [("08:01½", []), ("08:01", [("junction_margin", "error", 90, 60)])])
def test_the_junction_margin_replaces_the_headway_where_trains_diverge(passes, expected):
    arrives = passes.replace("08:01", "08:03")
    one = ("SPNYGNJ,,,08:00", "PUDGMLL,,,08:02½")
    other = (f"SPNYGNJ,,,{passes}", f"CANWHRF,{arrives}")
    assert found(check(train("9W01", *one), train("9U01", *other))) == expected


def test_overtaking_on_one_line_is_an_error():
    slow = train("9U01", "PADTLL,,08:00,,,,5", "BONDST,08:07½")
    assert found(check(slow, shuttle("9U02", EIGHT + 180))) == [("overtaking", "error", 120, -120)]


@pytest.mark.parametrize(("departs", "arrives", "breach"), [("08:01", "08:03", True), ("08:02", "08:04", False)])
def test_a_one_train_section_excludes_opposing_moves(departs, arrives, breach):
    out = train("5U01", "ABWDXR,,08:00", "ABWDXRS,08:02")
    back = train("5U02", f"ABWDXRS,,{departs}", f"ABWDXR,{arrives}")
    assert found(check(out, back)) == [("single_line", "error", 120, 60)] * breach


def test_a_request_is_checked_against_the_timetable_but_not_the_slot_that_it_amends():
    timetable = [shuttle("9U01", EIGHT), shuttle("9U02", EIGHT + 150), shuttle("9U03", EIGHT + 180)]
    (finding,) = check(shuttle("9U01", EIGHT + 60), against=timetable).findings
    assert (finding.train, finding.other_train, finding.actual_seconds) == ("9U01", "9U02", 90)


def test_one_day_still_meets_the_night_before():
    trains = shuttle("9U01", 86_370, first="2026-11-02"), shuttle("9U02", 30, first="2026-11-03")
    report = check(*trains, day=date(2026, 11, 3))
    assert (report.trains, found(report)) == (1, [("headway", "error", 120, 60)])


def test_a_run_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FINDINGS", 3)
    report = check(*(shuttle(f"9U0{number}", EIGHT) for number in range(6)))
    assert len(report.findings) == 3
    assert "Checking stopped" in report.not_checked[0]["reason"]
