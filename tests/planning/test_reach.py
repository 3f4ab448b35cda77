"""The search of a timetable hands the checks every train that a headway or margin could reach."""

import pytest

from planning import packs
from planning.checks import two_trains
from planning.checks.schedules import check_schedules
from planning.rules import Rule
from planning.rules.reach import margin_reach
from planning.trains.windows import Windows
from tests.journeys import journey, with_rows
from tests.pairs import at

MINUTE = 60


def test_the_reach_is_never_under_a_quarter_of_an_hour():
    assert margin_reach([]) == 15 * MINUTE
    assert margin_reach([Rule("headway", value=3 * MINUTE), Rule("turnround", value=40 * MINUTE)]) == 15 * MINUTE


def test_the_reach_counts_a_value_that_may_apply_and_one_that_is_added_to_the_matrix():
    doubtful = Rule("junction_margin", value=3 * MINUTE, terms={"possibly": "20"})
    added = Rule("junction_margin", value=2 * MINUTE, terms={"plus_matrix": "yes"})
    assert margin_reach([doubtful]) == 20 * MINUTE
    assert margin_reach([doubtful, added]) == 22 * MINUTE


@pytest.mark.parametrize(
    ("cells", "minutes_behind", "severity"),
    [("value=3 possibly=40", 39, "warning"), ("value=90", 89, "error")],
)
def test_the_search_finds_a_train_that_is_just_inside_a_long_headway(cells, minutes_behind, severity):
    headway = f"kind=headway route=GW103 at=GORASTR to=DIDCTEJ direction=down following=class 1 {cells}"
    rules = with_rows(packs.load(["western"]), headway)
    train = journey("1A01", "387", "GORASTR 0 line=ML", "DIDCTEJ 240")
    ahead = at(0, train)
    behind = at(minutes_behind * MINUTE, train, "1A02")

    found = list(filter(Windows.near([behind], rules).hold, [ahead]))
    report = check_schedules([behind], rules, found, checks=two_trains.CHECKS)

    assert {(finding.rule, finding.severity) for finding in report.findings} == {("headway", severity)}
