"""The worked figures of National 1.4 to 1.9, and the judging of what the calculators give."""

import json
from contextlib import suppress
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.calculators import CALCULATORS
from planning.calculators.working import BadFigures
from planning.checks.proposed_values import breaches, check_proposed_values
from planning.errors import InputError
from planning.formats.dwell_observations import read_observations
from planning.rules import Rule, Rules
from planning.rules.changes import Change
from tpr_workflow.commands import calc

FOUR = {"sections": "1223 1284 1086", "overlap": "184"}
THREE = {"sections": "1482+1248", "overlap": "222"}
TWO = {"sections": "2222", "overlap": "251", "length": "120", "speed": "40", "distant": "794"}
OFFSET = {"measured": "34 34 38", "technical_srts": "2:34 3:12 5:06 3:55 3:14", "planned_srts": "2½ 3 5½ 4 3½"}


def work(name, **typed):
    return CALCULATORS[name].run(typed)


def spaced(values):
    return " ".join(f"{value}s" for value in values)


def judge(changes, method="national", workings=(), rules=Rules()):  # noqa: B008
    return [
        (finding.rule, finding.severity) for finding in check_proposed_values(changes, rules, method, workings).findings
    ]


def dwells(measured, planned, old=None, **more):
    values = zip(old or [None] * len(measured), measured, planned, strict=True)
    return [
        Change("dwell", f"AA{number}", old_seconds=before, technical_seconds=technical, new_seconds=new, **more)
        for number, (before, technical, new) in enumerate(values)
    ]


@pytest.mark.parametrize(
    ("technical", "planned"), [("1:14", 60), ("1:15", 90), ("1:29", 90), ("1:31", 90), ("1:44", 90), ("1:45", 120)]
)
def test_one_srt(technical, planned):
    assert work("srt", technical=technical).planning == [planned]


@pytest.mark.parametrize("typed", ["3:12 5:06 2:44 3:51 2:13 3:09", "192 s, 5m 06s;164\n231,133 3:09"])
def test_the_run_of_srts_under_1_4_11(typed):
    working = work("srt", technical=typed)
    assert working.planning == [180, 300, 180, 240, 120, 210]
    assert [row[4] for row in working.table[1:]] == ["3", "8", "11", "15", "17", "20½"]
    assert "3, 5½, 2½, 4, 2, 3½" in working.cautions[0].text


@pytest.mark.parametrize(
    ("method", "uplift", "planned"),
    [("ccos", "", [210, 330, 210]), ("heathrow", "", [180, 300, 210]), ("heathrow", "5%", [180, 330, 210])],
)
def test_ccos_and_heathrow_round_totals_down_and_the_destination_up(method, uplift, planned):
    assert work("srt", technical="3:12 5:06 2:44", method=method, uplift=uplift).planning == planned


@settings(max_examples=60)
@given(st.lists(st.integers(45, 900), min_size=1, max_size=8), st.sampled_from(["national", "ccos", "heathrow"]))
def test_calculated_srts_keep_within_half_a_minute_and_are_accepted(technical, method):
    planned = work("srt", technical=spaced(technical), method=method).planning
    share = 110 if method == "ccos" else 100
    assert all(
        abs(planned_total * 100 - technical_total * share) <= 3000
        for planned_total, technical_total in zip(accumulate(planned), accumulate(technical), strict=True)
    )
    pairs = enumerate(zip(technical, planned, strict=True))
    run = [
        Change("srt", f"AA{number}", f"AA{number + 1}", technical_seconds=seconds, new_seconds=srt, pattern="P-P")
        for number, (seconds, srt) in pairs
    ]
    assert "error" not in [severity for _, severity in judge(run, method)]


@pytest.mark.parametrize(
    ("typed", "technical", "planned"),
    [
        (FOUR | {"length": "240", "speed": "100"}, 103, 120),
        (FOUR | {"length": "400 m", "speed": "60mph"}, 169, 180),
        (THREE | {"length": "120", "speed": "70"}, 111, 120),
        (THREE | {"length": "350", "speed": "40", "extra": "½"}, 198, 240),
        (TWO, 203, 210),
        (TWO | {"following_speed": "20"}, 247, 270),
        ({"non_stop": "94", "starting_allowance": "66"}, 160, 180),
        ({"non_stop": "120"}, 120, 120),
    ],
)
def test_the_headways_of_1_5(typed, technical, planned):
    working = work("headway", **typed)
    assert (working.technical, working.planning) == ([technical], [planned])


