"""Rule packs: a folder of rule spreadsheets with a pack.toml, or one spreadsheet. docs/rules.md gives the layout."""

import hashlib
import tomllib
from collections.abc import Iterable
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from planning.errors import InputError, quoted
from planning.formats.rule_sheet import read_rules
from planning.formats.text import decode, read_limited
from planning.rules import Edition, Rule, Rules

_FOLDER = Path(__file__).parent
_ABOUT = {"title": str, "provenance": str, "covers": str, "starts": date}


def bundled_names() -> list[str]:
    return sorted(path.parent.name for path in _FOLDER.glob("*/pack.toml"))


@cache
def bundled() -> Rules:
    return load(bundled_names())


def load(names: Iterable[str]) -> Rules:
    """Each name is a bundled pack or a path. Bundled packs go first, oldest first, and then the paths in order."""
    names, known = list(names), bundled_names()
    packs = [_bundled(name.lower()) for name in names if name.lower() in known]
    rules = Rules.combine(sorted(packs, key=lambda pack: (pack.editions[0].starts, pack.editions[0].pack)))
    for path in (Path(name) for name in names if name.lower() not in known):
        if not path.exists():
            raise InputError(f"There is no rule pack {quoted(path)}. Give {', '.join(known)} or a file's path.")
        rules = Rules.combine((rules, _read(path, rules)))
    return rules


@cache
def _bundled(name: str) -> Rules:
    return _read(_FOLDER / name, Rules())


def _read(path: Path, loaded: Rules) -> Rules:
    about: dict[str, Any] = {"title": path.name, "provenance": "Your own file.", "covers": ""}
    files, digest = [path], hashlib.sha256()
    if path.is_dir():
        about |= _about(path / "pack.toml")
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in (".csv", ".tsv", ".xlsx"))
    values: list[Rule] = []
    for file in files:
        digest.update(content := read_limited(file))
        try:
            values += read_rules(content, loaded.find_place, path.stem)
        except InputError as error:
            raise InputError(*(f"{file.name}: {problem}" for problem in error.problems)) from error
    if not values:
        raise InputError(f"The folder {quoted(path)} holds no CSV, TSV or XLSX file of rules.")
    return Rules((Edition(path.stem, digest=digest.hexdigest()[:12], **about),), tuple(values))


def _about(path: Path) -> dict[str, Any]:
    try:
        about = tomllib.loads(decode(read_limited(path))) if path.exists() else {}
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path.name}: {error}") from error
    for key, value in about.items():
        if type(value) is not _ABOUT.get(key):
            raise InputError(f"{path.name}: {quoted(key)} is of the wrong kind, or not one of {', '.join(_ABOUT)}.")
    return about
