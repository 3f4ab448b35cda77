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
_SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx")
# What a pack.toml may say, and the type of each.
_ABOUT = {"title": str, "provenance": str, "covers": str, "starts": date}


def bundled_names() -> list[str]:
    return sorted(path.parent.name for path in _FOLDER.glob("*/pack.toml"))


@cache
def bundled() -> Rules:
    return load(bundled_names())


def load(names: Iterable[str]) -> Rules:
    """Each name is a bundled pack or a path. Bundled packs go first, oldest first, and then the paths in order."""
    names = list(names)
    known = bundled_names()
    packs = [_bundled(name.lower()) for name in names if name.lower() in known]
    paths = [Path(name) for name in names if name.lower() not in known]
    rules = Rules.combine(sorted(packs, key=_start_and_name))
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no rule pack {quoted(path)}. Give {', '.join(known)} or a file's path.")
        rules = Rules.combine((rules, _read(path, rules)))
    return rules


def _start_and_name(pack: Rules) -> tuple[date | None, str]:
    (edition,) = pack.editions
    return edition.starts, edition.pack


@cache
def _bundled(name: str) -> Rules:
    return _read(_FOLDER / name, Rules())


def _read(path: Path, loaded: Rules) -> Rules:
    """Its places may be named as the rules already `loaded` name them."""
    about: dict[str, Any] = {"title": path.name, "provenance": "Your own file.", "covers": ""}
    files = [path]
    if path.is_dir():
        about |= _about(path / "pack.toml")
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in _SHEET_SUFFIXES)
    values: list[Rule] = []
    digest = hashlib.sha256()
    for file in files:
        content = read_limited(file)
        digest.update(content)
        try:
            values += read_rules(content, loaded.find_place, path.stem)
        except InputError as error:
            raise InputError(*(f"{file.name}: {problem}" for problem in error.problems)) from error
    if not values:
        raise InputError(f"The folder {quoted(path)} holds no CSV, TSV or XLSX file of rules.")
    edition = Edition(path.stem, digest=digest.hexdigest()[:12], **about)
    return Rules(editions=(edition,), values=tuple(values))


def _about(path: Path) -> dict[str, Any]:
    try:
        about = tomllib.loads(decode(read_limited(path))) if path.exists() else {}
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path.name}: {error}") from error
    for key, value in about.items():
        if type(value) is not _ABOUT.get(key):
            raise InputError(f"{path.name}: {quoted(key)} is of the wrong kind, or not one of {', '.join(_ABOUT)}.")
    return about
