"""BPLAN files as a catalogue beside the rules."""

from collections.abc import Iterable
from pathlib import Path

from planning.errors import InputError
from planning.formats.bplan.reader import Extract
from planning.rules.catalogue import Catalogue


def read_bplan(paths: Iterable[Path]) -> Extract:
    extract = Extract()
    for path in paths:
        try:
            with path.open(encoding="cp1252") as lines:
                extract.read(lines)
        except InputError as error:
            raise InputError(*(f"{path.name}: {problem}" for problem in error.problems)) from error
    return extract


def place_names(paths: Iterable[Path]) -> dict[str, str]:
    """The LOC table: each TIPLOC's name."""
    return {tiploc: place.name for tiploc, place in Catalogue(read_bplan(paths)).gazetteer.places.items()}
