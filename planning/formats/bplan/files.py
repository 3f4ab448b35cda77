"""BPLAN files as a catalogue beside the rules."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from planning.errors import InputError
from planning.formats.archives import MB, Unpacked
from planning.formats.bplan.reader import Extract
from planning.formats.timetable_file import opened
from planning.rules import Edition, Rules
from planning.rules.catalogue import Catalogue, Store, Table

PACK = "bplan"
# Unpacked. A national extract is about 90 MB.
MAX_MB = 500


def read_bplan(paths: Iterable[Path], warn: Callable[[str], None] = lambda _: None) -> Extract:
    extract = Extract()
    for path in paths:
        with opened(path) as file:
            for warning in extract.read(lines_of(file)):
                warn(f"{path.name}: {warning}")
    return extract


def lines_of(file: Unpacked, after_block: Callable[[], None] = lambda: None) -> Iterator[str]:
    """BPLAN is published in Windows-1252, and an editor may have saved it as UTF-8."""
    unpacked = 0
    for _, block in file.blocks():
        unpacked += len(block)
        if max(unpacked, file.size) > MAX_MB * MB:
            raise InputError(f"It is over the limit of {MAX_MB} MB for BPLAN, unpacked.")
        for line in block.splitlines():
            try:
                yield line.decode()
            except UnicodeDecodeError:
                yield line.decode("cp1252", "replace")
        after_block()


def with_files(rules: Rules, paths: Sequence[Path], warn: Callable[[str], None]) -> Rules:
    if not paths:
        return rules
    names = ", ".join(path.name for path in paths)
    return with_bplan(rules, read_bplan(paths, warn), f"From {names}.", names)


def with_bplan(rules: Rules, store: Store, provenance: str, digest: str) -> Rules:
    """BPLAN is listed among the editions, so that reports name it and a new extract changes the rules' version."""
    edition = Edition(
        pack=PACK,
        title="BPLAN",
        provenance=provenance,
        covers=_covers(store.tables),
        digest=digest,
    )
    return replace(rules, editions=(*rules.editions, edition), catalogue=Catalogue(store))


def _covers(tables: Mapping[str, Table]) -> str:
    parts = (f"{name} {table.rows:,}{'' if table.whole else ' (in part)'}" for name, table in tables.items())
    return f"Rows: {', '.join(parts) or 'none'}."
