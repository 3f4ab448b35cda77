"""Holds the source to the few rules of plain code that a program can check.

To list the faults of some files or folders: `python -m tests.test_plain_code PATH...`
"""

import ast
import builtins
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parent.parent

PACKAGES = (
    "accounts",
    "benchmarks",
    "consultations",
    "drills",
    "former_names",
    "foundation",
    "participants",
    "planning",
    "proposals",
    "rulebook",
    "tpr_workflow",
)
MOST_POSITIONAL_ARGUMENTS = 5

ONE_LETTER_NAME = "a loop over a one-letter name"
STRING_TIMES_CONDITION = "a string multiplied by a condition"
PAIRED_ASSIGNMENT = "a paired assignment"
MANY_POSITIONAL_ARGUMENTS = "six or more positional arguments"
_NAMED_LIKE_A_CONDITION = re.compile(r"bool|any|all|isinstance|startswith|endswith|exists|(is|has|can|may)_\w+")


class Fault(NamedTuple):
    line: int
    description: str


def source_files(paths: Iterable[Path]) -> list[Path]:
    files = [file for path in paths for file in (sorted(path.rglob("*.py")) if path.is_dir() else [path])]
    return [file for file in files if file.parent.name != "migrations"]


def faults_in(source: str) -> list[Fault]:
    tree = ast.parse(source)
    library_names = _library_names(tree)
    faults = []
    for node in ast.walk(tree):
        if isinstance(node, ast.For | ast.AsyncFor | ast.comprehension) and _has_one_letter_name(node.target):
            faults.append(Fault(node.target.lineno, ONE_LETTER_NAME))
        elif isinstance(node, ast.BinOp) and _multiplies_string_by_condition(node):
            faults.append(Fault(node.lineno, STRING_TIMES_CONDITION))
        elif isinstance(node, ast.Assign) and _is_paired(node):
            faults.append(Fault(node.lineno, PAIRED_ASSIGNMENT))
        elif isinstance(node, ast.Call) and _has_many_positional_arguments(node, library_names):
            faults.append(Fault(node.lineno, MANY_POSITIONAL_ARGUMENTS))
    return sorted(faults)


def fault_lines(paths: Iterable[Path]) -> Iterator[str]:
    for file in source_files(paths):
        for fault in faults_in(file.read_text(encoding="utf-8")):
            yield f"{file}:{fault.line}: {fault.description}"


def _has_one_letter_name(target: ast.expr) -> bool:
    names = [node.id for node in ast.walk(target) if isinstance(node, ast.Name)]
    return any(len(name) == 1 and name != "_" for name in names)


def _multiplies_string_by_condition(node: ast.BinOp) -> bool:
    if not isinstance(node.op, ast.Mult):
        return False
    return _is_string_and_condition(node.left, node.right) or _is_string_and_condition(node.right, node.left)


def _is_string_and_condition(text: ast.expr, factor: ast.expr) -> bool:
    if isinstance(text, ast.Constant) and isinstance(text.value, str):
        # Types are not known here. Padding is one character repeated; nobody repeats a phrase by a variable count.
        is_phrase = len(text.value) > 1 and any(character.isalpha() for character in text.value)
    elif isinstance(text, ast.JoinedStr):
        is_phrase = True
    else:
        return False
    return _is_condition(factor) or (is_phrase and not isinstance(factor, ast.Constant))


def _is_condition(node: ast.expr) -> bool:
    if isinstance(node, ast.Call):
        return _is_condition(node.func)
    if isinstance(node, ast.Name):
        return _NAMED_LIKE_A_CONDITION.fullmatch(node.id) is not None
    if isinstance(node, ast.Attribute):
        return _NAMED_LIKE_A_CONDITION.fullmatch(node.attr) is not None
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    return isinstance(node, ast.Compare)


def _is_paired(node: ast.Assign) -> bool:
    if not isinstance(node.value, ast.Tuple):
        return False
    values = sorted(ast.unparse(value) for value in node.value.elts)
    for target in node.targets:
        if isinstance(target, ast.Tuple | ast.List):
            is_swap = sorted(ast.unparse(name) for name in target.elts) == values
            if not is_swap:
                return True
    return False


