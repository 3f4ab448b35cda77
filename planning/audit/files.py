"""Checks the files of a bundle against the events that name them, and against the bundle's own list."""

import hashlib
import re
import unicodedata
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from planning.errors import quoted

EVIDENCE = "evidence/"
MB = 1024 * 1024
_LARGEST_FILE = 1024 * MB
# What an operating system leaves in a folder.
_SYSTEM_FILES = re.compile(r"Thumbs\.db|desktop\.ini|\.DS_Store|\.directory|\._.*|__MACOSX")

Place = Path | zipfile.Path
# What an event or the bundle's list says of a file, such as its `size` and `sha256`.
Recorded = Mapping[str, Any]


def evidence_name(number: int, name: str) -> str:
    """A name that unpacks on any system, and nowhere but in its own folder."""
    safe = re.sub(r"[^\w.() -]", "_", name)[-60:].rstrip(". ")
    return f"{number}-{safe}"


def evidence_faults(named: Mapping[str, Recorded], top: Place) -> list[str]:
    """`named` are the files that the events name, by the number with which each one's name begins."""
    faults = []
    seen = set()
    folder = top / EVIDENCE
    for name, path in _files_in(folder) if folder.exists() else ():
        number, _, _ = name.partition("-")
        seen.add(number)
        if number not in named:
            faults.append(f"No event names the file {quoted(name)}.")
        elif not _is_as_recorded(path, named[number]):
            faults.append(f"The file {quoted(name)} is not the one that was recorded.")
        elif not _is_same_name(name, evidence_name(int(number), named[number]["name"])):
            faults.append(f"The file {quoted(name)} was renamed. It was recorded as {quoted(named[number]['name'])}.")
    missing = [file for number, file in named.items() if number not in seen]
    return faults + [f"The file {quoted(file['name'])} is missing." for file in missing]


def other_faults(listed: Mapping[str, Recorded], top: Place, chain_name: str) -> list[str]:
    """`listed` are the files drawn from the record, such as the PDF."""
    found = {name: path for name, path in _files_in(top) if name != chain_name and not name.startswith(EVIDENCE)}
    faults = [f"The file {quoted(name)} is missing." for name in listed if name not in found]
    for name, path in found.items():
        if name not in listed:
            faults.append(f"The file {quoted(name)} was added after the bundle was made.")
        elif not _is_as_recorded(path, listed[name]):
            faults.append(f"The file {quoted(name)} was changed after the bundle was made.")
    return faults


def _files_in(folder: Place, prefix: str = "") -> Iterator[tuple[str, Place]]:
    for path in folder.iterdir():
        if _SYSTEM_FILES.fullmatch(path.name):
            continue
        if path.is_dir():
            yield from _files_in(path, f"{prefix}{path.name}/")
        else:
            yield prefix + path.name, path


def _is_same_name(found: str, recorded: str) -> bool:
    """Some file systems split an accent from its letter."""
    return unicodedata.normalize("NFC", found) == unicodedata.normalize("NFC", recorded)


def _is_as_recorded(path: Place, recorded: Recorded) -> bool:
    """Reads little more than was recorded, however much the file unpacks to."""
    digest = hashlib.sha256()
    left = min(recorded["size"], _LARGEST_FILE) + 1
    with path.open("rb") as file:
        while left > 0 and (chunk := file.read(min(left, MB))):
            digest.update(chunk)
            left -= len(chunk)
    return bool(digest.hexdigest() == recorded["sha256"])
