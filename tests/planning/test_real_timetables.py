"""The figures that a separate script counted in the industry's own files."""

from datetime import UTC, date, datetime

import pytest

from planning.formats.cif.writing import write_cif
from planning.formats.timetable_file import read_timetable
from planning.rules import Rules
from tests.cif import read

FIGURES = [
    ("great-western-2020-03.cif", date(2020, 3, 20), 726, 237),
    ("great-western-2020-03.cif", date(2020, 3, 21), 726, 232),
    ("national-part-2020-03.mca.gz", date(2020, 3, 20), 20_000, 1932),
    ("update-2019-01-29.cif.gz", date(2019, 1, 30), 2708, 89),
    ("overlays-2026.mca", date(2026, 8, 31), 134, 6),
]


@pytest.mark.parametrize(("name", "day", "schedules", "trains"), FIGURES)
def test_schedules_and_trains(shared, name, day, schedules, trains):
    found = read_timetable([shared / "data/cif" / name], Rules(), day, places={"PADTON"})
    assert (found.count, found.trains) == (schedules, trains)
    assert (
        sum(schedule.by_rail and day in schedule.dates for schedule in found.schedules) + len(found.elsewhere) == trains
    )
    if name.startswith("national"):
        assert found.trains + found.not_rail == 2428
        stray, backward = found.warnings
        assert stray.startswith("Passed over 77,644 stray CR records")
        assert "7 schedules (such as F67461, F67462, F67463) step back" in backward


@pytest.mark.parametrize(
    ("name", "places"),
    [
        ("cif/overlays-2026.mca", None),
        ("cif/update-2019-01-29.cif.gz", {"RDNGSTN", "CREWE"}),
        ("json/feed-2020-05.ndjson", None),
    ],
)
def test_written_and_read_back_is_equal(shared, name, places):
    found = read_timetable([shared / "data" / name], Rules(), places=places)
    back = read(write_cif(found.schedules, datetime.now(UTC), found.names))
    assert (set(back.schedules), back.names, back.warnings) == (set(found.schedules), found.names, [])
    assert len(back.schedules) == len(found.schedules) > 0


def test_the_json_feed(shared):
    found = read_timetable([shared / "data/json/feed-2020-05.ndjson"], Rules())
    train = next(schedule for schedule in found.schedules if schedule.uid == "G65456")
    assert (found.count, train.train, train.operator, train.points[0].timing_load) == (9, "2P72", "SR", "385")
    assert (train.points[1].location, train.points[1].passing, train.points[1].pathing) == ("PRNCSTG", 43_620, 60)


def test_the_elizabeth_line_day(elizabeth_line):
    found = read_timetable([elizabeth_line], Rules())
    assert (found.count, sum(len(schedule.points) - 1 for schedule in found.schedules)) == (724, 6556)
