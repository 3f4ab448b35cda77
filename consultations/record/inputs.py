"""Turns named values, such as a form's cleaned data, into the dataclass that their reader declares."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, get_args, get_origin, get_type_hints

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Shape = TypeVar("Shape", bound="DataclassInstance")


def typed(shape: type[Shape], data: Mapping[str, Any]) -> Shape:
    """Each field of `shape` takes the value of the same name, and needs a default if the form may leave it out.

    A field that is declared as a dataclass, or as a list of them, is made in the same way from a group or from rows.
    """
    declared = _types_of_fields(shape)
    return shape(**{name: _as_declared(declared[name], data[name]) for name in declared if name in data})


@cache
def _types_of_fields(shape: "type[DataclassInstance]") -> dict[str, Any]:
    hints = get_type_hints(shape)
    return {field.name: hints[field.name] for field in fields(shape)}


def _as_declared(declared: Any, value: Any) -> Any:
    if isinstance(declared, type) and is_dataclass(declared) and isinstance(value, Mapping):
        return typed(declared, value)
    if get_origin(declared) in (list, Sequence) and isinstance(value, list):
        (row_type,) = get_args(declared)
        return [_as_declared(row_type, row) for row in value]
    return value
