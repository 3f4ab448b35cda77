"""Each train of a real Friday is taken out of the timetable, and requested again as a new one."""

from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import pairwise

from planning import packs
from planning.checks.deeming import could_bite, excuse_for, would_deem
from planning.checks.schedules import check_schedules
from planning.dates.running_dates import Dates
from planning.formats.timetable_file import read_timetable
from planning.trains.booked_times import BookedTimes, by_origin, tally_schedules

FRIDAY = Dates.of([date(2020, 3, 20)])
AROUND_IT = FRIDAY.shifted(-1) | FRIDAY | FRIDAY.shifted(1)
# A request must give a length, which CIF lacks. By timing load: a blank one is an eight-car Class 387.
LENGTHS = {"T": "69", "345": "160", "360": "102", "": "163", "802": "130"}


def stays_within(train, rules):
    """The Heathrow branch is another network, with rules of its own."""
    legs = pairwise(point.location for point in train.points)
    routes = [set(rules.geography.routes_joining(*leg)) for leg in legs]
    on_the_routes = all(point.location in rules.geography.routes_at for point in train.points)
    return on_the_routes and {"GW180"} not in routes


def as_requested(train):
    length = LENGTHS.get(train.points[0].timing_load)
    details = (*train.details, ("length_m", length)) if length else train.details
    return replace(train, uid="NEW", except_on=train.dates - FRIDAY, details=details, associations=())


def reports(timetable, rules):
    booked = by_origin(tally_schedules(timetable))
    running = [slot for slot in timetable if slot.dates & AROUND_IT]
    friday = [train for train in running if train.by_rail and train.dates & FRIDAY]
    assert len(friday) == 237
    for train in friday:
        if stays_within(train, rules):
            own = by_origin(tally_schedules(slot for slot in timetable if slot.uid == train.uid))
            others = BookedTimes(lambda origin, own=own: booked[origin] - own.get(origin, Counter()))
            # In place, because new rules would build all their indexes again for each train.
            object.__setattr__(rules, "booked", others)
            yield (
                train,
                check_schedules([as_requested(train)], rules, [slot for slot in running if slot.uid != train.uid]),
            )


def test_the_figure_in_the_docs_and_that_every_bar_is_named(shared):
    rules = packs.load(["western"])
    timetable = read_timetable([shared / "data/cif/great-western-2020-03.cif"], rules).schedules
    outcomes = Counter()
    for train, report in reports(timetable, rules):
        if report.count("error"):
            outcomes["error"] += 1
            continue
        assert not would_deem(report, booked_times_count=False).would_accept
        deeming = would_deem(report, booked_times_count=True)
        for reason in deeming.reasons:
            assert train.name in reason.bar
            assert any(f"({point.location})" in reason.bar for point in train.points)
        found = [finding for finding in report.findings if not excuse_for(finding)]
        risks = could_bite(report, booked_times_count=True)
        if deeming.would_accept:
            outcomes["accepted"] += 1
        elif any(risk.rule == "srt" for risk in risks):
            outcomes["a leg"] += 1
        elif any(finding.other_train for finding in found):
            outcomes["a possible conflict"] += 1
        elif any(risk.other_train for risk in risks):
            outcomes["an unknown margin"] += 1
        else:
            outcomes["another rule"] += 1
    assert outcomes == {
        "error": 58,
        "accepted": 57,
        "a leg": 30,
        "a possible conflict": 11,
        "an unknown margin": 10,
        "another rule": 5,
    }
