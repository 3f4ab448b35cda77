from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planning import packs
from planning.checks.proposed_values import check_proposed_values
from planning.durations import parse_seconds
from planning.rounding import round_run, round_run_on_totals, round_srt
from planning.rules.changes import Change

TECHNICAL = [192, 306, 164, 231, 133, 189]


def judge(changes, method="national"):
    return [
        (finding.rule, finding.severity) for finding in check_proposed_values(changes, packs.bundled(), method).findings
    ]


def run(technical, planned, **details):
    values = enumerate(zip(technical, planned, strict=True))
    return [
        Change("srt", f"AA{number}", f"AA{number + 1}", None, *pair, pattern="P-P", **details)
        for number, pair in values
    ]


@pytest.mark.parametrize(
    ("technical", "planned"), [("1:14", 60), ("1:15", 90), ("1:29", 90), ("1:31", 90), ("1:44", 90), ("1:45", 120)]
)
def test_one_srt_is_rounded_by_1_4_7_to_1_4_9(technical, planned):
    seconds = parse_seconds(technical)
    assert round_srt(seconds) == planned
    assert judge(run([seconds], [planned])) == []
    assert judge(run([seconds], [planned + 30])) == judge(run([seconds], [planned - 30])) == [("srt_rounding", "error")]


def test_the_table_under_1_4_11():
    assert round_run(TECHNICAL) == [180, 300, 180, 240, 120, 210]
    assert round_run_on_totals(TECHNICAL)[1:3] == [330, 150]


def test_both_readings_of_1_4_11_are_accepted_and_drift_past_15_seconds_warns():
    assert judge(run(TECHNICAL, round_run(TECHNICAL))) == [("srt_drift", "warning")]
    assert judge(run(TECHNICAL, round_run_on_totals(TECHNICAL))) == []


def test_rounding_each_link_alone_may_not_drift_by_half_a_minute():
    assert ("srt_rounding", "error") in judge(run(TECHNICAL, [round_srt(seconds) for seconds in TECHNICAL]))


def test_a_stated_reason_overrides_the_rounding():
    assert judge(run([74], [90], override_reason="A critical junction.")) == [("srt_rounding", "warning")]


@given(st.lists(st.integers(45, 900), min_size=1, max_size=12))
def test_either_method_stays_within_half_a_minute_and_is_accepted(technical):
    for planned in (round_run(technical), round_run_on_totals(technical)):
        assert all(
            abs(planned_total - technical_total) < 30
            for planned_total, technical_total in zip(accumulate(planned), accumulate(technical), strict=True)
        )
        assert sum(planned) == round_srt(sum(technical))
        assert "error" not in [severity for _, severity in judge(run(technical, planned))]


@pytest.mark.parametrize(
    ("planned", "expected"),
    [(210, []), (240, []), (180, [("srt_rounding", "warning")]), (150, [("srt_rounding", "error")])],
)
def test_ccos_adds_ten_per_cent(planned, expected):
    assert judge(run([192], [planned]), "ccos") == expected


@pytest.mark.parametrize(
    ("technical", "planned", "expected"),
    [
        (103, 120, []),
        (120, 120, []),
        (160, 180, []),
        (160, 210, []),
        (160, 240, [("headway_uplift", "warning")]),
        (121, 120, [("below_technical", "error")]),
        (103, 110, [("half_minute", "error")]),
    ],
)
def test_a_headway_is_never_below_its_technical_value(technical, planned, expected):
    assert (
        judge(
            [
                Change(
                    kind="headway",
                    origin="AAA",
                    destination="BBB",
                    old_seconds=None,
                    technical_seconds=technical,
                    new_seconds=planned,
                )
            ]
        )
        == expected
    )


def test_no_reason_overrides_1_2_6():
    change = Change(
        kind="headway",
        origin="AAA",
        destination="BBB",
        old_seconds=None,
        technical_seconds=121,
        new_seconds=120,
        override_reason="Close enough.",
    )
    assert judge([change]) == [("below_technical", "error")]


def test_the_old_value_is_compared_with_the_rules_or_is_not_checked():
    assert judge(
        [
            Change(
                kind="srt",
                origin="BONDST",
                destination="TOTCTRD",
                old_seconds=120,
                technical_seconds=60,
                new_seconds=60,
                pattern="S-S",
            )
        ]
    ) == [("old_value", "warning")]
    assert check_proposed_values(
        [
            Change(
                kind="srt",
                origin="AAA",
                destination="BBB",
                old_seconds=120,
                technical_seconds=60,
                new_seconds=60,
                pattern="S-S",
            )
        ],
        packs.bundled(),
    ).not_checked
