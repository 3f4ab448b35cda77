"""Conflicts in the published Great Western timetable. Each kind of error here was read against the rules."""

from collections import Counter
from datetime import date

import pytest

from planning import packs
from planning.checks import schedules, two_trains
from planning.checks.files import Inputs
from planning.checks.schedules import check_on_two_cores, check_schedules
from planning.formats.timetable_file import read_timetable

RULES = packs.load(["western", "heathrow"])
FRIDAY = date(2020, 3, 20)
SATURDAY = date(2020, 3, 21)


@pytest.fixture(scope="module")
def great_western(shared):
    return read_timetable([shared / "data/cif/great-western-2020-03.cif"], RULES, None).schedules


@pytest.fixture
def errors(great_western):
    def on(day, checks=two_trains.CHECKS):
        report = schedules.check_schedules(great_western, RULES, day=day, checks=checks)
        return [finding for finding in report.findings if finding.severity == "error"]

    return on


def test_every_error_of_the_friday_is_one_that_the_docs_count(errors):
    found = errors(FRIDAY, schedules.CHECKS)
    counts = {"dwell": 64, "timing_point": 16, "headway": 11, "reoccupation": 4, "junction_margin": 3}
    assert Counter(finding.rule for finding in found) == counts | {"opposing_move": 2}
    assert len({finding.uid for finding in found}) == 58


def test_the_friday(errors):
    found = errors(FRIDAY)
    assert Counter((finding.rule, finding.location) for finding in found) == {
        ("headway", "RDNGSTN"): 8,
        **{("headway", place): 1 for place in ("ACTONW", "RDNGHLJ", "GORASTR")},
        ("reoccupation", "RDNGSTN"): 3,
        ("reoccupation", "MDNHEAD"): 1,
        ("junction_margin", "LDBRKJ"): 2,
        ("junction_margin", "BRSTLWJ"): 1,
        ("opposing_move", "PRTOBJP"): 2,
    }
    # No two trains leave a place on one line under 2 minutes apart.
    assert min(finding.actual_seconds for finding in found if finding.rule == "headway") == 120


def test_the_saturday(errors):
    headways = [finding for finding in errors(SATURDAY) if finding.rule == "headway"]
    same_path = {
        finding.location
        for finding in headways
        if {finding.train, finding.other_train} == {"1L80", "1Z80"} and not finding.actual_seconds
    }
    assert same_path >= {"TWYFORD", "MDNHEAD", "SLOUGH", "HTRWAJN", "STHALL", "ACTONW", "LDBRKJ"}
    assert [
        (finding.other_train, finding.required_seconds, finding.actual_seconds)
        for finding in headways
        if (finding.train, finding.location) == ("1A94", "LDBRKJ")
    ] == [("1P35", 120, 90)]


def test_a_check_on_two_cores_gives_the_same_report(shared):
    day = date(2020, 3, 20)
    inputs = Inputs.read([shared / "data/cif/great-western-2020-03.cif"], [], packs.load(["western"]), day)
    one, two = (check(inputs.file.schedules, inputs.rules, [], day) for check in (check_schedules, check_on_two_cores))
    assert (one.findings, one.not_checked, one.notes) == (two.findings, two.not_checked, two.notes)
    assert len(one.findings) > 100
