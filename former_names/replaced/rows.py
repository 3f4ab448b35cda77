"""The functions of `consultations.rows`, over the ORM."""

from typing import Any, TypeVar

from django.db import models

M = TypeVar("M", bound=models.Model)
Table = type[models.Model]


def fetch(table: type[M], **wanted: Any) -> list[M]:
    """In the table's own order. Each value is a plain one to equal, or a list of them."""
    conditions = {f"{name}__in": value if isinstance(value, list) else [value] for name, value in wanted.items()}
    return list(models.QuerySet(table).filter(**conditions))


def update(row: models.Model, *names: str) -> None:
    """With no names, every field."""
    names = names or tuple(field.name for field in row._meta.concrete_fields if not field.primary_key)
    values = {name: row.serializable_value(name) for name in names}
    models.QuerySet(type(row)).filter(pk=row.pk).update(**values)


def insert(*new: models.Model) -> None:
    """Into one table. Only a lone row is sure to be given its id."""
    if len(new) == 1:
        new[0].save(force_insert=True)
    elif new:
        table: models.QuerySet[models.Model] = models.QuerySet(type(new[0]))
        table.bulk_create(new)
