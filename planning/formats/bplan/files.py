"""BPLAN files as a catalogue beside the rules."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from planning.errors import InputError
from planning.formats.bplan.reader import Extract
from planning.rules import Edition, Rules
from planning.rules.catalogue import Catalogue, Store, Table

PACK = "bplan"


def read_bplan(paths: Iterable[Path], warn: Callable[[str], None] = lambda _: None) -> Extract:
    extract = Extract()
    for path in paths:
        try:
            with path.open(encoding="cp1252") as lines:
                warnings = extract.read(lines)
        except InputError as error:
            raise InputError(*(f"{path.name}: {problem}" for problem in error.problems)) from error
        for warning in warnings:
            warn(f"{path.name}: {warning}")
    return extract


def place_names(paths: Iterable[Path]) -> dict[str, str]:
    """The LOC table: each TIPLOC's name."""
    return {tiploc: place.name for tiploc, place in Catalogue(read_bplan(paths)).gazetteer.places.items()}


def with_files(rules: Rules, paths: Sequence[Path], warn: Callable[[str], None]) -> Rules:
    if not paths:
        return rules
    names = ", ".join(path.name for path in paths)
    return with_bplan(rules, read_bplan(paths, warn), f"From {names}.", names)


def with_bplan(rules: Rules, store: Store, provenance: str, digest: str) -> Rules:
    """It is listed among the editions, so that reports name it and a new one makes a new version of the rules."""
    edition = Edition(PACK, "BPLAN", provenance, _covers(store.tables), digest)
    return replace(rules, editions=(*rules.editions, edition), catalogue=Catalogue(store))


def _covers(tables: Mapping[str, Table]) -> str:
    parts = (f"{name} {table.rows:,}{'' if table.whole else ' (in part)'}" for name, table in tables.items())
    return f"Rows: {', '.join(parts) or 'none'}."
