"""The traps of the SCHEDULE JSON feed."""

import json
from datetime import date

import pytest

from planning.errors import InputError
from tests.cif import cif, feed, hd, json_train, read


def test_a_schedule():
    found = read(feed({"TiplocV1": {"tiploc_code": "FRNDXR", "tps_description": "FARRINGDON"}}, json_train()))
    (train,) = found.schedules
    assert (train.train, train.operator, train.detail("speed"), len(train.dates)) == ("9U10", "XR", "75", 20)
    assert [
        (point.location, point.suffix, point.reached, point.pathing, point.activities, point.public_depart)
        for point in train.points
    ] == [
        ("FRNDXR", "", 86_310, 30, "TB", 86_280),
        ("LIVSTLL", "", 86_430, 150, "U", 86_460),
        ("FRNDXR", "2", 86_700, 0, "TF", None),
    ]
    assert found.names == {"FRNDXR": "Farringdon"} and "no changes en route" in found.warnings[0]


def test_a_cancellation_has_no_locations_and_its_delete_has_four_keys():
    key = {"CIF_train_uid": "C10000", "CIF_stp_indicator": "C", "schedule_start_date": "2026-11-04"}
    rest = {"schedule_end_date": "2026-11-04", "schedule_days_runs": "0010000", "schedule_segment": {"CIF_speed": " "}}
    full = feed({"JsonScheduleV1": key | rest | {"transaction_type": "Create"}}, json_train())
    update = [{"JsonScheduleV1": key | {"transaction_type": "Delete"}}]
    assert list(read(full).schedules[0].except_on) == [date(2026, 11, 4)]
    assert not read(full, feed(*update, kind="update", sequence=8)).schedules[0].except_on
    with pytest.raises(InputError, match="Update 9 is out of sequence: it follows 8, but the last file loaded was 7"):
        read(full, feed(*update, kind="update", sequence=9))
    with pytest.raises(InputError, match="a JSON update, but the timetable came from CIF"):
        read(cif(hd(), "ZZ"), feed(*update, kind="update"))


def test_an_association():
    link = {"transaction_type": "Create", "main_train_uid": "C10000", "assoc_train_uid": "C20000", "category": "VV"}
    link |= {"assoc_start_date": "2026-11-02T00:00:00Z", "assoc_end_date": "2026-11-03T00:00:00Z", "location": "FRNDXR"}
    link |= {"assoc_days": "1111100", "date_indicator": "N", "base_location_suffix": "2", "CIF_stp_indicator": "P"}
    (found,) = read(feed(json_train(), {"JsonAssociationV1": link})).schedules[0].associations
    assert (found.kind, found.other_uid, found.days_later, len(found.dates)) == ("divide", "C20000", 1, 2)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('"2358H"', '"25:00"', "Line 2: '25:00' is not a time"),
        ('"2358H"', '"23:58:30"', "Line 2: departure is '23:58:30', which is not text of up to 5"),
        ('"2358H"', "[1]", "Line 2: departure is '[1]'"),
        ('"2026-11-02"', '"2/11/26"', "Line 2: schedule_start_date is '2/11/26', which is not a date"),
        ('"Create"', "null", "Line 2: transaction_type is 'None'"),
        ('"LI"', '"XX"', "Line 2: a location's location_type"),
        ('"9U10"', "[" * 11 + "]" * 11, "Line 2: it is nested past the limit of 10 levels"),
        ('"9U10"', "[" * 100_000, "Line 2: it is nested past the limit of 10 levels"),
        ('"9U10"', "9" * 5000, "Line 2: it is not a whole JSON object"),
        ("JsonScheduleV1", "Other", "Line 2: 'Other' is not a type of record"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_line_is_named(old, new, expected):
    with pytest.raises(InputError) as caught:
        read(feed(json_train()).replace(old.encode(), new.encode()))
    assert caught.value.problems[0].startswith(expected)


def test_json_laid_out_over_several_lines_is_refused_once():
    with pytest.raises(InputError) as caught:
        read(json.dumps(json_train(), indent=2).encode())
    assert len(caught.value.problems) == 1 and "one on each line" in caught.value.problems[0]
