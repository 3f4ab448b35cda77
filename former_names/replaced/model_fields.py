"""Keeps the released name of a model's field working, in queries as well as on instances."""

from collections.abc import Iterable
from functools import partialmethod, wraps
from typing import Any

from django.db import models


def keep_former_field(model: type[models.Model], former: str, current: str) -> None:
    """The former name is no field of its own, so migrations, forms and backups do not see it."""
    get_field = model._meta.get_field
    save = model.save

    def current_name(name: str) -> str:
        return current if name == former else name

    def read(row: models.Model) -> Any:
        return getattr(row, current)

    def assign(row: models.Model, value: Any) -> None:
        setattr(row, current, value)

    def get_field_by_either_name(field_name: str) -> Any:
        return get_field(current_name(field_name))

    @wraps(save)
    def save_by_either_name(
        row: models.Model, *args: Any, update_fields: Iterable[str] | None = None, **options: Any
    ) -> None:
        if update_fields is not None:
            options["update_fields"] = [current_name(name) for name in update_fields]
        save(row, *args, **options)

    # A model's constructor takes a property as it takes a field.
    setattr(model, former, property(read, assign))
    # Every query finds its fields through `get_field`. Only `save` looks at their names for itself.
    model._meta.get_field = get_field_by_either_name  # type: ignore[method-assign]
    model.save = save_by_either_name  # type: ignore[method-assign, assignment]
    field = get_field(current)
    if isinstance(field, models.DateField):
        setattr(model, f"get_next_by_{former}", partialmethod(_neighbour, field=field, is_next=True))
        setattr(model, f"get_previous_by_{former}", partialmethod(_neighbour, field=field, is_next=False))


def _neighbour(row: models.Model, field: models.Field, is_next: bool, **kwargs: Any) -> models.Model:
    """Django gives a date field these methods only while it cannot be null."""
    beyond = "gt" if is_next else "lt"
    value = getattr(row, field.name)
    is_tied = models.Q(**{field.name: value, f"pk__{beyond}": row.pk})
    rows = type(row)._default_manager.filter(models.Q(**{f"{field.name}__{beyond}": value}) | is_tied, **kwargs)
    return rows.earliest(field.name, "pk") if is_next else rows.latest(field.name, "pk")
