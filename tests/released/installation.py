"""Installations of today's code, each with a database of its own, and what their backups hold."""

import json
import os
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import psycopg
from django.contrib.contenttypes.models import ContentType
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import connection

from tests.released.records import ROOT
from tests.world import World
from tpr_workflow.operations.backup import tables


class Installation:
    def __init__(self, folder: Path, database_url: str = ""):
        self.folder = folder
        self.database_url = database_url

    def tpr(self, *arguments) -> str:
        """Runs the real command, which must succeed, and gives what it printed."""
        environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        environment |= {"TPR_DATA_DIR": str(self.folder), "DATABASE_URL": self.database_url}
        command = [sys.executable, "-m", "tpr_workflow", *map(str, arguments)]
        result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def backup(self) -> Path:
        path = self.folder.with_suffix(".zip")
        self.tpr("backup", path)
        return path


@contextmanager
def empty_database() -> Iterator[str]:
    """The URL of a new database on PostgreSQL if the tests are running there, and otherwise nothing, for SQLite."""
    server = os.environ.get("TPR_TEST_DATABASE_URL")
    if not server:
        yield ""
        return
    name = f"tpr_restored_{uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as session:
        session.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            session.execute(f"DROP DATABASE {name} WITH (FORCE)")


def rows_in(backup: Path) -> dict[str, list[dict]]:
    """By table."""
    found = {}
    with zipfile.ZipFile(backup) as archive:
        for table in json.loads(archive.read(tables.MANIFEST))["rows"]:
            columns, *rows = map(json.loads, archive.read(tables.member_for(table)).splitlines())
            found[table] = [dict(zip(columns, row, strict=True)) for row in rows]
    return found


def files_in(backup: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(backup) as archive:
        names = json.loads(archive.read(tables.MANIFEST))["files"]
        return {name: archive.read(tables.FILES + name) for name in names}


def copy_into_test_database(backup: Path) -> None:
    """Takes a backup that today's code made. It needs no migration, so it can be read inside a test's transaction."""
    with zipfile.ZipFile(backup) as archive, connection.cursor() as cursor:
        migrations = json.loads(archive.read(tables.MANIFEST))["migrations"]
        found = tables.tables_after(map(tuple, migrations))
        for name, table in found.items():
            if table._default_manager.exists():  # PostgreSQL's trigger refuses even to delete no event
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
        for name, table in found.items():
            tables.fill(table, iter(archive.read(tables.member_for(name)).splitlines()))
        for statement in connection.ops.sequence_reset_sql(no_style(), list(found.values())):
            cursor.execute(statement)
    ContentType.objects.clear_cache()
    for name, content in files_in(backup).items():
        default_storage.save(name, ContentFile(content))


class UpgradedWorld(World):
    """Its people are in the database already."""

    def __init__(self, traveller):
        self.traveller = traveller
