"""The container's commands behind a TLS proxy, on PostgreSQL, Redis and S3; backups; and the short drill."""

import http.client
import json
import os
import sqlite3
import subprocess
import sys
import uuid
import zipfile
from contextlib import closing

import boto3
import psycopg
import pytest
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from moto.server import ThreadedMotoServer

from drills.processes import Process, eventually, free_port, is_listening, postgres_programs
from drills.stack import COMPOSE
from tests.conftest import ROOT, unavailable
from tests.live.service import Service
from tests.sheets import sheet, shuttle
from tests.world import upload
from tpr_workflow.celery import QUEUES
from tpr_workflow.embedded_redis import server_program

pytestmark = pytest.mark.live
BEHIND_A_PROXY = {"TPR_BASE_URL": "https://tpr.example.org", "TPR_SECRET_KEY": uuid.uuid4().hex * 2}


@pytest.fixture
def postgres():
    """An empty database, on the server that the tests are given."""
    if not (server := os.environ.get("TPR_TEST_POSTGRES")):
        unavailable("TPR_TEST_POSTGRES")
    name = f"tpr_tests_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        yield f"{server.rpartition('/')[0]}/{name}"
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def bucket(monkeypatch):
    """An S3 mock on loopback. With these keys, boto looks for no others."""
    server = ThreadedMotoServer("127.0.0.1", port := free_port(), verbose=False)
    server.start()
    keys = {"AWS_ACCESS_KEY_ID": "k", "AWS_SECRET_ACCESS_KEY": "s", "AWS_DEFAULT_REGION": "us-east-1"}
    keys |= {"AWS_EC2_METADATA_DISABLED": "true", "no_proxy": "127.0.0.1"}
    for name, value in keys.items():
        monkeypatch.setenv(name, value)
    boto3.client("s3", endpoint_url=f"http://127.0.0.1:{port}").create_bucket(Bucket="tpr")
    yield keys | {"TPR_S3_BUCKET": "tpr", "TPR_S3_ENDPOINT": f"http://127.0.0.1:{port}"}
    server.stop()


def contents(path):
    """Whatever order a database keeps rows or keys in."""
    with zipfile.ZipFile(path) as archive:
        return {
            name: sorted(json.dumps(json.loads(row), sort_keys=True) for row in archive.read(name).splitlines())
            if name.startswith("tables/")
            else archive.read(name)
            for name in archive.namelist()
            if name != "manifest.json"
        }


