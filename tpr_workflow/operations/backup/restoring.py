"""Fills an empty installation from a backup."""

import json
import zipfile
import zlib
from datetime import datetime
from io import BufferedReader
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from consultations.models import Case
from consultations.record.step import chain_fault
from foundation import safe_errors
from participants.models import User
from planning.errors import InputError, quoted
from rulebook.models import Import
from tpr_workflow.operations.backup import numbering, sequences, tables

_DAMAGE = (ValueError, LookupError, TypeError, EOFError, StopIteration, ValidationError, zipfile.BadZipFile, zlib.error)


def restore(path: Path, skip: int | None = None) -> dict[str, Any]:
    """Gives the manifest, with how many references were `skipped`. By default that goes by the backup's age.

    If it fails, the database is left with no rows, so that it can be run again.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _manifest(archive)
            migrations = [(app, name) for app, name in manifest["migrations"]]
            made_at = datetime.fromisoformat(manifest["made_at"])
            last_ids = {table: int(last) for table, last in dict(manifest.get("last_ids", {})).items()}
            _start_afresh(migrations)
            for name in manifest["files"]:
                _put_file(archive, name)
            _fill(archive, tables.tables_after(migrations), manifest["rows"])
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot use {error.filename or path}: {error.strerror or error}.") from error
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, or is not a backup.") from error
    call_command("migrate", verbosity=0)
    now = timezone.now()
    gap = numbering.gap_between(made_at, now) if skip is None else skip
    sequences.continue_after(connection, last_ids)
    numbering.skip(gap, made_at, now)
    return manifest | {"skipped": gap}


def broken_chains() -> list[str]:
    faults = ((case, chain_fault(case)) for case in Case.objects.only("reference", "chain_head").iterator())
    return [f"{case}: {fault}" for case, fault in faults if fault]


def _manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    with archive.open(tables.MANIFEST) as file:
        manifest: dict[str, Any] = json.loads(file.read(200 << 20))
    known = MigrationLoader(None).disk_migrations
    if manifest["format"] != tables.FORMAT or any((app, name) not in known for app, name in manifest["migrations"]):
        raise InputError("A later release made this backup. Restore it with that release.")
    return manifest


def _start_afresh(migrations: list[tables.Migration]) -> None:
    """Leaves empty tables, as the release that made the backup had them."""
    existing = connection.introspection.table_names()
    used: list[tables.Table] = [User, Case, Import]
    if any(model._meta.db_table in existing and model._default_manager.exists() for model in used):
        raise InputError("This installation is in use. Restore into an empty data folder or database.")
    executor = MigrationExecutor(connection)
    executor.migrate([(app, None) for app in sorted(executor.loader.migrated_apps)])
    latest_of_each_app = dict(sorted(migrations))
    MigrationExecutor(connection).migrate(list(latest_of_each_app.items()))


def _put_file(archive: zipfile.ZipFile, name: str) -> None:
    if ".." in Path(name).parts or Path(name).is_absolute():
        raise ValueError(name)
    default_storage.delete(name)  # what an earlier try left
    with archive.open(tables.FILES + name) as file:
        default_storage.save(name, File(file))


def _fill(archive: zipfile.ZipFile, found: dict[str, tables.Table], expected: dict[str, int]) -> None:
    name = ""
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            for name, table in found.items():
                member: Any = archive.open(tables.member_for(name))
                with BufferedReader(member, 1 << 20) as lines:
                    if tables.fill(table, lines) != expected[name]:
                        raise ValueError(name)
            for statement in connection.ops.sequence_reset_sql(no_style(), list(found.values())):
                cursor.execute(statement)
    except (DataError, IntegrityError) as error:
        reason = safe_errors.describe(error)
        raise InputError(f"The database refused a row, at or before the table {quoted(name)}: {reason}") from error
