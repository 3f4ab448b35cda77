import os
import socket
from email import message_from_bytes, policy
from pathlib import Path

import pytest
import time_machine
from aiosmtpd.controller import Controller
from django.core.cache import caches
from django.db import connection
from hypothesis import HealthCheck, settings

from consultations.feed import targets
from tests.world import World, london

ROOT = Path(__file__).resolve().parent.parent
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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


class Smtp:
    """A real SMTP server on loopback. `replies` maps an address to a refusal."""

    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.messages, self.replies, self.refuse_data, self.seen_ids = [], {}, None, []
        self.controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.replies:
            envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.seen_ids.append(message["Message-ID"].strip())
        if not self.refuse_data:
            self.messages.append(message)
        return self.refuse_data or "250 OK"

    def start(self):
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, server_hostname="localhost")
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    def to(self, address):
        return [message for message in self.messages if message["To"] == address]


@pytest.fixture
def smtp():
    server = Smtp()
    server.start()
    yield server
    server.stop()
