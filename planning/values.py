"""Dataclasses for objects that are made by the hundred thousand."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value_object(cls: type[T]) -> type[T]:
    """A dataclass that is compared and hashed by its fields, and must not be changed once it is made.

    Only the type checker enforces that, as a dataclass that is frozen at run time takes four times as long to make.
    """
    return dataclass(slots=True, unsafe_hash=True)(cls)


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def entity(cls: type[T]) -> type[T]:
    """Like `value_object`, but each is equal only to itself."""
    return dataclass(slots=True, eq=False)(cls)
