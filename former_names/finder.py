"""Applies the table as modules are imported, so that no module need know what it used to be called."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

from former_names.table import FIELDS, MEMBERS, MODULES, NAMES

_FORMER_PACKAGES = {former.rpartition(".")[0] for former in (*MODULES, *NAMES)}
_MODULES_WITH_FORMER_NAMES = {*NAMES, *MEMBERS, *FIELDS, *_FORMER_PACKAGES}
# Named as text, since `planning` installs this finder and must not import Django.
_KEEP_FORMER_FIELD = "former_names.replaced.model_fields:keep_former_field"


def install(package: str) -> None:
    """Called by each top-level package, since a program may import any of them first."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
    _add_former_names(sys.modules[package])


# These classes do not inherit from those in `importlib.abc`, whose import would slow the start of every command.
class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return _spec_without_file(name, _MovedModule())
        if name not in _MODULES_WITH_FORMER_NAMES or path is None:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder that holds nothing but stale bytecode is found too, with no loader.
        if spec is None or spec.loader is None:
            return _spec_without_file(name, _RemovedModule())
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _PresentModule(name, spec.loader.path)
        return spec


def _spec_without_file(name: str, loader: Any) -> ModuleSpec:
    return ModuleSpec(name, loader, is_package=name in _FORMER_PACKAGES)


class _ModuleWithoutFile:
    def create_module(self, spec: ModuleSpec) -> None:
        """Asks for an ordinary, empty module."""

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs. No released module but `__main__` did more there than define its names."""
        return compile(f"import {name}", name, "exec")


class _MovedModule(_ModuleWithoutFile):
    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever is in `sys.modules` once this returns, so both names are then one module.
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _RemovedModule(_ModuleWithoutFile):
    def exec_module(self, module: ModuleType) -> None:
        _add_former_names(module)


class _PresentModule(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_former_names(module)


def _add_former_names(module: ModuleType) -> None:
    namespace = vars(module)
    namespace["__getattr__"] = partial(_look_up, module, namespace.get("__getattr__"))
    if "__all__" in namespace:
        namespace["__all__"] = [*namespace["__all__"], *NAMES.get(module.__name__, ())]
    for former, current in MEMBERS.get(module.__name__, {}).items():
        class_name, _, member = former.partition(".")
        owner = getattr(module, class_name)
        setattr(owner, member, _KeptElsewhere(member, current) if ":" in current else _Renamed(current))
    for former, current in FIELDS.get(module.__name__, {}).items():
        class_name, _, field = former.partition(".")
        _resolve(_KEEP_FORMER_FIELD)(getattr(module, class_name), field, current)


def _look_up(module: ModuleType, own_look_up: Callable[[str], Any] | None, name: str) -> Any:
    """Answers for a name that the module does not have."""
    former_names = NAMES.get(module.__name__, {})
    if name in former_names:
        return _resolve(former_names[name])
    if f"{module.__name__}.{name}" in MODULES:
        return import_module(f"{module.__name__}.{name}")
    if name == "__all__" and former_names:  # asked for by `from module import *`
        return [*(present for present in vars(module) if not present.startswith("_")), *former_names]
    if own_look_up:
        return own_look_up(name)
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


def _resolve(path: str) -> Any:
    """Takes "module", "module:name" or "module:Class.member"."""
    module_name, _, names = path.partition(":")
    found = import_module(module_name)
    for name in filter(None, names.split(".")):
        found = getattr(found, name)
    return found


class _Renamed:
    """Stands for another attribute of the same class."""

    def __init__(self, current: str) -> None:
        self.current = current

    def __get__(self, instance: object, owner: type) -> Any:
        return getattr(owner if instance is None else instance, self.current)

    def __set__(self, instance: object, value: Any) -> None:
        setattr(instance, self.current, value)

    def __delete__(self, instance: object) -> None:
        delattr(instance, self.current)


class _KeptElsewhere:
    """Stands for a function, a property or a constant in another module, which is imported on first use."""

    def __init__(self, name: str, path: str) -> None:
        self.path = path
        self.name = name

    def __get__(self, instance: object, owner: type) -> Any:
        if self.name in getattr(instance, "__dict__", ()):
            return vars(instance)[self.name]
        stand_in = _resolve(self.path)
        return stand_in.__get__(instance, owner) if hasattr(stand_in, "__get__") else stand_in

    def __set__(self, instance: object, value: Any) -> None:
        stand_in = _resolve(self.path)
        if hasattr(stand_in, "__set__"):
            stand_in.__set__(instance, value)
        else:
            vars(instance)[self.name] = value

    def __delete__(self, instance: object) -> None:
        del vars(instance)[self.name]
