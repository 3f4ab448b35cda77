"""National 3.4.2: no train may be on a line that a restriction of use blocks."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from random import Random

import pytest

from planning import packs
from planning.checks.deeming import would_deem
from planning.checks.inherited import set_apart
from planning.checks.possessions import CHECK
from planning.checks.schedules import check_schedules
from planning.impact.restrictions import Restriction, assess
from planning.phrases import LONDON
from tests.planning import small_timetables as small
from tests.planning.restrictions_of_use import instant, restricted
from tests.planning.small_timetables import NOON, RULES, train

EVERY_PACK = packs.bundled()
ALL = "All lines blocked"
SECTION = "Slough to Maidenhead"
UNSTATED = "SLOUGH 0 - -, MDNHEAD 5 - -, TWYFORD 9 - -"
EASTBOUND = "PADTLL 0 A -, BONDST 2-3 A -, TOTCTRD 5 A -"
TO_THE_AIRPORT = "STHALL 0 - ML, HTRWAJN 2 - ML, HTRWTJN 4 - -, HTRWAPT 6-7 1 -, HTRWTM5 10 3 -"
PAST_THE_AIRPORT = "STHALL 0 - ML, HTRWAJN 2 - ML, SLOUGH 6 2 -"


def checked(schedule, possession, rules=EVERY_PACK):
    return check_schedules([schedule], rules, checks=[CHECK], possessions=[possession])


def verdicts(report):
    """By the date on which the train starts."""
    found = [(finding.severity, finding) for finding in report.findings]
    found += [("not checked", risk) for risk in report.risks]
    by_date = [(day, verdict) for verdict, finding in found for day in finding.dates]
    assert len(by_date) == len(dict(by_date))
    return dict(by_date)


@pytest.mark.parametrize(
    ("journey", "place", "nature", "expected"),
    [
        (small.MAIN, SECTION, ALL, "error"),
        (small.MAIN, SECTION, "Main lines blocked", "error"),
        (small.MAIN, SECTION, "Down line", "error"),
        (small.MAIN, SECTION, "Up Main blocked", None),
        (small.MAIN, SECTION, "20 mph speed restriction", None),
        (small.MAIN, SECTION, "Track renewal", "not checked"),
        (small.MAIN, "Acton West to Southall", "Track renewal", None),
        (small.RELIEF, SECTION, "Main lines blocked", None),
        (small.RELIEF, SECTION, "Up Relief closed", None),
        (small.UP_RELIEF, SECTION, "Up Relief closed", "error"),
        (small.UP_RELIEF, SECTION, "Down line", None),
        # It crosses to the Relief just where the Main's block begins.
        (small.CROSSING, "Maidenhead to Twyford", "Main lines blocked", None),
        (small.CROSSING, "Slough to Twyford", "Relief lines blocked", "error"),
        (UNSTATED, SECTION, ALL, "error"),
        (UNSTATED, SECTION, "Main lines blocked", "not checked"),
        (small.OUT_OF_PADDINGTON, "Paddington to Acton West", "Main lines blocked", "not checked"),
        (small.OUT_OF_PADDINGTON, "Paddington to Acton West", "Line 3 blocked", None),
        (small.OUT_BY_LINE_3, "Paddington to Acton West", "Line 3 blocked", "error"),
        # It is timed at neither end.
        (small.FAST, "Burnham to Taplow", ALL, "error"),
        (small.FAST, "Taplow", ALL, "error"),
        ("BONDST 0 - -, CANWHRF 12 - -", "Farringdon to Whitechapel", ALL, "error"),
        ("LDBRKJ 0 - ML, ACTONW 3 - -", "Acton Yard", ALL, "warning"),
        ("SLOUGH 0 - ML, UNKNOWN 2 - ML, MDNHEAD 4 - -", "Burnham to Taplow", ALL, "warning"),
        # It only touches an end.
        (small.MAIN, "Southall to Slough", ALL, "warning"),
        (small.MAIN, "Southall to Slough", "Relief lines blocked", None),
        (small.MAIN, "Southall to Langley", ALL, None),
        (small.MAIN, "Maidenhead", ALL, "error"),
        (small.MAIN, "Maidenhead platform 1", "Blocked", "error"),
        (small.RELIEF, "Maidenhead platform 1", "Blocked", None),
        (UNSTATED, "Maidenhead platform 1", "Blocked", "not checked"),
        (TO_THE_AIRPORT, "Heathrow Airport Jn to Heathrow Central", ALL, "error"),
        (TO_THE_AIRPORT, "Heathrow Terminal 4", ALL, None),
        (PAST_THE_AIRPORT, "Heathrow Airport Jn to Heathrow Central", ALL, None),
        (small.DOWN_SINGLE, "Charlbury to Ascott-under-Wychwood", "Blocked", "error"),
        (EASTBOUND, "Paddington to Whitechapel", ALL, "error"),
        (EASTBOUND, "Paddington to Whitechapel", "Eastbound line blocked", "error"),
        (EASTBOUND, "Paddington to Whitechapel", "Westbound line blocked", None),
        (small.OUT_OF_PADDINGTON, "Paddington to Whitechapel", ALL, None),
        # An unmatched place bars only a train that could be there.
        (EASTBOUND, "Paddington", ALL, "not checked"),
        (small.MAIN, "Paddington", ALL, None),
        (small.MAIN, "The long siding", ALL, "not checked"),
    ],
)
def test_a_train_is_judged_by_its_way_and_its_line(journey, place, nature, expected):
    report = checked(train(1, journey), restricted(place, nature, rules=EVERY_PACK))
    assert verdicts(report).get(small.WEDNESDAY) == expected
    assert would_deem(report, booked_times_count=True).would_accept == (expected is None)


def test_the_finding_names_the_restriction_its_times_and_the_clause():
    (finding,) = checked(train(1, small.MAIN), restricted(SECTION, "Main lines blocked")).findings
    assert (finding.rule, finding.clause, finding.location) == ("possession", "National 3.4.2", "SLOUGH")
    assert finding.message == (
        "2A01 leaves Slough (SLOUGH) at 12:00 on line ML for Maidenhead (MDNHEAD), within the restriction of use "
        "ROU-1 (Slough to Maidenhead: Main lines blocked), which holds from Wed 4 Nov 2026, 11:00 to "
        "Wed 4 Nov 2026, 13:00."
    )


def test_an_unmatched_restriction_bars_nothing_at_another_time_or_on_another_network():
    asked = train(1, small.MAIN)
    assert checked(asked, restricted("The long siding", starts="12:13")).not_checked == []
    assert checked(asked, restricted("The long siding", routes=["XR001"])).not_checked == []
    (item,) = checked(asked, restricted("The long siding", routes=["GW103"])).not_checked
    assert (item["rule"], item["trains"], item["excuse"]) == ("possession", ["2A01"], "")


@pytest.mark.parametrize(
    ("place", "starts", "ends", "expected"),
    [
        (SECTION, "11:00", "12:00", None),
        (SECTION, "11:00", "12:01", "error"),
        (SECTION, "12:03", "13:00", "error"),
        (SECTION, "12:05", "13:00", None),
        ("Burnham to Taplow", "12:02", "13:00", "warning"),
        ("Burnham to Taplow", "12:00", "12:04", "error"),
        ("Burnham to Maidenhead", "12:02", "13:00", "error"),
    ],
)
def test_it_is_an_error_only_if_the_timing_points_show_that_the_times_overlap(place, starts, ends, expected):
    report = checked(train(1, small.FAST), restricted(place, starts=starts, ends=ends))
    assert verdicts(report).get(small.WEDNESDAY) == expected


def daily(journey, leaves, first, last):
    return replace(train(1, journey, after_noon=leaves - NOON), runs_from=first, runs_to=last)


def test_a_train_that_runs_past_midnight_is_caught_on_the_day_that_it_started():
    asked = daily(small.MAIN, 86_400 - 120, date(2026, 11, 1), date(2026, 11, 30))
    weekend = restricted("Maidenhead to Twyford", starts="2026-11-07T00:00", ends="2026-11-09T00:00")
    assert verdicts(checked(asked, weekend)) == {date(2026, 11, 6): "error", date(2026, 11, 7): "error"}


@pytest.mark.parametrize(
    ("leaves", "starts", "ends", "expected"),
    [
        ("00:30", "2026-10-25T00:00+01:00", "2026-10-25T01:00+01:00", "error"),
        ("01:30", "2026-10-25T01:00+00:00", "2026-10-25T05:00+00:00", "warning"),
        ("01:30", "2026-10-25T00:00+01:00", "2026-10-25T05:00+00:00", "error"),
        ("05:30", "2026-10-25T00:00+01:00", "2026-10-25T05:00+00:00", None),
        ("04:30", "2027-03-28T00:00+00:00", "2027-03-28T05:00+01:00", "error"),
        ("05:30", "2027-03-28T00:00+00:00", "2027-03-28T05:00+01:00", None),
    ],
)
def test_on_the_nights_that_the_clocks_change(leaves, starts, ends, expected):
    day = instant(starts).date()
    clock = time.fromisoformat(leaves)
    asked = daily(small.MAIN, clock.hour * 3600 + clock.minute * 60, day - timedelta(3), day + timedelta(3))
    assert verdicts(checked(asked, restricted(SECTION, starts=starts, ends=ends))) == (
        {day: expected} if expected else {}
    )


def test_a_restriction_with_no_real_end_catches_every_later_date():
    asked = daily(small.MAIN, NOON, date(2026, 11, 3), date(2026, 11, 5))
    report = checked(asked, restricted(SECTION, ends="9999-12-31T23:59"))
    assert list(verdicts(report)) == [date(2026, 11, 4), date(2026, 11, 5)]


@pytest.mark.parametrize("journey", [small.MAIN, UNSTATED])
def test_an_amended_slot_is_not_excused_by_being_there_already(journey):
    possession = restricted(SECTION, "Main lines blocked")
    report = checked(train(1, journey, after_noon=60), possession)
    before = verdicts(report)
    set_apart(report, checked(train(1, journey), possession))
    assert verdicts(report) == before
    assert not would_deem(report, booked_times_count=True).would_accept


def test_an_impact_assessment_lists_only_the_trains_on_the_blocked_lines():
    trains = [train(number, journey) for number, journey in enumerate((small.MAIN, small.RELIEF, UNSTATED))]

    def assessed(nature):
        impact = assess([Restriction(SECTION, instant("11:00"), instant("13:00"), nature)], RULES, trains)
        return [affected.train for affected in impact.trains], len(impact.not_checked)

    assert assessed("Relief lines blocked") == (["2A01", "2A02"], 0)
    assert assessed("Track renewal") == (["2A00", "2A01", "2A02"], 1)
    assert assessed("20 mph speed restriction") == ([], 1)


PLACES = ("SLOUGH", "BNHAM", "TAPLOW", "MDNHEAD", "TWYFORD", "RDNGKBJ")
NATURES = {
    ALL: {"DML", "UML", "DRL", "URL"},
    "Main lines blocked": {"DML", "UML"},
    "Up Relief closed": {"URL"},
    "Down lines blocked": {"DML", "DRL"},
}


def true_run(random):
    """The line, and each place with the minutes after which a train really reaches and leaves it."""
    first, last = sorted(random.sample(range(len(PLACES)), 2))
    places = PLACES[first : last + 1]
    side = random.choice("DU")
    run = []
    minutes = 0
    for place in places if side == "D" else reversed(places):
        dwell = random.choice((0, 0, 9)) if place not in (places[0], places[-1]) else 0
        run.append((place, minutes, minutes + dwell))
        minutes += dwell + random.randint(2, 25)
    return side + random.choice(("ML", "RL")), run


def minutes_between(run, ends):
    """Each minute in which it is on the railway between two places, and each at which it is at one of them."""
    first, last = sorted(map(PLACES.index, ends))
    inside = PLACES[first : last + 1]
    between = {minute for place, reached, left in run if place in inside[1:-1] for minute in range(reached, left)}
    for (start, _, left), (end, reached, _) in pairwise(run):
        if start in inside and end in inside:
            between.update(range(left, reached))
    at_an_end = {minute for place, reached, left in run if place in ends for minute in range(reached, left + 1)}
    return between, at_an_end


def test_it_agrees_with_following_each_train_minute_by_minute():
    """Where a schedule hides a timing point or its line, an error is still true and a pass is still safe."""
    random = Random(342)
    seen = []
    for _ in range(400):
        line, run = true_run(random)
        timed = [run[0], *(call for call in run[1:-1] if call[1] != call[2] or random.random() < 0.7), run[-1]]
        code = line[1:] if random.random() < 0.85 else "-"
        journey = ", ".join(f"{place} {reached}-{left} - {code}" for place, reached, left in timed)
        middle = random.choice((date(2026, 7, 1), date(2026, 10, 25), date(2026, 12, 31), date(2027, 3, 28)))
        leaves = timedelta(minutes=random.choice((random.randrange(1440), 1440 - random.randint(1, 40))))
        asked = daily(journey, leaves.seconds, middle - timedelta(3), middle + timedelta(3))
        ends = random.sample(PLACES, 2)
        nature = random.choice(list(NATURES))
        near = datetime.combine(middle - timedelta(random.randint(0, 2)), time(), LONDON) + leaves
        starts = near.astimezone(UTC) + timedelta(minutes=random.randint(-30, 60))
        until = starts + timedelta(days=random.choice((0, 0, 1, 3)), minutes=random.randint(1, 90))
        possession = restricted(" to ".join(ends), nature, starts.isoformat(), until.isoformat())

        found = verdicts(checked(asked, possession, RULES))
        between, at_an_end = minutes_between(run, ends) if line in NATURES[nature] else (set(), set())
        for day in asked.dates:
            departs = datetime.combine(day, time(), LONDON) + leaves
            restricted_minutes = range(
                *((moment - departs.astimezone(UTC)) // timedelta(minutes=1) for moment in (starts, until))
            )
            is_on_it = any(minute in restricted_minutes for minute in between)
            touches = any(minute in restricted_minutes for minute in at_an_end)
            verdict = found.get(day)
            clocks_change = departs.utcoffset() != (departs + timedelta(hours=5)).utcoffset() or day == middle
            if timed == run and code != "-" and not clocks_change and not touches:
                assert verdict == ("error" if is_on_it else None), (journey, possession, day)
            assert verdict != "error" or is_on_it or touches, (journey, possession, day)
            assert verdict or not (is_on_it or touches), (journey, possession, day)
            seen.append(verdict)
    assert min(seen.count(verdict) for verdict in ("error", "warning", "not checked", None)) > 10