def test_the_two_aspect_example_is_202_4_seconds_before_its_parts_are_rounded():
    assert work("headway", **TWO).figures == {"exact_seconds": 202.4}


def test_the_stopping_headway_at_haywards_heath():
    signals = {"sections": "744 946 1009", "overlap": "200", "length": "240", "speed": "90", "offset": "104"}
    assert work("headway", **signals).technical == [94]
    assert work("headway", **signals, start_to_pass="5m30s", pass_to_pass="4:24").technical == [160]


@pytest.mark.parametrize(
    ("more", "planned"),
    [({}, 150), ({"uplift": "4.4"}, 150), ({"uplift": "10"}, 180), ({"uplift": "1", "rounding": "down"}, 150)],
)
def test_the_junction_margin_of_1_6_6(more, planned):
    """4.4% of all 144 seconds would be over 150."""
    working = work("margin", clear="73", route_setting="9", approach="62", **more)
    assert (working.technical, working.planning) == ([144], [planned])


def test_reoccupation_rounds_up_and_should_not_exceed_the_headway():
    working = work("reoccupation", clear="45", approach="80", extra="½", headway="2½")
    assert (working.technical, working.planning, len(working.cautions)) == ([129], [180], 1)
    rules = Rules(values=(Rule("headway", "GW1", "AAA", "BBB", "down", value=150),))
    assert judge([Change("reoccupation", "AAA", technical_seconds=129, new_seconds=180)], rules=rules) == [
        ("over_headway", "warning")
    ]
    assert judge([Change("reoccupation", "AAA", technical_seconds=129, new_seconds=150)], rules=rules) == []


@pytest.mark.parametrize("kind", ["junction_margin", "reoccupation"])
def test_a_margin_is_never_below_its_technical_value(kind):
    assert [judge([Change(kind, "AAA", technical_seconds=144, new_seconds=new)]) for new in (120, 150, 210)] == [
        [("below_technical", "error")],
        [],
        [("margin_uplift", "warning")],
    ]
    assert breaches(Change(kind, "AAA", technical_seconds=144, new_seconds=120))


def test_the_dwells_under_1_9_9():
    measured = [61, 38, 28, 31, 32, 36]
    current = [60, 30, 30, 30, 30, 30]
    working = work("dwell", measured=spaced(measured), current="1 ½ 30 30 30 0:30")
    assert working.planning == [60, 30, 30, 30, 30, 60]
    assert [row[3] for row in working.table[1:]] == ["1 s", "9 s", "7 s", "8 s", "10 s", "16 s"]
    assert judge(dwells(measured, working.planning)) == []
    assert judge(dwells(measured, current)) == [("dwell_rounding", "error")]
    assert judge(dwells(measured, current, override_reason="Peak only.")) == [("dwell_rounding", "warning")]


def test_one_dwell_15_seconds_short_is_rounded_up_whatever_the_count():
    assert work("dwell", measured="40 44 45", current="60 30 30").planning == [60, 30, 60]
    assert work("dwell", measured="40 44 45", current="60 30 30").steps[-1].clause == "National 1.9.9"


def test_45_second_dwells_must_cover_the_section():
    assert [step.clause for step in work("dwell", measured="46 47", current="45").cautions] == ["National 1.9.14"]


def test_the_dwells_offset_by_srts_under_1_9_12():
    working = work("dwell", **OFFSET)
    assert working.planning == [30, 30, 30]
    assert working.figures == {"deficit_seconds": 16, "srt_surplus_seconds": 29, "offset_accepted": True}
    assert work("dwell", **OFFSET | {"planned_srts": "2½ 3 5 4 3½"}).planning == [30, 30, 60]
    proposed = dwells([34, 34, 38], [30, 30, 30])
    assert judge(proposed) == [("dwell_rounding", "error")]
    assert set(judge(proposed, workings=[working])) == {("dwell_offset", "warning")}


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(15, 150), st.sampled_from([30, 60, 90])), min_size=1, max_size=8))
def test_calculated_dwells_are_accepted(stations):
    measured, current = zip(*stations, strict=True)
    planned = work("dwell", measured=spaced(measured), current=spaced(current)).planning
    assert sum(measured) - sum(planned) < 15
    assert judge(dwells(measured, planned, current)) == []


