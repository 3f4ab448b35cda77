"""The file store is never used while a lock is held, so its stall is the trouble of one request."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.db import connection

from consultations.models import Attachment, Case
from consultations.models.stray_file import StrayFile
from consultations.record import stray_files
from foundation.file_store import NOT_READ, NOT_STORED, DiskStore
from planning.formats.csv_export import write_schedules
from proposals.models import SlotRequest
from tests.consultations.over_the_api import done
from tests.payloads import load_timetable, tovr, train
from tests.world import WORDING, at_once, upload


class Bucket:
    """As much of S3 as is used. While it is stalled, it takes each request and never answers."""

    def __init__(self):
        self.objects = {}
        self.is_stalled = False
        self.stalls = 0
        self.has_stalled = threading.Event()
        self.has_ended = threading.Event()

    def serve(self, request):
        if request.command == "PUT":
            self.objects[request.path] = request.rfile.read(int(request.headers["Content-Length"]))
        if self.is_stalled:
            self.stalls += 1
            self.has_stalled.set()
            self.has_ended.wait()
            return
        if request.command == "DELETE":
            self.objects.pop(request.path, None)
        body = self.objects[request.path] if request.command in ("GET", "HEAD") else b""
        request.send_response(200)
        request.send_header("Content-Length", str(len(body)))
        request.end_headers()
        if request.command == "GET":
            request.wfile.write(body)


@pytest.fixture
def bucket(settings, monkeypatch):
    mock = Bucket()

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_PUT(self):
            mock.serve(self)

        do_GET = do_HEAD = do_DELETE = do_PUT

        def log_message(self, *line):
            """Quiet."""

    # With keys given, boto looks for no others.
    options = {"bucket_name": "tpr", "access_key": "k", "secret_key": "s", "region_name": "us-east-1"}
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        options["endpoint_url"] = f"http://127.0.0.1:{server.server_port}"
        store = {"BACKEND": "foundation.bucket_store.BucketStore", "OPTIONS": options}
        settings.S3_TIMEOUT_SECONDS = 1
        settings.STORAGES = settings.STORAGES | {"default": store}
        yield mock
        mock.has_ended.set()
        server.shutdown()


def submit(client, *files):
    return client.post("/api/v1/cases/", {"kind": "tpr_change", **WORDING, "evidence": files}, format="multipart")


@pytest.mark.slow
def test_a_stall_refuses_one_upload_while_another_operator_submits(committed_world, bucket):
    stalled = committed_world.api("XR")
    other = committed_world.api("GW")
    bucket.is_stalled = True

    def submit_meanwhile():
        assert bucket.has_stalled.wait(30)
        return submit(other).status_code

    refused, status = at_once(lambda: submit(stalled, upload("a.txt", "Dwells.")), submit_meanwhile)
    assert (refused.status_code, refused.json()["detail"], status, bucket.stalls) == (503, NOT_STORED, 201, 2)
    assert [case.proposer_id for case in Case.objects.all()] == ["GW"]

    # The write that timed out had arrived after all.
    assert (len(bucket.objects), StrayFile.objects.count()) == (1, 1)
    bucket.is_stalled = False
    stray_files.remove_all()
    assert (bucket.objects, StrayFile.objects.count()) == ({}, 0)


@pytest.mark.slow
def test_a_download_from_a_stalled_store_ends_in_plain_words(world, bucket):
    client = world.api("XR")
    case = submit(client, upload("a.txt", "Dwells.")).json()
    address = f"/api/v1/cases/{case['reference']}/files/{case['files'][0]['id']}/"
    assert b"".join(client.get(address).streaming_content) == b"Dwells."
    bucket.is_stalled = True
    response = client.get(address)
    assert (response.status_code, response.json()["detail"]) == (503, NOT_READ)


@pytest.fixture
def visits(world, monkeypatch):
    """Each use of the store, with whether it was inside a transaction other than the test's own."""
    made = []
    depth = len(connection.atomic_blocks)

    def watch(name):
        method = getattr(DiskStore, name)

        def watched(*arguments):
            made.append((name, len(connection.atomic_blocks) > depth))
            return method(*arguments)

        monkeypatch.setattr(DiskStore, name, watched)

    for name in ("_save", "_open", "delete"):
        watch(name)
    return made


def test_what_a_refused_action_stored_is_cleared_away_with_no_lock_held(world, visits, tmp_path):
    case = world.consulting("GW")
    data = {"position": "neither", "evidence": upload("a.txt", "Counts.")}
    assert world.api("GW").post(f"/api/v1/cases/{case}/actions/respond/", data, format="multipart").status_code == 400
    assert visits == [("_save", False), ("delete", False)]
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_two_files_alike_are_stored_apart(world, visits):
    assert submit(world.api("XR"), upload("a.txt", "Same."), upload("b.txt", "Same.")).status_code == 201
    assert len({attachment.file.name for attachment in Attachment.objects.all()}) == 2
    assert visits == [("_save", False)] * 2


def test_a_drafts_spreadsheet_is_read_with_no_lock_held_when_it_is_submitted(world, visits):
    load_timetable()
    typed = world.open("XR", "tovr", draft=True, work=False, **tovr(train()))
    sheet = upload("train.csv", write_schedules([SlotRequest.of(typed).requested[0].schedule]))
    draft = world.open("XR", "tovr", files={"schedules": sheet}, draft=True, work=False, **tovr())
    assert done(world, "XR", draft, "submit")["stage"] == "submitted"
    assert set(visits) == {("_save", False), ("_open", False)}
