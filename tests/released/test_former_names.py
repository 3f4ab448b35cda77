"""The project's own table of former names: its rows are sound, cost nothing, and are not used by the project."""

import ast
import os
import subprocess
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import pytest

from former_names.table import MEMBERS, MODULES, NAMES
from tests.released.python_names import PACKAGES, describe_member, resolve
from tests.released.records import ROOT, recorded

FORMER_PATHS = {*MODULES, *(f"{module}.{name}" for module, names in NAMES.items() for name in names)}


def file_of(module_name: str) -> Path | None:
    path = ROOT.joinpath(*module_name.split("."))
    return next((found for found in (path.with_suffix(".py"), path / "__init__.py") if found.exists()), None)


REMOVED_MODULES = {module for module in NAMES if not file_of(module)}


def in_fresh_interpreter(program: str) -> list[str]:
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"}
    result = subprocess.run([sys.executable, "-c", program], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout.split()


def test_a_moved_module_was_released_has_left_no_stub_and_is_one_module_under_both_names():
    for former, current in MODULES.items():
        assert former in recorded("python-names.json")["names"]
        assert file_of(former) is None, former
        assert import_module(former) is import_module(current)
        assert import_module(former).__name__ == current


def test_every_former_name_leads_somewhere_and_hides_nothing():
    for module_name, names in NAMES.items():
        assert module_name not in MODULES, "Its rows belong under the module's current name."
        module = import_module(module_name)
        for name, current in names.items():
            assert name not in vars(module), f"{module_name} has a {name} of its own"
            assert getattr(module, name) is resolve(current)


def test_every_former_member_leads_somewhere():
    for module_name, members in MEMBERS.items():
        for former, current in members.items():
            owner = resolve(f"{module_name}:{former.partition('.')[0]}")
            if ":" in current:
                assert resolve(current) is not None
            else:
                assert describe_member(owner, current)


def test_no_file_is_loaded_twice_under_a_former_name():
    for path, kind in recorded("python-names.json")["names"].items():
        if kind == "module" and (loaded_from := vars(module := resolve(path)).get("__file__")):
            assert Path(loaded_from).resolve() == file_of(module.__name__), path


@pytest.mark.parametrize("former", [former for former in MODULES if former.startswith("planning.")][::3])
def test_a_former_path_of_planning_can_be_the_first_import_and_needs_no_django(former):
    loaded = in_fresh_interpreter(f"import sys, {former}; print(*sys.modules)")
    assert MODULES[former] in loaded
    assert "django" not in loaded


def test_a_released_program_can_import_former_paths_as_soon_as_django_is_set_up():
    program = """
import django
django.setup()
from consultations import outbox, present
from consultations.step import Step
import rulebook.api.base
print(outbox.__name__, present.__name__, Step.__module__, rulebook.api.base.__name__)
"""
    formers = ("consultations.outbox", "consultations.present", "consultations.step", "rulebook.api.base")
    assert in_fresh_interpreter(program) == [MODULES[former] for former in formers]


def test_loading_the_whole_project_loads_no_former_path_and_no_adapter():
    program = """
import django, sys
django.setup()
from tests.released.python_names import module_names
for name in module_names():
    if ".migrations." not in name:
        __import__(name)
print(*sys.modules)
"""
    loaded = set(in_fresh_interpreter(program))
    assert "tpr_workflow.urls" in loaded
    assert loaded & {*MODULES, *REMOVED_MODULES} == set()
    # That one is applied as a model is defined, and imports only Django.
    assert {name for name in loaded if name.startswith("former_names.replaced.")} <= {
        "former_names.replaced.model_fields"
    }


def own_files() -> Iterator[Path]:
    """All but the released migrations, and the tests whose subject is the former names."""
    for folder in (*PACKAGES, "foundation", "former_names/replaced", "benchmarks", "drills", "tests"):
        for path in (ROOT / folder).rglob("*.py"):
            name = path.relative_to(ROOT).as_posix()
            tests_former_names = folder == "tests" and any(word in name for word in ("released", "former", "replaced"))
            if not tests_former_names and not path.name.startswith("0001_"):
                yield path


def dotted_paths(source: str) -> set[str]:
    """What the source imports, reads from an imported module, or names in a string, as settings and patches do."""
    nodes = list(ast.walk(ast.parse(source)))
    imported = {}
    paths = set()
    for node in nodes:
        if isinstance(node, ast.Import):
            paths |= {alias.name for alias in node.names}
            imported |= {alias.asname: alias.name for alias in node.names if alias.asname}
        elif isinstance(node, ast.ImportFrom):
            paths |= {f"{node.module}.{alias.name}" for alias in node.names}
            imported |= {alias.asname or alias.name: f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value.count(".") > 1:
            paths.add(node.value)
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in imported:
            paths.add(f"{imported[node.value.id]}.{node.attr}")
    return paths


def is_former(path: str) -> bool:
    parts = path.split(".")
    beginnings = {".".join(parts[:length]) for length in range(2, len(parts) + 1)}
    # A star import takes a module's former names with the rest.
    return bool(beginnings & (FORMER_PATHS | REMOVED_MODULES)) or (path.endswith(".*") and path[:-2] in NAMES)


def test_the_project_uses_no_former_name():
    uses = [
        f"{path.relative_to(ROOT)}: {used}"
        for path in own_files()
        for used in sorted(dotted_paths(path.read_text()))
        if is_former(used)
    ]
    assert not uses, "\n".join(uses)


@pytest.mark.parametrize(
    "source",
    [
        "import planning.working_days",
        "from planning import working_days",
        "from planning.working_days import Calendar",
        "from planning.values import frozen",
        "from planning.values import *",
        "from planning import values\nvalues.frozen",
        "patch('planning.working_days.Calendar')",
    ],
)
def test_each_way_of_using_a_former_name_is_noticed(source):
    assert any(is_former(used) for used in dotted_paths(source))