@pytest.mark.parametrize(
    ("name", "typed", "at_fault"),
    [
        ("srt", {}, "technical"),
        ("srt", {"technical": "3.12"}, "technical"),
        ("srt", {"technical": "3:12", "method": "ccos", "uplift": "5"}, "uplift"),
        ("srt", {"technical": "3:12", "places": "A, B"}, "places"),
        ("headway", TWO | {"distant": ""}, "distant"),
        ("headway", TWO | {"sections": "1,223 1,284"}, "sections"),
        ("headway", TWO | {"speed": "0"}, "speed"),
        ("headway", TWO | {"non_stop": "94"}, "non_stop"),
        ("headway", {"non_stop": "94", "start_to_pass": "4:24", "pass_to_pass": "5:30"}, "start_to_pass"),
        ("dwell", {"measured": "31 32 33", "current": "30 30"}, "current"),
        ("dwell", OFFSET | {"planned_srts": "150 180 330 240 210"}, "planned_srts"),
    ],
)
def test_a_bad_figure_is_named(name, typed, at_fault):
    with pytest.raises(BadFigures) as caught:
        work(name, **typed)
    assert list(caught.value.by_input) == [at_fault]


@settings(max_examples=150)
@given(st.sampled_from(list(CALCULATORS.values())), st.data())
def test_any_figures_give_half_minutes_or_a_clear_error(calculator, data):
    names = st.sampled_from([item.name for item in calculator.inputs])
    typed = data.draw(st.dictionaries(names, st.text("0123459:.,-½ sm²٣", max_size=5), max_size=2))
    with suppress(BadFigures):
        assert all(value % 15 == 0 for value in calculator.run(calculator.example | typed).planning)


@pytest.mark.parametrize(
    "content",
    [
        b"station,dwell\nBond Street,60\nFarringdon,38\nbond street,61.5\n",
        "Survey\n\nLocation;Dwell (s)\nBond Street;0:01:00\nFarringdon;0:38\nBond Street;61,5\n".encode("utf-16"),
        b"station,dwell\nBond Street,6.1E+01\nFarringdon,38\nTotal,99\n",
        b"station,arrive,depart\nBond Street,23:59:30,00:00:31\nFarringdon,08:00:00,08:00:38\n",
    ],
)
def test_observations_give_each_stations_mean_to_the_second(content):
    typed = read_observations(content)
    assert (typed["measured"], typed["places"]) == ("61s 38s", "Bond Street, Farringdon")


def test_every_bad_observation_is_reported():
    with pytest.raises(InputError) as caught:
        read_observations(b"station,dwell\nA,soon\nA,30\n,31\nA,00:38:00\nA,0.5\n")
    assert [problem.split(":")[0] for problem in caught.value.problems] == ["Row 2", "Row 4", "Row 5", "Row 6"]


@pytest.mark.parametrize(
    ("words", "planned"),
    [
        ("srt 3:12 5:06 2:44 3:51 2:13 3:09", [180, 300, 180, 240, 120, 210]),
        ("headway 1223 1284 1086 --overlap 184 --length 240 --speed 100", [120]),
        ("margin 73 9 62", [150]),
        ("reoccupation --clear 45 --approach 80", [150]),
        ("dwell 61 38 28 31 32 36 --current 60 30 30 30 30 30", [60, 30, 30, 30, 30, 60]),
        ("dwell --observations seen.csv", [60]),
    ],
)
def test_tpr_calc(words, planned, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "seen.csv").write_text("station,dwell\nSlough,44\nSlough,46\n")
    assert calc.run("calc", [*words.split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["planning_seconds"] == planned
    calc.run("calc", words.split())
    assert "[National 1." in capsys.readouterr().out
