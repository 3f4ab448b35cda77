"""Describes the public Python names of whichever checkout is on the path, and says when a description is broken.

A name is written "module:Name.member". Its description is its kind, with its parameters if it can be called:
"function(case, user=, *, now=)". An equals sign marks a parameter that has a default.
"""

import ast
import inspect
from collections.abc import Iterator, Mapping, Set
from enum import Enum
from functools import cache, reduce
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from django import forms
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from rest_framework import serializers

PACKAGES = ("tpr_workflow", "accounts", "proposals", "consultations", "rulebook", "participants", "planning")
Parameter = inspect.Parameter
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


def module_names(packages=PACKAGES) -> Iterator[str]:
    for package in packages:
        folder = Path(find_spec(package).origin).parent
        for path in sorted(folder.rglob("*.py")):
            if path.stem != "__main__":  # importing it would run the command
                name = ".".join(path.relative_to(folder.parent).with_suffix("").parts)
                yield name.removesuffix(".__init__")


def resolve(path: str) -> object:
    module_name, _, names = path.partition(":")
    return reduce(getattr, filter(None, names.split(".")), import_module(module_name))


def record() -> dict:
    names = {}
    bases = {}
    keys = {}
    for module_name in module_names():
        module = import_module(module_name)
        names[module_name] = "module"
        for name in public_names(module):
            path = f"{module_name}:{name}"
            value = getattr(module, name)
            names[path] = describe(value)
            if inspect.isclass(value) and value.__module__ == module_name:
                names |= {f"{path}.{member}": describe_member(value, member) for member in public_members(value)}
                bases[path] = [_path_of(base) for base in value.__mro__[1:-1] if _is_public_base(base)]
            elif isinstance(value, Mapping):
                keys[path] = sorted(key for key in value if isinstance(key, str))
    return {
        "names": names,
        "bases": {path: " ".join(found) for path, found in bases.items() if found},
        "keys": {path: found for path, found in keys.items() if found},
    }