@pytest.mark.slow
@pytest.mark.before_release
def test_an_installation_moves_from_sqlite_to_postgresql_and_s3_and_runs_there(demo, postgres, bucket, tmp_path):
    token = demo.tpr("token", "planner@rfli.example").stdout.strip()
    assert "cases" in demo.tpr("backup", "old.zip").stdout
    (home := tmp_path / "new").mkdir()
    new = Service(home)
    web = free_port()
    redis = free_port()
    new.environment |= bucket | BEHIND_A_PROXY | {"DATABASE_URL": postgres, "REDIS_URL": f"redis://127.0.0.1:{redis}"}
    new.environment |= {"TPR_LOG_FORMAT": "json", "TPR_LOG_REQUESTS": "true"}
    assert new.tpr(*COMPOSE["migrate"]["command"]).returncode == 0
    assert "Every event chain verifies" in new.tpr("restore", "--skip=0", "../old.zip").stdout
    new.tpr("backup", "new.zip")
    assert contents(home / "new.zip") == contents(tmp_path / "old.zip")
    assert "is in use" in new.tpr("restore", "../old.zip").stderr
    assert "no issues" in new.tpr("check", "--deploy", "--fail-level=WARNING").stdout
    with psycopg.connect(postgres) as database:
        database.execute("UPDATE participants_user SET is_demo = false")
        with pytest.raises(psycopg.IntegrityError), database.transaction():
            database.execute("DELETE FROM consultations_event")

    def ask(path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", web, timeout=90)) as server:
            headers |= {"Host": "tpr.example.org", "X-Forwarded-For": "192.0.2.1", "Authorization": f"Bearer {token}"}
            server.request("POST" if body else "GET", path, body, headers)
            response = server.getresponse()
            assert "max-age" in response.headers["Strict-Transport-Security"]
            return response.read()

    commands = {name: [*new.command, *COMPOSE[name]["command"]] for name in ("web", "imports", "deadlines", "beat")}
    commands["web"] += ["--host=127.0.0.1", f"--port={web}"]
    commands["redis"] = [server_program(), "--bind", "127.0.0.1", "--port", str(redis), "--save", ""]
    processes = [Process(command, home / f"{name}.log", new.environment) for name, command in commands.items()]
    try:
        for process in processes:
            process.start()
        eventually(lambda: is_listening(web))
        (case,) = json.loads(ask("/api/v1/cases/?q=shorter+srt"))["results"]
        (tmp_path / "bundle.zip").write_bytes(ask(f"/api/v1/cases/{case['reference']}/bundle/"))
        assert "and 2 files" in new.tpr("audit", "verify", "../bundle.zip").stdout
        parts = {"network": "ccos", "file": upload("trains.csv", sheet(shuttle("9U01", 0)))}
        ask("/api/v1/imports/", encode_multipart(BOUNDARY, parts), **{"Content-Type": MULTIPART_CONTENT})
        eventually(lambda: json.loads(ask("/api/v1/imports/?state=done"))["count"])
        eventually(lambda: json.loads(ask("/health/"))["queue_depths"]["validation"])  # it has no worker
        eventually(lambda: json.loads(ask("/ready/"))["last_sweep_age_seconds"] < 60)
    finally:
        for process in processes:
            process.kill()
    assert not (home / "data" / "files").exists()
    lines = [json.loads(line) for line in (home / "web.log").read_text().splitlines()]
    assert {"route": "/api/v1/imports/", "status": 202}.items() <= next(
        line for line in lines if line["method"] == "POST"
    ).items()


@pytest.mark.slow
@pytest.mark.before_release
def test_a_damaged_backup_restores_nothing_and_a_rewritten_one_is_reported(demo, tmp_path):
    demo.tpr("backup", "good.zip")
    assert (tmp_path / "good.zip").stat().st_mode & 0o777 == 0o600
    assert "exists already" in demo.tpr("backup", "good.zip").stderr

    def restore_with(member, change):
        with zipfile.ZipFile(tmp_path / "good.zip") as good, zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
            for name in good.namelist():
                bad.writestr(name, change(good.read(name)) if member in name else good.read(name))
        return demo.tpr("restore", "bad.zip").stderr

    demo.environment["TPR_DATA_DIR"] = str(tmp_path / "empty")
    assert "A later release" in restore_with("manifest", lambda text: text.replace(b"0001_initial", b"9999_future"))
    assert "is damaged" in restore_with("consultations_event", lambda text: text.rsplit(b"\n", 2)[0])
    with closing(sqlite3.connect(tmp_path / "empty" / "tpr.sqlite3")) as database:
        assert database.execute("SELECT count(*) FROM participants_user").fetchone() == (0,)
    said = restore_with("consultations_event", lambda text: text.replace(b"Nobody objects", b"All are agreed"))
    assert "was changed after it was recorded" in said


def test_the_compose_file_has_a_worker_for_every_queue_and_the_image_is_not_root():
    workers = [service["command"][2] for service in COMPOSE.values() if "worker" in service.get("command", ())]
    assert sorted(workers) == sorted(QUEUES.values())
    assert "\nUSER 10001\n" in (ROOT / "docker" / "Dockerfile").read_text().rpartition("FROM ")[2]


@pytest.mark.slow
def test_the_short_drill():
    command = [sys.executable, "-m", "drills", "--cases=24", *([] if postgres_programs() else ["--sqlite"])]
    drill = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (drill.returncode, drill.stdout.splitlines()[-1:]) == (0, ["The drill passed."]), drill.stdout + drill.stderr
