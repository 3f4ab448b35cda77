"""Timetable impact assessments (National 1.2.3)."""

from collections import Counter
from dataclasses import replace
from datetime import date, datetime

import pytest

from planning import packs
from planning.checks.schedules import CHECKS, check_schedules, checks_of
from planning.formats.schedule_sheet import read_schedules
from planning.formats.timetable_file import read_timetable
from planning.impact import restrictions, values
from planning.impact.restrictions import Restriction
from planning.impact.values import assess
from planning.phrases import LONDON
from planning.rules.changes import Change
from planning.rules.columns import MINUTES
from planning.rules.kinds import KINDS
from tests.sheets import sheet, shuttle, train

RULES = packs.load(["ccos"])
EIGHT = 8 * 3600


def headway(seconds, origin="PADTLL", destination="BONDST", **more):
    return Change("headway", origin, destination, new_seconds=seconds, **more)


def srt(seconds, origin="PADTLL", destination="BONDST"):
    return Change("srt", origin, destination, new_seconds=seconds, pattern="S-S", timing_load="345")


def effects(impact):
    return {train.train: (train.effect, train.seconds_lost) for train in impact.trains}


def timetable(*trains):
    return read_schedules(sheet(*trains), RULES)


@pytest.fixture(scope="module")
def real_day(elizabeth_line):
    return read_schedules(elizabeth_line.read_bytes(), RULES)


@pytest.mark.parametrize(("seconds", "trains"), [(150, 7), (180, 76)])
def test_a_longer_headway_on_the_elizabeth_line_day(real_day, seconds, trains):
    impact = assess([headway(seconds, "BONDST", "LIVSTLL", both_directions=True)], RULES, real_day)
    assert Counter(train.effect for train in impact.trains) == {"breaks": trains - 2, "worse": 2}
    assert {train.train for train in impact.trains if train.effect == "worse"} == {"9U11", "9W12"}


def test_a_shorter_srt_frees_the_353_trains_that_break_it(real_day):
    assert assess([srt(60, "BONDST", "TOTCTRD")], RULES, real_day).totals() == "353 trains freed"


def test_both_trains_of_a_pair_are_listed_and_the_second_loses_the_time():
    trains = timetable(
        shuttle("9A01", EIGHT), shuttle("9A02", EIGHT + 120, operator="GW"), shuttle("9A03", EIGHT + 300)
    )
    impact = assess([headway(180)], RULES, trains)
    assert effects(impact) == {"9A01": ("breaks", 0), "9A02": ("breaks", 60)}
    assert (impact.operators, impact.totals("GW")) == (["GW", "XR"], "1 train newly in breach, 1 min lost")
    assert assess([headway(180, "BONDST", "PADTLL")], RULES, trains).trains == []


def test_a_shorter_headway_frees_some_and_leaves_others_in_breach():
    times = {"9A01": 0, "9A02": 90, "9A03": 600, "9A04": 660}
    impact = assess([headway(90)], RULES, timetable(*(shuttle(code, EIGHT + late) for code, late in times.items())))
    assert effects(impact) == {"9A01": ("freed", 0), "9A02": ("freed", 0), "9A03": ("still", 0), "9A04": ("still", 0)}


def test_changes_are_taken_together_and_running_time_adds_up():
    trains = timetable(train("9A01", "PADTLL,,08:00", "BONDST,08:02½,08:03", "TOTCTRD,08:04½"))
    assert effects(assess([srt(180), srt(150, "BONDST", "TOTCTRD")], RULES, trains)) == {"9A01": ("breaks", 90)}


def test_an_overlay_is_told_from_the_schedule_that_shares_its_uid():
    usual = shuttle("9A02", EIGHT + 600, uid="U2")
    overlay = shuttle("9A92", EIGHT + 120, uid="U2", first="2026-11-03")
    trains = timetable(shuttle("9A01", EIGHT, last="2026-11-03"), usual, overlay)
    assert set(effects(assess([headway(180)], RULES, trains))) == {"9A01", "9A92"}


def test_a_change_that_no_train_meets_is_not_called_harmless():
    impact = assess([srt(180, "WOLWXR", "PLMSEJ")], RULES, timetable(shuttle("9A01", EIGHT)))
    assert impact.totals() == "No train was assessed"
    assert "no train in the timetable is timed there" in impact.not_checked[0]


@pytest.mark.parametrize(
    ("place", "starts", "ends", "expected"),
    [
        ("PADTLL to Bond Street", "11-02T07:00", "11-02T08:00", []),
        ("PADTLL to Bond Street", "11-02T07:00", "11-02T08:01", ["9A01"]),
        ("between Bond Street and Portobello Jn", "11-02T08:02", "11-02T09:00", ["9A01"]),
        ("PADTLL - BONDST", "11-02T08:03", "11-02T23:00", []),
        ("Bond Street", "11-03T00:00", "11-03T05:00", ["9A02"]),
        ("Farringdon to Whitechapel", "11-01T00:00", "11-09T00:00", []),
        ("Fisher Street Crossover West", "11-01T00:00", "11-09T00:00", ["9A03"]),
    ],
)
def test_the_trains_that_run_through_a_restriction(place, starts, ends, expected):
    untimed = train("9A03", "TOTCTRD,,12:00", "FRNDFST,12:01½")
    trains = timetable(shuttle("9A01", EIGHT), shuttle("9A02", 86_340), untimed)
    times = (datetime.fromisoformat(f"2026-{text}").replace(tzinfo=LONDON) for text in (starts, ends))
    impact = restrictions.assess([Restriction(place, *times)], RULES, trains)
    assert ([train.train for train in impact.trains], impact.not_checked) == (expected, [])


def test_a_restriction_at_an_unknown_place_is_reported_as_not_assessed():
    now = datetime(2026, 11, 2, tzinfo=LONDON)
    impact = restrictions.assess([Restriction("The long siding", now, now)], RULES, timetable(shuttle("9A01", EIGHT)))
    assert impact.totals() == "No train was assessed"
    assert "'The long siding' is not a place in the loaded rules" in impact.not_checked[0]


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.unit == MINUTES])
def test_the_checks_that_an_assessment_leaves_out_do_not_depend_on_the_changed_kind(some_real_trains, kind):
    rules = packs.bundled()
    left_out = [check for check in CHECKS if check not in checks_of([kind])]
    longer = replace(
        rules,
        values=tuple(
            replace(rule, value=(rule.value or 0) + 300) if rule.kind == kind else rule for rule in rules.values
        ),
    )
    before, after = (check_schedules(some_real_trains, version, checks=left_out) for version in (rules, longer))
    assert before.findings
    assert [finding for finding in before.findings if finding.rule != "srt_surplus"] == [
        finding for finding in after.findings if finding.rule != "srt_surplus"
    ]


@pytest.mark.parametrize("ends", [("PADTON", "SLOUGH"), ("SLOUGH", "RDNGSTN"), ("PADTLL", "BONDST")])
def test_looking_only_beside_a_changed_headway_misses_no_train(some_real_trains, monkeypatch, ends):
    change = [headway(420, *ends, both_directions=True)]
    focused = assess(change, packs.bundled(), some_real_trains)
    monkeypatch.setattr(values, "_beside", lambda places, trains: None)
    assert focused.trains == assess(change, packs.bundled(), some_real_trains).trains != []


@pytest.fixture(scope="module")
def some_real_trains(shared, real_day):
    western = read_timetable([shared / "data/cif/great-western-2020-03.cif"], RULES, date(2020, 3, 20)).schedules
    return [schedule for schedule in (*western, *real_day) if 17 * 3600 <= schedule.points[0].left < 18 * 3600]
