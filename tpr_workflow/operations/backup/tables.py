"""Rows as JSON. A table is described by the migrations that made it, so that a later release can read any backup."""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import date, time
from itertools import islice
from typing import Any

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

FORMAT = 1
MANIFEST = "manifest.json"
FILES = "files/"
BATCH = 500
# Whoever held a backup could otherwise use its sessions. After a restore, everyone signs in again.
_LEFT_OUT = ("django_session",)

Migration = tuple[str, str]
Table = type[models.Model]


def tables_after(migrations: Iterable[Migration]) -> dict[str, Table]:
    apps = MigrationLoader(None).project_state(list(migrations)).apps
    found = (model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy)
    return {model._meta.db_table: model for model in found if model._meta.db_table not in _LEFT_OUT}


def member_for(name: str) -> str:
    return f"tables/{name}.jsonl"


def file_names(table: Table) -> Iterator[str]:
    for field in table._meta.concrete_fields:
        if isinstance(field, models.FileField):
            yield from filter(None, table._base_manager.values_list(field.name, flat=True))


def lines_of(table: Table) -> Iterator[bytes]:
    """The names of the columns, and then each row."""
    names = [field.attname for field in table._meta.concrete_fields]
    encode = json.JSONEncoder(default=_as_text, separators=(",", ":")).encode
    yield f"{encode(names)}\n".encode()
    # A batch to a query: behind a pooler there is no server-side cursor, and one query would hold the whole table.
    rows = table._base_manager.order_by("pk").values_list(*names)
    key = names.index(table._meta.pk.attname)
    batch = list(rows[:BATCH])
    while batch:
        for row in batch:
            yield f"{encode(row)}\n".encode()
        last_row = batch[-1]
        batch = list(rows.filter(pk__gt=last_row[key])[:BATCH])


def fill(table: Table, lines: Iterator[bytes]) -> int:
    """Gives the number of rows. It uses plain SQL, because saving a model would stamp it with the present time."""
    by_name = {field.attname: field for field in table._meta.concrete_fields}
    fields = [by_name[name] for name in json.loads(next(lines))]
    quote = connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    insert = f"INSERT INTO {quote(table._meta.db_table)} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
    count = 0
    with connection.cursor() as cursor:
        while rows := [json.loads(line) for line in islice(lines, BATCH)]:
            prepared = [
                [
                    field.get_db_prep_save(field.to_python(value), cursor.db)
                    for field, value in zip(fields, row, strict=True)
                ]
                for row in rows
            ]
            cursor.executemany(insert, prepared)
            count += len(rows)
    return count


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date | time) else str(value)
