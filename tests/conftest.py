import os
import socket
from pathlib import Path

import pytest
import time_machine
from django.core.cache import caches
from django.db import connection
from hypothesis import HealthCheck, settings

from consultations.feed import targets
from drills.smtp import Smtp
from tests.world import World, london

ROOT = Path(__file__).resolve().parent.parent
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


# What differs on PostgreSQL: commits, locks, triggers, migrations and the lengths of columns.
DIFFER_ON_POSTGRES = ("foundation", "faults")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """CI has no time to run every test on both databases."""
    for item in items:
        marks = {mark.name for mark in item.iter_markers()}
        differs = item.path.parent.name in DIFFER_ON_POSTGRES or "transactional_db" in item.fixturenames
        if (differs or item.path.name == "test_stored_data.py") and not marks & {"live", "tour"}:
            item.add_marker("postgres")


@pytest.fixture(autouse=True)
def hosts(monkeypatch):
    """What the webhook guard's resolver answers. No test asks a real one, or shares another's count of requests."""
    known = {}

    def resolve(host, port):
        if host not in known:
            raise socket.gaierror
        return known[host]

    monkeypatch.setattr(targets, "resolve", resolve)
    caches["rates"].clear()
    return known


def unavailable(what):
    """A developer's machine may lack it. CI may not."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not available")


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        unavailable("The real data in ../shared")
    return folder


@pytest.fixture(scope="session")
def elizabeth_line(shared):
    return shared / "data" / "schedules" / "elizabeth-line-core.csv"


@pytest.fixture
def traveller():
    with time_machine.travel(london("2026-10-05 10:00"), tick=False) as traveller:
        yield traveller


@pytest.fixture
def world(db, traveller, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    return World(traveller)


@pytest.fixture
def committed_world(transactional_db, traveller):
    """For tests whose threads need to see each other's commits."""
    yield World(traveller)
    # The flush that follows empties the event table, and then installs the triggers again.
    with connection.cursor() as cursor:
        postgres = connection.vendor == "postgresql"
        cursor.execute("DROP TRIGGER " + ("event_no_change ON consultations_event" if postgres else "event_no_delete"))


@pytest.fixture
def smtp():
    server = Smtp()
    server.start()
    yield server
    server.stop()
