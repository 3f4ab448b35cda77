"""Plain reads and writes for the engine's busiest paths.

The ORM takes longer to write their SQL than the database takes to run it, so here each statement is written once.
No row is cached.
"""

from functools import cache
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models

M = TypeVar("M", bound=models.Model)
Table = type[models.Model]
_MOST_ROWS = 50


def fetch(table: type[M], **wanted: Any) -> list[M]:
    """In the table's own order. Each value is a plain one to equal, or a list of them."""
    lists = {name: value if isinstance(value, list) else [value] for name, value in wanted.items()}
    if not all(lists.values()):
        return []
    sql = _select(table, tuple((name, len(values)) for name, values in lists.items()))
    return list(table._base_manager.raw(sql, [value for values in lists.values() for value in values]))


def update(row: models.Model, *names: str) -> None:
    """With no names, every field."""
    sql, fields = _update(type(row), names)
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(sql, [*_values(row, fields, cursor.db), row.pk])


def insert(*new: models.Model) -> None:
    """Into one table. Only a lone row is given its id."""
    for start in range(0, len(new), _MOST_ROWS):
        sql, fields = _insert(type(new[0]), len(some := new[start : start + _MOST_ROWS]))
        with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
            cursor.execute(sql, [value for row in some for value in _values(row, fields, cursor.db)])
            made = cursor.fetchall()
        if len(new) == 1:
            new[0].pk, new[0]._state.adding, new[0]._state.db = made[0][0], False, DEFAULT_DB_ALIAS


def _values(row: models.Model, fields: list[Any], database: Any) -> list[Any]:
    return [field.get_db_prep_save(getattr(row, field.attname), database) for field in fields]


def _column(table: Table, name: str) -> str:
    field: Any = table._meta.get_field(name)
    return f'"{field.column}"'


@cache
def _select(table: Table, wanted: tuple[tuple[str, int], ...]) -> str:
    tests = " AND ".join(f"{_column(table, name)} IN ({', '.join(['%s'] * count)})" for name, count in wanted)
    order = [_column(table, k.lstrip("-")) + " DESC" * k.startswith("-") for k in map(str, table._meta.ordering or ())]
    return f"SELECT * FROM {table._meta.db_table} WHERE {tests} ORDER BY {', '.join(order)}"


@cache
def _update(table: Table, names: tuple[str, ...]) -> tuple[str, list[Any]]:
    names = names or tuple(field.name for field in table._meta.concrete_fields if not field.primary_key)
    changes = ", ".join(f"{_column(table, name)} = %s" for name in names)
    return f"UPDATE {table._meta.db_table} SET {changes} WHERE id = %s", [table._meta.get_field(k) for k in names]


@cache
def _insert(table: Table, count: int) -> tuple[str, list[Any]]:
    fields = [field for field in table._meta.concrete_fields if not field.primary_key]
    columns, marks = ", ".join(_column(table, field.name) for field in fields), ", ".join(["%s"] * len(fields))
    values = ", ".join([f"({marks})"] * count)
    return f"INSERT INTO {table._meta.db_table} ({columns}) VALUES {values} RETURNING id", fields
