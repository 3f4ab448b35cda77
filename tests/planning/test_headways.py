from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import combinations

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from planning import packs
from planning.checks import two_trains
from planning.checks.schedules import check_schedules
from planning.dates.running_dates import Dates
from planning.rules import Rules
from tests.cif import read
from tests.journeys import MONDAY, journey, linked, with_rows
from tests.pairs import at, found, holds, run

WESTERN = packs.load(["western"])
CCOS = packs.load(["ccos"])
# A made-up line, A to E, with nothing but a headway.
PLAIN = with_rows(
    Rules(),
    *(f"kind=timing_point route=ZZ1 at={letter * 3} order={order}" for order, letter in enumerate("ABCDE")),
    "kind=headway route=ZZ1 at=AAA to=EEE direction=both value=3",
    "kind=headway route=ZZ1 at=AAA to=EEE direction=both following=stopping value=4",
)


def through(place="SLOUGH", before="HTRWAJN", after="MDNHEAD", line="ML", headcode="1A01", dwell=None, **details):
    """It passes, or leaves, `place` at 0."""
    platform = f"platform={details.pop('platform')}" if "platform" in details else ""
    stand = dwell or 0
    times = "1000" if dwell is None else f"{1000 - dwell}-1000"
    calls = f"{before} {700 - stand} line={line}", f"{place} {times} line={line} {platform}", f"{after} 1300"
    return journey(headcode, "", *calls, **details)


def plain(**details):
    return through("BBB", "AAA", "CCC", "", **details)


@pytest.mark.parametrize(
    ("way", "line", "first", "seconds"),
    [
        ("down", "ML", {}, 120),
        ("down", "RL", {}, 150),
        ("down", "ML", {"dwell": 60}, 180),
        ("down", "ML", {"headcode": "6A01"}, 210),
        ("down", "RL", {"headcode": "7A01"}, 330),
        ("up", "ML", {"headcode": "7A01"}, 300),
        ("up", "RL", {"headcode": "4A01"}, 180),
        ("down", "ML", {"headcode": "0A01"}, 120),
    ],
)
def test_the_value_depends_on_direction_line_and_the_train_in_front(way, line, first, seconds):
    ends = ("HTRWAJN", "MDNHEAD") if way == "down" else ("MDNHEAD", "HTRWAJN")
    holds(
        seconds=seconds,
        rules=WESTERN,
        first=through("SLOUGH", *ends, line, **first),
        second=through("SLOUGH", *ends, line),
        rule="headway",
        place="SLOUGH",
    )


def test_other_lines_and_directions_do_not_meet():
    assert found(WESTERN, through(), through(line="RL"), 30) == []
    assert found(WESTERN, through(), through("SLOUGH", "MDNHEAD", "HTRWAJN"), 30) == []


def test_an_unknown_line_or_class_is_only_a_warning():
    assert found(WESTERN, through(line=""), through(line=""), 30, place="SLOUGH") == [("warning", 120)]
    freight = through(headcode="Y12345", status="F")
    assert found(WESTERN, freight, through(), 180, place="SLOUGH") == [("warning", 210)]
    assert found(WESTERN, freight, through(), 90, place="SLOUGH") == [("error", 120)]


def test_a_blank_code_carries_the_last_line_or_path():
    def stopper(line, path=""):
        calls = f"HTRWAJN 0 line={line}", f"WDRYTON 150-180 path={path}", "IVER 300-330", "LANGLEY 450"
        return journey("2A01", "", *calls)

    assert found(WESTERN, stopper("RL"), stopper("RL"), 150, place="IVER") == [("error", 180)]
    assert found(WESTERN, stopper("ML"), stopper("RL"), 150, place="IVER") == []
    assert found(WESTERN, stopper("ML", "RL"), stopper("RL"), 150, place="IVER") == [("error", 180)]