def public_names(module: ModuleType) -> list[str]:
    """What the module defines or lists in `__all__`, and what a package's `__init__` takes from the project."""
    is_package = hasattr(module, "__path__")
    names = set(vars(module).get("__all__", ()))
    for statement in _statements(ast.parse(Path(module.__file__).read_text())):
        if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            names.add(statement.name)
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            names |= {node.id for target in targets for node in ast.walk(target) if _is_stored(node, ast.Name)}
        elif isinstance(statement, ast.ImportFrom) and (statement.level or _is_ours(statement.module)):
            offered = (alias for alias in statement.names if is_package or alias.asname == alias.name)
            names |= {alias.asname or alias.name for alias in offered}
    return sorted(name for name in names if not name.startswith("_") and name in vars(module))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Those at the top level of a module, including any under an `if`, a `try` or a `with`."""
    for child in ast.iter_child_nodes(node):
        yield child
        if isinstance(child, ast.If | ast.Try | ast.ExceptHandler | ast.With):
            yield from _statements(child)


def _is_stored(node: ast.AST, kind: type) -> bool:
    return isinstance(node, kind) and isinstance(node.ctx, ast.Store)


def _is_ours(module_name: str) -> bool:
    return module_name.partition(".")[0] in (*PACKAGES, "foundation", "former_names")


def _is_public_base(base: type) -> bool:
    # Typing's own bases say nothing about what an instance can do.
    return "<locals>" not in base.__qualname__ and not base.__name__.startswith("_") and base.__module__ != "typing"


def _path_of(found: type) -> str:
    return f"{found.__module__}:{found.__qualname__}"


def has_base(owner: type, path: str) -> bool:
    # Some of Django's classes are made at run time, and cannot be imported by their path.
    return path in map(_path_of, owner.__mro__) or resolve(path) in owner.__mro__


def public_members(owner: type) -> list[str]:
    """Those that the project wrote, and not those that the class inherits from a library."""
    names = set(_declared_fields(owner))
    for base in owner.__mro__:
        if _is_ours(base.__module__):
            names |= {*vars(base), *vars(base).get("__annotations__", ()), *_set_on_self(base)}
    return sorted(name for name in names if not name.startswith("_") or _is_protocol_method(owner, name))


def _is_protocol_method(owner: type, name: str) -> bool:
    protocol = ("__call__", "__contains__", "__enter__", "__getitem__", "__iter__", "__len__", "__lt__", "__or__")
    return name in protocol and hasattr(owner, name)


def _declared_fields(owner: type) -> Mapping:
    if issubclass(owner, forms.BaseForm):
        return getattr(owner, "base_fields", {})
    if issubclass(owner, serializers.Serializer):
        return owner._declared_fields
    return {}


@cache
def _classes_in(module_name: str) -> dict[str, ast.ClassDef]:
    tree = ast.parse(Path(import_module(module_name).__file__).read_text())
    return {node.name: node for node in _statements(tree) if isinstance(node, ast.ClassDef)}


@cache
def _set_on_self(owner: type) -> frozenset[str]:
    source = _classes_in(owner.__module__).get(owner.__name__)
    stored = (node for node in ast.walk(source) if _is_stored(node, ast.Attribute)) if source else ()
    return frozenset(node.attr for node in stored if isinstance(node.value, ast.Name) and node.value.id == "self")


def describe(value: object) -> str:
    if isinstance(value, ModuleType):
        return "module"
    if inspect.isclass(value):
        return f"class({_parameters(value)})"
    if inspect.isroutine(value) or (callable(value) and hasattr(value, "__wrapped__")):
        return f"function({_parameters(value)})"
    for kind, types in (("mapping", Mapping), ("set", Set), ("sequence", list | tuple), ("text", str)):
        if isinstance(value, types):
            return kind
    return "value"


def describe_member(owner: type, name: str) -> str:
    """Raises AttributeError if the class has no such member."""
    if issubclass(owner, Enum) and isinstance(getattr(owner, name, None), owner):
        return f"member equal to {getattr(owner, name).value!r}"
    if name in _declared_fields(owner) or _is_model_field(owner, name):
        return "field"
    if any(name in vars(base).get("__annotations__", ()) for base in owner.__mro__):
        return "attribute"
    try:
        value = getattr(owner, name)
    except AttributeError:
        if name in public_members(owner):
            return "attribute"
        raise
    if inspect.isfunction(value) or inspect.ismethod(value) or (callable(value) and hasattr(value, "__wrapped__")):
        takes_self = not inspect.ismethod(value) and not isinstance(inspect.getattr_static(owner, name), staticmethod)
        return f"method({_parameters(value, skip=1 if takes_self else 0)})"
    return "attribute"


def _is_model_field(owner: type, name: str) -> bool:
    if not issubclass(owner, models.Model) or owner._meta.abstract:
        return False
    try:
        return owner._meta.get_field(name).concrete
    except FieldDoesNotExist:
        return False


def _parameters(function: object, skip: int = 0) -> str:
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # as for an exception with no `__init__` of its own
        return "*args"
    if parameters and parameters[0].kind in _POSITIONAL:
        parameters = parameters[skip:]
    bare = [
        Parameter(each.name, each.kind, default=each.empty if each.default is each.empty else 0) for each in parameters
    ]
    return str(inspect.Signature(bare))[1:-1].replace("=0", "=")


def _parse(description: str) -> list[Parameter]:
    listed = description.partition("(")[2].removesuffix(")").replace("=", "=0")
    parameters = inspect.signature(eval(f"lambda {listed}: None")).parameters.values()
    # A dataclass takes its private fields too, and they are no part of the promise.
    return [each for each in parameters if _is_required(each) or not each.name.startswith("_")]


def is_honoured(released: str, current: str) -> bool:
    """Whether every use of a name as it was released is still a valid use."""
    if released in (current, "value"):
        return True
    if released == "attribute":
        return current == "field"
    if "(" not in released or "(" not in current:
        return False
    if released.startswith("class") and not current.startswith("class"):
        return False
    return _accepts_every_call(_parse(released), _parse(current))


def _accepts_every_call(released: list[Parameter], current: list[Parameter]) -> bool:
    matched = set()
    for position, parameter in enumerate(released):
        counterpart = _counterpart(parameter, position, current)
        if counterpart is None or (_is_required(counterpart) and not _is_required(parameter)):
            return False
        matched.add(counterpart.name)
    return not any(_is_required(parameter) for parameter in current if parameter.name not in matched)


def _counterpart(released: Parameter, position: int, current: list[Parameter]) -> Parameter | None:
    """The parameter that receives what the released one did, however the caller passed it."""
    for current_position, parameter in enumerate(current):
        same_place = current_position == position
        same_name = parameter.name == released.name
        if released.kind in _VARIADIC:
            matches = parameter.kind == released.kind
        elif released.kind == Parameter.POSITIONAL_ONLY:
            matches = same_place and parameter.kind in _POSITIONAL
        elif released.kind == Parameter.KEYWORD_ONLY:
            matches = same_name and parameter.kind in (Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
        else:
            matches = same_place and same_name and parameter.kind == released.kind
        if matches:
            return parameter
    return None


def _is_required(parameter: Parameter) -> bool:
    return parameter.default is Parameter.empty and parameter.kind not in _VARIADIC
