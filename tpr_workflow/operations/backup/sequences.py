"""The last id that each table gave out. After a deletion or a restore, that is higher than any of its rows."""

from collections.abc import Mapping
from typing import Any

from django.apps import apps
from django.db import connections, models
from django.db.backends.base.base import BaseDatabaseWrapper

_before_migrating: dict[str, dict[str, int]] = {}


def last_ids(database: BaseDatabaseWrapper) -> dict[str, int]:
    """By table, with 0 if it has given none. The libraries' tables with short ids are left out: nobody sees those."""
    existing = set(database.introspection.table_names())
    found = {}
    with database.cursor() as cursor:
        for model in apps.get_models():
            table = model._meta.db_table
            if table not in existing or not isinstance(model._meta.pk, models.BigAutoField):
                continue
            if database.vendor == "sqlite":
                cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
            else:
                cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, 'id'))", [table])
            found[table] = cursor.fetchone()[0] or 0
    return found


def continue_after(database: BaseDatabaseWrapper, wanted: Mapping[str, int]) -> None:
    """It never moves a table back."""
    with database.cursor() as cursor:
        for table, last in last_ids(database).items():
            if wanted.get(table, 0) <= last:
                continue
            if database.vendor == "postgresql":
                cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, wanted[table]])
                continue
            cursor.execute("UPDATE sqlite_sequence SET seq = %s WHERE name = %s", [wanted[table], table])
            if not cursor.rowcount:
                cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, wanted[table]])


def note_before_migrating(using: str, **signal: Any) -> None:
    """On SQLite a migration alters a table by copying its rows to a new one, which forgets the last id."""
    if connections[using].vendor == "sqlite":
        _before_migrating[using] = last_ids(connections[using])


def put_back_after_migrating(using: str, **signal: Any) -> None:
    if noted := _before_migrating.pop(using, None):
        continue_after(connections[using], noted)