def test_an_excluded_end_takes_the_value_of_the_section_that_includes_it():
    def relief(*places):
        return through(*places, line="RL")

    holds(120, WESTERN, *[relief("HTRWAJN", "STHALL", "SLOUGH")] * 2, "headway", "HTRWAJN")
    holds(180, WESTERN, *[relief("TWYFORD", "MDNHEAD", "RDNGKBJ")] * 2, "headway", "TWYFORD")
    rules = with_rows(Rules(), "kind=headway route=ZZ2 at=BBB to=CCC direction=down value=3 excludes=BBB")
    assert found(rules, plain(), plain(), 30, place="BBB") == []


@pytest.mark.parametrize(
    ("first", "second", "seconds", "offset"),
    [
        ({}, {}, 180, 0),
        ({"dwell": 60, "platform": 1}, {}, 240, 0),
        ({"dwell": 60, "platform": 1}, {"dwell": 30, "platform": 1}, 240, 0),
        # These three are measured to the second train's arrival.
        ({"platform": 1}, {"dwell": 120, "platform": 1}, 180, 120),
        ({"dwell": 60, "platform": 1}, {"dwell": 120, "platform": 1}, 180, 120),
        ({"dwell": 60, "platform": 1}, {"dwell": 600, "platform": 2}, 180, 540),
    ],
    ids=["pass pass", "depart pass", "depart depart", "pass arrive", "depart arrive", "two arrivals"],
)
def test_the_matrix_of_national_1_5_5(first, second, seconds, offset):
    holds(
        seconds=seconds,
        rules=PLAIN,
        first=plain(**first),
        second=plain(**second),
        rule="headway",
        place="BBB",
        offset=offset,
    )


def test_depart_to_depart_ignores_arrivals_and_a_stated_reoccupation_replaces_them():
    pair = plain(dwell=60, platform=1), plain(dwell=120, platform=1)
    assert found(PLAIN, *pair, 240, place="BBB") == [("error", 180)]
    for row in ("kind=headway_basis route=ZZ basis=depart to depart", "kind=reoccupation at=BBB value=2"):
        assert found(with_rows(PLAIN, row), *pair, 240, place="BBB") == []


def test_a_shorter_stretch_holds_at_both_its_ends_and_inherits_the_rest():
    rules = with_rows(PLAIN, "kind=headway route=ZZ1 at=BBB to=CCC direction=down value=3.5 case=TPR-1")
    calls = "AAA 0", "BBB 300", "CCC 600", "DDD 900", "EEE 1200"
    fast = journey("1A01", "", *calls)
    stopper = journey("2A01", "", *calls[:2], "CCC 570-600", *calls[3:])
    findings = run(rules, at(0, fast), at(180, fast, "1A02")).findings
    assert [
        (finding.location, finding.required_seconds, finding.case) for finding in findings if finding.location != "AAA"
    ] == [
        ("BBB", 210, "TPR-1"),
        ("CCC", 210, "TPR-1"),
    ]
    holds(
        seconds=240,
        rules=rules,
        first=stopper,
        second=fast,
        rule="headway",
        place="CCC",
    )


def test_a_lower_value_stands_only_as_a_reduction():
    section = "kind=headway route=ZZ1 at=AAA to=EEE direction=both"
    raised = with_rows(PLAIN, f"{section} value=5 case=TPR-1")
    pair = (plain(dwell=60), plain())
    holds(300, raised, *pair, "headway", "BBB")
    holds(240, with_rows(raised, f"{section} following=stopping value=4 reduction=yes"), *pair, "headway", "BBB")
    holds(
        seconds=120,
        rules=with_rows(PLAIN, f"{section} following=passenger value=2"),
        first=plain(),
        second=plain(),
        rule="headway",
        place="BBB",
    )


def test_a_route_with_no_geography_applies_to_a_direct_leg():
    rules = with_rows(Rules(), "kind=headway route=ZZ2 at=BBB to=CCC direction=down value=5")
    holds(
        seconds=300,
        rules=rules,
        first=plain(),
        second=plain(),
        rule="headway",
        place="BBB",
    )
    back = through("BBB", "CCC", "AAA", "")
    assert found(rules, back, back, 30) == []