def _library_names(tree: ast.Module) -> set[str]:
    """The names in a module that stand for what the project did not write, and whose arguments it cannot name."""
    names = set(dir(builtins))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and not node.level and not _is_own_module(node.module):
            names.update(alias.asname or alias.name for alias in node.names)
        elif isinstance(node, ast.Import):
            libraries = [alias for alias in node.names if not _is_own_module(alias.name)]
            names.update(alias.asname or alias.name.partition(".")[0] for alias in libraries)
    return names


def _is_own_module(name: str) -> bool:
    return name.partition(".")[0] in PACKAGES


def _has_many_positional_arguments(call: ast.Call, library_names: set[str]) -> bool:
    if len(call.args) <= MOST_POSITIONAL_ARGUMENTS:
        return False
    called = call.func
    while isinstance(called, ast.Attribute):
        called = called.value
    return not (isinstance(called, ast.Name) and called.id in library_names)


@pytest.mark.parametrize("package", PACKAGES)
def test_the_source_is_plain(package):
    assert source_files([ROOT / package])
    assert list(fault_lines([ROOT / package])) == []


def test_every_source_package_is_listed():
    assert {file.parent.name for file in ROOT.glob("*/__init__.py")} - {"tests"} == set(PACKAGES)


@pytest.mark.parametrize(
    ("source", "description"),
    [
        ("for k in trains: pass", ONE_LETTER_NAME),
        ("for index, (train, k) in enumerate(pairs): pass", ONE_LETTER_NAME),
        ("{k.pk: k for k in operators}", ONE_LETTER_NAME),
        ("'s' * (count != 1)", STRING_TIMES_CONDITION),
        ("bool(note) * f' {note}'", STRING_TIMES_CONDITION),
        ("'-' * column.startswith('-')", STRING_TIMES_CONDITION),
        ("'*' * case.is_open", STRING_TIMES_CONDITION),
        ("'The notice is withdrawn.' * content['withdraw']", STRING_TIMES_CONDITION),
        ("first, second = meeting.first, meeting.second", PAIRED_ASSIGNMENT),
        ("self.rules, self.found = rules, []", PAIRED_ASSIGNMENT),
        ("from planning.rules import Rule\nRule(1, 2, 3, 4, 5, 6)", MANY_POSITIONAL_ARGUMENTS),
        ("from . import actions\nactions.Action(1, 2, 3, 4, 5, 6)", MANY_POSITIONAL_ARGUMENTS),
        ("conflicts.add(1, 2, 3, 4, 5, 6)", MANY_POSITIONAL_ARGUMENTS),
    ],
)
def test_compressed_code_is_found(source, description):
    last_line = len(source.splitlines())
    assert faults_in(source) == [Fault(last_line, description)]


@pytest.mark.parametrize(
    "source",
    [
        "for _, train in pairs: pass",
        "' ' * width",
        "'-=' * 40",
        "seconds * (count > 1)",
        "minutes, rest = divmod(seconds, 60)",
        "key = route, place",
        "train, other = other, train",
        "Rule(1, 2, 3, 4, 5, value=6)",
        "from datetime import datetime\ndatetime(2027, 1, 6, 17, 0, 0)",
        "import os.path\nos.path.join(1, 2, 3, 4, 5, 6)",
        "max(1, 2, 3, 4, 5, 6)",
    ],
)
def test_plain_code_is_let_be(source):
    assert faults_in(source) == []


def test_a_fault_is_listed_with_its_file_and_line_unless_it_is_in_a_migration(tmp_path):
    (tmp_path / "migrations").mkdir()
    for name in ("trains.py", "migrations/0001_initial.py"):
        (tmp_path / name).write_text("trains = []\nfirst, last = 0, 1\n")
    assert list(fault_lines([tmp_path])) == [f"{tmp_path / 'trains.py'}:2: {PAIRED_ASSIGNMENT}"]


if __name__ == "__main__":
    lines = list(fault_lines(Path(argument) for argument in sys.argv[1:]))
    print("\n".join(lines) or "No faults.")
    sys.exit(1 if lines else 0)
