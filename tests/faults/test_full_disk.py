"""An upload that fills the disk leaves no part behind. The kernel's limit on a file's size stands for the disk."""

import resource
import shutil
import tempfile
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from django.test import Client

from consultations.models import Attachment, Case
from foundation.file_store import DISK_IS_FULL
from planning.errors import InputError
from rulebook.models import Import
from tests.world import WORDING, upload
from tpr_workflow.operations.backup import writing

MB = 1024 * 1024


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def left_behind(world, settings, tmp_path):
    """Lists the files in the store and in the folder where uploads arrive."""
    settings.FILE_UPLOAD_TEMP_DIR = tempfile.mkdtemp(dir=tmp_path)
    return lambda: [path for path in tmp_path.rglob("*") if path.is_file()]


def free(monkeypatch, megabytes):
    disk = SimpleNamespace(total=20_000 * MB, free=megabytes * MB)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: disk)


def submit(client, *sizes):
    files = [upload(f"{size}.bin", bytes(size)) for size in sizes]
    return client.post("/api/v1/cases/", {"kind": "tpr_change", **WORDING, "evidence": files}, format="multipart")


@pytest.mark.parametrize("size", [2 * MB, 4 * MB], ids=["as it is stored", "as it arrives"])
def test_an_upload_that_does_not_fit_leaves_nothing_and_can_be_sent_again(world, left_behind, size):
    client = world.api("XR")
    with room_for(MB):
        response = submit(client, 100, size)
    assert (response.status_code, response.json()["detail"]) == (503, DISK_IS_FULL)
    assert (left_behind(), Case.objects.count()) == ([], 0)
    assert submit(client, 100, size).status_code == 201
    assert [len(attachment.read()) for attachment in Attachment.objects.all()] == [100, size]


def test_a_page_says_that_nothing_was_stored_and_gives_back_what_was_typed(world, left_behind):
    case = world.consulting("GW")
    client = world.pages("GW")
    data = {"position": "agree", "reasons": "Our long answer.", "evidence": upload("a.bin", bytes(2 * MB))}
    with room_for(MB):
        response = client.post(f"{case.get_absolute_url()}actions/respond/", data)
    assert response.status_code == 503
    assert "nothing was stored" in response.text and "Our long answer." in response.text
    assert left_behind() == []


def test_a_timetable_that_does_not_fit_is_not_queued(world, left_behind):
    client = world.api("NR")
    data = {"network": "nr", "file": upload("all.cif", bytes(2 * MB))}
    with room_for(MB):
        response = client.post("/api/v1/imports/", data, format="multipart")
    assert (response.status_code, response.json()["detail"]) == (503, DISK_IS_FULL)
    assert (left_behind(), Import.objects.count()) == ([], 0)


def test_the_last_of_the_disk_is_kept_for_the_database(world, left_behind, monkeypatch):
    free(monkeypatch, megabytes=101)
    assert submit(world.api("XR"), 2 * MB).status_code == 503
    assert submit(world.api("XR")).status_code == 201


def disk_problems():
    return [problem for problem in Client().get("/health/").json()["problems"] if "folder" in problem]


def test_health_fails_when_the_data_folder_is_nearly_full_or_cannot_be_written(world, monkeypatch, settings, tmp_path):
    free(monkeypatch, megabytes=501)
    assert disk_problems() == []
    free(monkeypatch, megabytes=499)
    assert disk_problems() == ["The data folder's disk is nearly full."]
    settings.DATA_DIR = tmp_path / "unmounted"
    assert disk_problems() == ["The data folder cannot be written."]


@pytest.mark.slow
def test_a_backup_that_does_not_fit_leaves_no_part(committed_world, tmp_path):
    with room_for(2000), pytest.raises(InputError, match=r"Cannot write .*backup\.zip"):
        writing.write(tmp_path / "backup.zip")
    assert list(tmp_path.iterdir()) == []