def test_spurs_keep_their_own_headways():
    def to(end):
        return journey("9A01", "", "HTRWAPT 0", f"{end} 180")

    holds(
        seconds=240,
        rules=WESTERN,
        first=to("HTRWTM4"),
        second=to("HTRWTM4"),
        rule="headway",
        place="HTRWAPT",
    )
    holds(
        seconds=120,
        rules=WESTERN,
        first=to("HTRWTM5"),
        second=to("HTRWTM5"),
        rule="headway",
        place="HTRWAPT",
    )
    assert found(WESTERN, to("HTRWTM4"), to("HTRWTM5"), 60) == []
    main = through("PLMSEJ", "WOLWXR", "ABWDXR", "")
    holds(
        seconds=120,
        rules=CCOS,
        first=main,
        second=main,
        rule="headway",
        place="PLMSEJ",
    )


@pytest.mark.parametrize(("speed", "seconds"), [(125, 120), (75, 150), (55, 180), (45, 240)])
def test_the_reduced_headway_from_a_stand(speed, seconds):
    passing = through("CHALLOW", "WANTRD", "UFNGTN", "", speed=speed)
    holds(
        seconds=seconds,
        rules=WESTERN,
        first=passing,
        second=journey("6A01", "", "CHALLOW 1000", "UFNGTN 1600"),
        rule="headway",
        place="CHALLOW",
    )


def test_no_reduction_unless_its_conditions_are_known_to_hold():
    waiting = journey("6A01", "", "SLOUGH 1000 line=ML", "MDNHEAD 1600")
    calls = "HTRWAJN 700 line=ML", "SLOUGH 1000 line=ML", "TAPLOW 1150-1180", "MDNHEAD 1300"
    assert found(WESTERN, through(speed=125), waiting, 60) == []
    assert "line speeds" in str(run(WESTERN, at(0, through(speed=125)), at(60, waiting)).not_checked)
    assert found(WESTERN, journey("2A01", "", *calls, speed=125), waiting, 60) == [("error", 120)]
    assert found(WESTERN, through(), waiting, 60) == [("warning", 90)]


@pytest.mark.parametrize(("excludes", "seconds"), [("", 480), ("excludes=CCC", 420)])
def test_absolute_block_is_the_transit_time_and_the_allowance(excludes, seconds):
    rules = with_rows(
        PLAIN, f"kind=headway route=ZZ1 at=BBB to=CCC direction=down value=2 block=yes {excludes}".strip()
    )
    first = journey("2A01", "", "AAA 0", "BBB 300", "CCC 600-660 platform=1", "DDD 900")
    second = journey("2A02", "", "AAA 0", "BBB 300", "CCC 900-960 platform=1", "DDD 1200")
    holds(
        seconds=seconds,
        rules=rules,
        first=first,
        second=second,
        rule="headway",
        place="BBB",
    )


def test_overtaking_is_an_error_unless_the_first_may_be_in_a_loop():
    def stopper(stand, line="RL", activities="T"):
        calls = f"SLOUGH 0 line={line}", f"TAPLOW 400-{400 + stand} activities={activities}", f"MDNHEAD {800 + stand}"
        return journey("2A01", "", *calls)

    fast = journey("1A01", "", "SLOUGH 0 line=RL", "MDNHEAD 300")
    cases = [stopper(30), stopper(30, "ML"), stopper(300), stopper(300, activities="OP")]
    assert [found(WESTERN, slow, fast, 240, "overtaking") for slow in cases] == [
        [("error", 150)],
        [],
        [("warning", 150)],
        [],
    ]


def test_trains_that_are_not_in_conflict():
    def severities(first, second):
        return {
            finding.severity
            for finding in run(PLAIN, at(0, first), at(60, second, "1A02")).findings
            if finding.location == "BBB"
        }

    assert severities(plain(), plain()) == {"error"}
    assert severities(plain(status="B"), plain()) == severities(plain(), plain(status="4")) == set()
    assert severities(plain(characteristics="Q"), plain()) == {"warning"}
    assert severities(plain(characteristics="Y"), plain(characteristics="Y")) == {"error"}  # two different trains
    one = at(0, plain(characteristics="Y"))
    other = at(60, plain(characteristics="Y"))
    assert run(PLAIN, one, replace(other, uid="Y2")).findings == []
    portion = at(60, plain(dwell=120, platform=1), "1A02")
    divided = linked(at(0, plain(dwell=120, platform=1)), "divide", portion, "BBB")
    assert {finding.location for finding in run(PLAIN, divided, portion).findings} == {"AAA", "CCC"}


