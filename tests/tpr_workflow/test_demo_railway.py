"""The made-up Western timetable and SRTs, under the product's own checks."""

from dataclasses import replace
from datetime import date
from itertools import permutations

import pytest

from planning import packs
from planning.checks.geography.legs import Legs
from planning.checks.schedules import check_schedules
from planning.rules import PATTERNS
from tpr_workflow.demo import western_services, western_srts, western_timetable

WEDNESDAY = date(2027, 1, 13)
TIMETABLE = western_timetable.working_timetable(date(2027, 1, 4), date(2027, 1, 17))
ALL_STATIONS_TO_READING = replace(western_services.DOWN_LOCAL, calls=western_services.DOWN_STOPPING.calls)


def test_the_timetable_has_no_error_no_conflict_and_no_unchecked_running_time():
    report = check_schedules(TIMETABLE, western_srts.rules())
    # A Class 345 is longer than most platforms, and the Rules leave that to selective door opening.
    assert {(finding.rule, finding.severity, finding.train[0]) for finding in report.findings} == {
        ("platform_length", "warning", "9")
    }
    assert {"srt", "headway", "all"}.isdisjoint(item["rule"] for item in report.not_checked)
    assert {train.operator for train in TIMETABLE} == {"GW", "XR", "HX", "FL"}
    assert len({train.uid for train in TIMETABLE}) == len(TIMETABLE)


@pytest.mark.parametrize(
    "service", [western_services.DOWN_FAST, western_services.DOWN_SEMI_FAST, ALL_STATIONS_TO_READING]
)
def test_a_class_387_to_reading_is_free_on_every_quarter_hour_and_never_far_from_a_path(service):
    morning = [train for train in TIMETABLE if 8 * 3600 < train.points[0].left < 12 * 3600]

    def is_free(minute):
        train = western_timetable.train(
            service, headcode="1Z01", uid="", departs=10 * 3600 + minute * 60, first=WEDNESDAY, last=WEDNESDAY
        )
        return not check_schedules([train], western_srts.rules(), against=morning).findings

    free = {minute for minute in range(61) if is_free(minute)}
    assert free >= {0, 15, 30, 45}
    assert 25 <= len(free) < 50
    assert max(min(abs(minute - other) for other in free) for minute in range(60)) <= 7


def test_no_link_that_the_geography_allows_between_timed_places_lacks_an_srt():
    rules = western_srts.rules()
    places = {rule.at for rule in western_srts.srts()}
    legs = rules.derived(Legs)

    def may_be_run(origin, destination):
        for way in legs[origin, destination].ways:
            passed = {point.at for point in way.passed}
            needed = [point for point in way.passed if point["status"] == "mandatory" or point["likely"]]
            if not needed and not passed >= {"RDNGHLJ", "REDGWJN"}:
                return True
        return False

    links = {link for link in permutations(places, 2) if may_be_run(*link)}
    assert len(links) > 130
    for link in links:
        given = {(srt.timing_loads[0], pattern) for srt in rules.own_links(*link) for pattern in srt.seconds}
        assert given == {(load, pattern) for load in western_srts.LOADS for pattern in PATTERNS}, link


def test_a_finding_against_a_made_up_srt_says_so_and_the_bundled_rules_have_none():
    train = western_timetable.train(
        western_services.DOWN_FAST, headcode="1Z01", uid="", departs=10 * 3600, first=WEDNESDAY, last=WEDNESDAY
    )
    early = [replace(point, passing=point.left - 30) if point.location == "SLOUGH" else point for point in train.points]
    report = check_schedules([replace(train, points=tuple(early))], western_srts.rules())
    errors = [(finding.rule, finding.to, finding.clause) for finding in report.findings if finding.severity == "error"]
    assert errors == [("srt", "SLOUGH", "Made up for the demo")]
    assert not packs.bundled().has_srts_at("SLOUGH")
