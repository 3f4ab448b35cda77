"""A timetable that has run out, or soon will, is warned of."""

import pytest

from participants.models import Network
from rulebook.imports import queue
from tests import cif
from tests.world import upload


def import_november(world):
    """Its last day is Fri 27 Nov 2026."""
    file = upload("full.cif", cif.cif(cif.hd(), cif.train(), "ZZ"))
    row = queue.add(Network.objects.get(pk="ccos"), file, world.user("RFLI"))
    world.work()
    row.refresh_from_db()
    return row


@pytest.mark.parametrize(
    ("now", "words"),
    [
        ("2026-10-30 00:00", "ends in 28 days, on Fri 27 Nov 2026"),
        ("2026-11-27 23:59", "ends today, on Fri 27 Nov 2026"),
        ("2026-11-28 00:00", "expired on Fri 27 Nov 2026"),
    ],
)
def test_its_manager_is_warned_from_four_weeks_before(world, now, words):
    row = import_november(world)
    assert row.warnings == []
    world.at("2026-10-29 23:59")
    assert "Crossrail core (CCOS) working timetable" not in world.pages("RFLI").get("/").text
    world.at(now)
    for path in ("/", "/imports/", f"/imports/{row.pk}/"):
        assert f"(CCOS) working timetable {words}." in world.pages("RFLI").get(path).text
    for other in ("GW", "NR"):
        assert words not in world.pages(other).get("/").text


def test_a_file_whose_dates_have_all_passed_is_loaded_with_a_warning(world):
    world.at("2026-11-28 09:00")
    row = import_november(world)
    assert row.state == "done"
    assert row.warnings[0].startswith("Every date in the file has passed")
