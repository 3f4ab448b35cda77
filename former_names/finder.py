"""Applies the table as modules are imported, so that no module need know what it used to be called."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from former_names.table import MEMBERS, MODULES, NAMES

_PACKAGES_THAT_LOST_A_MODULE = {former.rpartition(".")[0] for former in MODULES}
_MODULES_WITH_FORMER_NAMES = {*NAMES, *MEMBERS, *_PACKAGES_THAT_LOST_A_MODULE}


def install(package: str) -> None:
    """Called by each top-level package, since a program may import any of them first."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
    _add_former_names(sys.modules[package])


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _MovedModule())
        if name not in _MODULES_WITH_FORMER_NAMES or path is None:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None:
            return ModuleSpec(name, _RemovedModule())
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _PresentModule(name, spec.loader.path)
        return spec


class _MovedModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever is in `sys.modules` once this returns, so both names are then one module.
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _RemovedModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__all__"] = list(NAMES[module.__name__])
        _add_former_names(module)


class _PresentModule(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_former_names(module)


def _add_former_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_look_up, module.__name__)
    for former, current in MEMBERS.get(module.__name__, {}).items():
        class_name, _, member = former.partition(".")
        setattr(getattr(module, class_name), member, _FormerMember(current))


def _look_up(module_name: str, name: str) -> Any:
    if current := NAMES.get(module_name, {}).get(name):
        return resolve_name(current)
    if moved_to := MODULES.get(f"{module_name}.{name}"):
        return import_module(moved_to)
    raise AttributeError(f"module {module_name!r} has no attribute {name!r}")


class _FormerMember:
    """Stands for another attribute of the same class, or for a function or property that is kept elsewhere."""

    def __init__(self, current: str) -> None:
        self.current = current

    def __get__(self, instance: object, owner: type) -> Any:
        if ":" in self.current:
            return resolve_name(self.current).__get__(instance, owner)
        return getattr(owner if instance is None else instance, self.current)

    def __set__(self, instance: object, value: Any) -> None:
        setattr(instance, self.current, value)
