"""Rule packs: TOML files of values, bundled here or written by a planner. docs/checks.md gives the layout."""

import hashlib
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from planning.durations import parse_minutes
from planning.errors import InputError, quoted
from planning.formats.text import decode, read_limited
from planning.rules import PATTERNS, Direction, Edition, Headway, Junction, Link, Place, Rules, Section

_FOLDER = Path(__file__).parent
_DIRECTIONS: tuple[Direction, ...] = ("down", "up")


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


@cache
def bundled() -> Rules:
    return load(bundled_names())


def load(names: Iterable[str]) -> Rules:
    """Each name is a bundled pack or the path of a pack file."""
    return Rules.combine(_load_one(name) for name in names)


def _load_one(name: str) -> Rules:
    path = _FOLDER / f"{name.lower()}.toml" if name.lower() in bundled_names() else Path(name)
    if not path.is_file():
        raise InputError(f"There is no rule pack {quoted(name)}. Give {', '.join(bundled_names())} or a file's path.")
    content = read_limited(path)
    try:
        return _rules(_Table("the pack", tomllib.loads(decode(content))), hashlib.sha256(content).hexdigest()[:12])
    except (tomllib.TOMLDecodeError, InputError, RecursionError) as error:
        raise InputError(f"Rule pack {path.name}: {error}") from error


class _Table:
    """A TOML table whose errors name the entry, and which notices a misspelt key."""

    def __init__(self, name: str, values: object) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{name} must be a table.")
        self.name, self.unread = name, dict(values)

    def take(self, key: str, kind: Any = str, default: Any = None) -> Any:
        value = self.unread.pop(key, default)
        if not isinstance(value, kind):
            raise InputError(f"{self.name}: '{key}' is missing or of the wrong kind.")
        return value

    def words(self, key: str, default: list[str] | None = None) -> tuple[str, ...]:
        return tuple(str(word) for word in self.take(key, list, default))

    def minutes(self, key: str, default: int | None = None) -> int:
        value = self.take(key, int | float | str, default)
        try:
            return parse_minutes(str(value))
        except InputError as error:
            raise InputError(f"{self.name}: '{key}': {error}") from error

    def table(self, key: str) -> "_Table":
        return _Table(f"{self.name}, {key}", self.take(key, dict, {}))

    def tables(self, key: str) -> list["_Table"]:
        within = "" if self.name == "the pack" else f"{self.name}, "
        return [_Table(f"{within}{key} entry {n}", row) for n, row in enumerate(self.take(key, list, []), 1)]

    def finish(self) -> None:
        if self.unread:
            raise InputError(f"{self.name}: {quoted(next(iter(self.unread)))} is not a known key.")


def _rules(pack: _Table, digest: str) -> Rules:
    edition = Edition(pack.take("pack"), pack.take("title"), pack.take("provenance"), pack.take("covers"), digest)
    places = [_place(row, edition.pack) for row in pack.tables("places")]
    links = [link for table in pack.tables("srts") for link in _links(table)]
    lines = pack.table("normal_lines")
    normal_lines = {direction: lines.words(direction, []) for direction in _DIRECTIONS}
    machine_classes = pack.words("machine_classes", [])
    sections = [_section(row, normal_lines, machine_classes) for row in pack.tables("sections")]
    junctions = dict(_junction(row) for row in pack.tables("junctions"))
    lines.finish()
    pack.finish()
    return Rules((edition,), {place.tiploc: place for place in places}, tuple(links), tuple(sections), junctions)


def _place(row: _Table, pack: str) -> Place:
    place = Place(row.take("at"), row.take("name"), pack, row.words("also", []), row.take("conditional", bool, False))
    row.finish()
    return place


def _links(table: _Table) -> list[Link]:
    clause, loads, links = table.take("clause"), table.words("timing_loads"), []
    all_units = table.take("all_units", bool, False)
    for row in table.tables("links"):
        seconds = {pattern: row.minutes(pattern) for pattern in PATTERNS if pattern in row.unread}
        links.append(
            Link(row.take("from"), row.take("to"), row.take("line", str, ""), seconds, loads, clause, all_units)
        )
        row.finish()
    table.finish()
    return links


def _section(row: _Table, normal_lines: dict[Direction, tuple[str, ...]], machine_classes: tuple[str, ...]) -> Section:
    single_line = row.take("single_line", bool, False)
    section = Section(
        route=row.take("route"),
        points=row.words("points"),
        clause=row.take("clause"),
        headways={} if single_line else {direction: _headway(row, direction) for direction in _DIRECTIONS},
        behind_machine=_headway(row, "behind_machine") if "behind_machine" in row.unread else None,
        single_line=single_line,
        normal_lines=normal_lines,
        machine_classes=machine_classes,
    )
    row.finish()
    return section


def _headway(row: _Table, key: str) -> Headway:
    if not isinstance(row.unread.get(key), dict):
        return Headway(row.minutes(key))
    table = row.table(key)
    headway = Headway(table.minutes("minutes"), table.minutes("possibly"), table.take("doubt"))
    table.finish()
    return headway


def _junction(row: _Table) -> tuple[str, Junction]:
    junction = row.take("at"), Junction(row.minutes("margin"), row.take("clause"), row.take("by_platform", bool, False))
    row.finish()
    return junction
