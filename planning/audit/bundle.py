"""Checks a case bundle: its chain, and that its evidence files are the ones that the chain names."""

import hashlib
import json
import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from planning.audit import chain
from planning.errors import InputError, quoted

FORMAT = 1
CHAIN = "chain.json"
EVIDENCE = "evidence/"
MAX_CHAIN_MB = 200
_MB = 1024 * 1024
_LARGEST_FILE = 1024 * _MB
# What an operating system leaves in a folder, besides files whose names begin with a dot.
_SYSTEM_FILES = ("Thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Verdict:
    case: str
    head: str
    events: int
    withheld: int
    files: int
    # For each hash that was asked about and is in the chain, the event that it is the hash of.
    found: dict[str, int]
    faults: list[str]


def verify(path: Path, hashes: Sequence[str] = ()) -> Verdict:
    """`path` is a bundle, the folder that it was unpacked into, or its chain.json alone."""
    wanted = ["".join(text.split()).lower() for text in hashes]
    for text in wanted:
        if not re.fullmatch(r"[0-9a-f]{64}", text):
            raise InputError(f"{quoted(text)} is not a hash. Copy all 64 characters from the foot of the mail.")
    try:
        if path.is_dir():
            return _verdict(_read(path / CHAIN), path, wanted)
        if not zipfile.is_zipfile(path):
            return _verdict(_read(path), None, wanted)
        with zipfile.ZipFile(path) as archive:
            chains = [name for name in archive.namelist() if name.rpartition("/")[2] == CHAIN]
            if not chains:
                raise InputError(f"{path} has no {CHAIN}, so it is not a case bundle.")
            top = zipfile.Path(archive, min(chains, key=len).removesuffix(CHAIN))
            return _verdict(_read(top / CHAIN), top, wanted)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or path}: {error.strerror or error}.") from error
    except (ValueError, LookupError, TypeError, AttributeError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged, or is not a case bundle.") from error


def _read(path: Path | zipfile.Path) -> Any:
    with path.open("rb") as file:
        content = file.read(MAX_CHAIN_MB * _MB + 1)
    if len(content) > MAX_CHAIN_MB * _MB:
        raise InputError(f"The chain is over the limit of {MAX_CHAIN_MB} MB.")
    record = json.loads(content)
    if record["format"] != FORMAT:
        raise InputError(f"The bundle is in format {quoted(record['format'])}. This release reads format {FORMAT}.")
    return record


def _verdict(record: Any, top: Path | zipfile.Path | None, wanted: list[str]) -> Verdict:
    """`top` is the bundle's folder, or None if there is only the chain to check."""
    entries = record["entries"]
    events = [entry["event"] for entry in entries if entry.get("event") is not None]
    faults = []
    if fault := chain.fault(record["case"], entries, record["head"]):
        faults.append(fault)
    if not entries:
        faults.append("The chain has no events.")
    event_numbers = {entry["hash"]: number for number, entry in enumerate(entries, 1)}
    faults += [f"The hash {text} is not in this chain." for text in wanted if text not in event_numbers]
    named = {str(file["id"]): file for event in events for file in event["data"].get("files", ())}
    if top is not None:
        faults += _file_faults(named, top / EVIDENCE)
    return Verdict(
        case=record["case"],
        head=record["head"],
        events=len(entries),
        withheld=len(entries) - len(events),
        files=0 if top is None else len(named),
        found={text: event_numbers[text] for text in wanted if text in event_numbers},
        faults=faults,
    )


def _file_faults(named: dict[str, Any], folder: Path | zipfile.Path) -> list[str]:
    """`named` are the files that the events name, by the number with which each one's name begins."""
    faults = []
    seen = set()
    paths = folder.iterdir() if folder.exists() else ()
    for path in paths:
        number, _, _ = path.name.partition("-")
        seen.add(number)
        if number not in named:
            if not path.name.startswith(".") and path.name not in _SYSTEM_FILES:
                faults.append(f"No event names the file {quoted(path.name)}.")
        elif _sha256(path, named[number]["size"]) != named[number]["sha256"]:
            faults.append(f"The file {quoted(path.name)} is not the one that was recorded.")
    missing = [file for number, file in named.items() if number not in seen]
    return faults + [f"The file {quoted(file['name'])} is missing." for file in missing]


def _sha256(path: Path | zipfile.Path, size: int) -> str:
    """Reads little more than was recorded, however much the file unpacks to."""
    digest = hashlib.sha256()
    left = min(size, _LARGEST_FILE) + 1
    with path.open("rb") as file:
        while left > 0 and (chunk := file.read(min(left, _MB))):
            digest.update(chunk)
            left -= len(chunk)
    return digest.hexdigest()
