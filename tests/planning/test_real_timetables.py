"""The figures that a separate script counted in the industry's own files."""

from datetime import date

import pytest

from planning.formats.timetable_file import read_timetable
from planning.rules import Rules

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
    assert sum(k.by_rail and day in k.dates for k in found.schedules) + len(found.elsewhere) == trains
    if name.startswith("national"):
        assert found.trains + found.not_rail == 2428
        stray, backward = found.warnings
        assert stray.startswith("Passed over 77,644 stray CR records")
        assert "7 schedules (such as F67461, F67462, F67463) step back" in backward
