"""Behind a real PgBouncer in transaction mode."""

import os
import shutil
import tempfile
from pathlib import Path

import psycopg
import pytest
from django.db import connection

from drills.processes import Process, eventually, free_port, is_listening, new_postgres, postgres_programs
from tests.conftest import unavailable
from tests.released.installation import Installation, rows_in
from tests.released.records import RECORDED
from tests.systems.visits import in_installation, take_numbers, work_at_once

# It resets a session after every transaction, so that relying on one fails each time, and not by chance.
CONFIGURATION = """
[databases]
tpr = host=127.0.0.1 port={server} dbname=postgres user=tpr
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
server_reset_query_always = 1
"""


@pytest.fixture
def pooled_database():
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if not (program and postgres_programs()):
        unavailable("PgBouncer with PostgreSQL")
    owner = {"user": "nobody"} if os.geteuid() == 0 else {}
    server_port = free_port()
    port = free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        server = new_postgres(folder, server_port, postgres_programs())
        server.command = [*server.command, "-c", "timezone=Asia/Tokyo", "-c", "fsync=off"]
        (folder / "pooler.ini").write_text(CONFIGURATION.format(server=server_port, port=port))
        pooler = Process([program, str(folder / "pooler.ini")], folder / "pooler.log", {}, **owner)
        try:
            server.start()
            eventually(lambda: "ready to accept" in server.log.read_text(), 60)
            pooler.start()
            eventually(lambda: is_listening(port), 60)
            yield f"postgres://tpr@127.0.0.1:{port}/tpr"
        finally:
            pooler.kill()
            server.kill()


@pytest.mark.live
@pytest.mark.slow
@pytest.mark.before_release
def test_a_restore_the_pages_the_sweep_and_a_backup_work_in_transaction_mode(pooled_database, tmp_path):
    installation = Installation(tmp_path / "data", pooled_database)
    assert "Every event chain verifies." in installation.tpr("restore", RECORDED / "backup.zip")
    first_event = min(rows_in(RECORDED / "backup.zip")["consultations_event"], key=lambda row: row["id"])
    assert in_installation(installation, work_at_once) == {
        "statuses": [200],
        "read_every_event": True,
        "failed_to_settle": 0,
        "first_event_at": first_event["recorded_at"],
    }
    numbers = in_installation(installation, take_numbers)
    assert numbers["cursor"] > 1_000_000
    rows = rows_in(installation.backup())
    assert numbers["reference"] in {case["reference"] for case in rows["consultations_case"]}
    with psycopg.connect(pooled_database) as database:
        (events,) = database.execute("SELECT count(*) FROM consultations_event").fetchone()
    assert len(rows["consultations_event"]) == events


def test_a_direct_connection_keeps_its_server_side_cursors(db):
    connection.ensure_connection()
    assert not connection.settings_dict.get("DISABLE_SERVER_SIDE_CURSORS")
