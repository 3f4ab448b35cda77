"""Makes a backup, while the service runs."""

import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedWriter
from pathlib import Path
from typing import Any

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.db.transaction import atomic
from django.utils import timezone

from planning.errors import InputError
from tpr_workflow.operations.backup import sequences, tables

# The other files belong to a form or an import in progress, and may be deleted at any moment.
_EVIDENCE = "consultations_attachment"


def write(path: Path) -> dict[str, Any]:
    """Gives the manifest. The file appears only once it is whole, and only its owner can read it."""
    if path.exists():
        raise InputError(f"{path} exists already. Give a new name.")
    try:
        with tempfile.TemporaryDirectory(prefix=".tpr-backup-", dir=path.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600)
            with draft.open("wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    manifest = _fill(archive)
                file.flush()
                os.fsync(file.fileno())
            draft.rename(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    return manifest


def _fill(archive: zipfile.ZipFile) -> dict[str, Any]:
    rows: dict[str, int] = {}
    files: dict[str, str] = {}  # each with the table that names it
    with _one_moment():
        made_at = timezone.now()
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        if not migrations:
            raise InputError("The database holds no installation.")
        for name, table in tables.tables_after(migrations).items():
            rows[name] = _add_table(archive, name, table)
            files |= dict.fromkeys(tables.file_names(table), name)
        last_ids = sequences.last_ids(connection)
    lost = {name for name in files if not _add_file(archive, name)}
    manifest = {
        "format": tables.FORMAT,
        "made_at": made_at.isoformat(),
        "migrations": migrations,
        "rows": rows,
        "last_ids": last_ids,
        "files": sorted(set(files) - lost),
        "missing": sorted(name for name in lost if files[name] == _EVIDENCE),
    }
    archive.writestr(tables.MANIFEST, json.dumps(manifest, indent=1))
    return manifest


def _add_table(archive: zipfile.ZipFile, name: str, table: tables.Table) -> int:
    """Gives the number of rows."""
    member: Any = archive.open(tables.member_for(name), "w", force_zip64=True)
    lines = tables.lines_of(table)
    count = 0
    with BufferedWriter(member, 1 << 20) as output:
        output.write(next(lines))  # the names of the columns
        for line in lines:
            output.write(line)
            count += 1
    return count


def _add_file(archive: zipfile.ZipFile, name: str) -> bool:
    try:
        source = default_storage.open(name)
    except FileNotFoundError:
        return False
    with source, archive.open(tables.FILES + name, "w", force_zip64=True) as target:
        shutil.copyfileobj(source, target)
    return True


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every table is read as it stood at one moment, and no writer is held up."""
    database: Any = connection
    database.ensure_connection()
    if database.vendor == "postgresql":
        with atomic(), database.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    usual = database.transaction_mode
    database.transaction_mode = "DEFERRED"  # which takes no lock for writing
    try:
        with atomic():
            yield
    finally:
        database.transaction_mode = usual
