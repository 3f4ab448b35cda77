"""In a data folder that everyone may enter, nothing of the installation's is theirs to read."""

import os
import stat

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from tests.released.installation import Installation
from tpr_workflow import data_folder
from tpr_workflow.embedded_redis import embedded_redis

DATABASE_FILES = {"tpr.sqlite3", "tpr.sqlite3-wal", "tpr.sqlite3-shm"}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "data").mkdir()
    folder.chmod(0o755)
    monkeypatch.setenv("TPR_DATA_DIR", str(folder))
    usual = os.umask(0o022)
    yield folder
    os.umask(usual)


def open_to_others(paths):
    return [path.name for path in paths if stat.S_IMODE(path.stat().st_mode) & 0o077]


def test_a_new_database_with_its_log_and_the_secret_key_are_private(folder):
    """The process ends at once, as in a crash, so that SQLite leaves its other files."""
    script = "import os, django.db; django.db.connection.cursor().execute('CREATE TABLE t (a)'); os._exit(0)"
    Installation(folder).tpr("shell", "--command", script)
    assert {path.name for path in folder.iterdir()} >= {*DATABASE_FILES, "secret-key"}
    assert open_to_others(folder.iterdir()) == []


def test_what_an_earlier_release_left_open_is_closed_and_other_peoples_things_are_left(folder):
    (folder / "files").mkdir()
    for name in (*DATABASE_FILES, "secret-key", "demo-password", "notes.txt"):
        (folder / name).touch()
    data_folder.prepare()
    assert open_to_others(folder.iterdir()) == ["notes.txt"]


def test_a_database_that_is_shared_with_a_group_only_stays_so(folder):
    (folder / "tpr.sqlite3").touch(0o640)
    data_folder.prepare()
    assert stat.S_IMODE((folder / "tpr.sqlite3").stat().st_mode) == 0o640


def test_uploads_and_the_embedded_redis_are_private(folder, settings):
    settings.MEDIA_ROOT = folder / "files"
    default_storage.save("evidence/notes.txt", ContentFile(b"In confidence."))
    assert len(list(folder.rglob("*"))) >= 3
    assert open_to_others(folder.rglob("*")) == []
    with embedded_redis() as redis:
        assert open_to_others([redis.socket.parent]) == []