CALENDARS = st.tuples(st.integers(0, 3), st.integers(1, 127), st.integers(-14, 8), st.sampled_from([0, 30, 90]))


def _cif(uid, stp, offset, days, half_minutes, dwell):
    first = MONDAY + timedelta(offset)
    start = half_minutes * 30 % 86_400
    last = first + timedelta(12 if stp == "P" else 6)
    head = f"BSN{uid}{first:%y%m%d}{last:%y%m%d}{days:07b} POO9U01".ljust(79) + stp
    a, b, c, d = (
        f"{seconds // 3600 % 24:02}{seconds // 60 % 60:02}{'H' if seconds % 60 else ' '}"
        for seconds in (start, start + 150, start + 180 + dwell, start + 300 + dwell)
    )
    return [head] if stp == "C" else [head, "BX         XRY", f"LOPADTLL  {a}", f"LIBONDST  {b}{c}", f"LTTOTCTRD {d}"]


@settings(max_examples=40, phases=[Phase.generate])
@given(st.lists(st.tuples(CALENDARS, st.none() | st.tuples(st.sampled_from("OC"), CALENDARS)), min_size=2, max_size=6))
def test_the_sweep_finds_what_comparing_every_pair_on_every_date_finds(trains):
    records = []
    runs = []
    for number, (permanent, change) in enumerate(trains):
        uid = f"X0000{number}"
        by_day = {}
        for stp, (offset, days, half_minutes, dwell) in [("P", permanent), *([change] if change else [])]:
            records += _cif(
                uid=uid,
                stp=stp,
                offset=offset,
                days=days,
                half_minutes=half_minutes,
                dwell=dwell,
            )
            for day in range(offset, offset + (13 if stp == "P" else 7)):
                if f"{days:07b}"[day % 7] == "1":
                    by_day[day] = None if stp == "C" else (day * 86_400 + half_minutes * 30 % 86_400, dwell)
        for start, dwell in filter(None, by_day.values()):
            runs += [(uid, "PADTLL", start), (uid, "BONDST", start + 180 + dwell)]
    expected = Counter(
        (frozenset((one, other)), place, abs(time - later))
        for (one, place, time), (other, there, later) in combinations(runs, 2)
        if place == there and abs(time - later) < 120
    )

    def breaches(subjects, against):
        counts = Counter()
        for finding in check_schedules(subjects, CCOS, against, checks=two_trains.CHECKS[:1]).findings:
            counts[frozenset((finding.uid, finding.other_uid)), finding.location, finding.actual_seconds] += len(
                finding.dates
            )
        return counts

    timetable = read("\n".join(records).encode()).schedules
    assert breaches(timetable, []) == expected
    one = [slot for slot in timetable if slot.uid == "X00000"]
    alone = breaches(one, [slot for slot in timetable if slot not in one])
    assert alone == {key: count for key, count in expected.items() if "X00000" in key[0]}


def test_a_finding_has_the_dates_of_the_train_that_it_is_on():
    late = journey("9U01", "345", "PADTLL 86370", "BONDST 86520", until=MONDAY + timedelta(2))
    early = journey("9U02", "345", "PADTLL 30", "BONDST 180", on=date(2026, 11, 4))
    for subject, other, day in ((late, early, date(2026, 11, 3)), (early, late, date(2026, 11, 4))):
        (finding,) = (
            finding for finding in check_schedules([subject], CCOS, [other]).findings if finding.rule == "headway"
        )
        assert (finding.train, finding.dates) == (subject.train, Dates.of([day]))
