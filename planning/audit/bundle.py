"""Checks a case bundle: its chain, its seal and its files."""

import json
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from planning.audit import chain, files, seal
from planning.errors import InputError, quoted

FORMAT = 1
CHAIN = "chain.json"
EVIDENCE = files.EVIDENCE
MAX_CHAIN_MB = 200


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
    withheld_events: list[int] = field(default_factory=list)
    # For each event that was redacted, the event that records that.
    redacted_events: dict[int, int] = field(default_factory=dict)
    redacted_files: list[int] = field(default_factory=list)
    # The event that vouches for the bundle's seal. None for a bundle, or a case, from before there were seals.
    sealed_by: int | None = None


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
            folder = min(chains, key=len).removesuffix(CHAIN)
            added = _archive_faults(archive.namelist(), folder)
            top = zipfile.Path(archive, folder)
            verdict = _verdict(_read(top / CHAIN), top, wanted)
            return replace(verdict, faults=verdict.faults + added)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or path}: {error.strerror or error}.") from error
    except (ValueError, LookupError, TypeError, AttributeError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged, or is not a case bundle.") from error


def _read(path: Path | zipfile.Path) -> Any:
    with path.open("rb") as file:
        content = file.read(MAX_CHAIN_MB * files.MB + 1)
    if len(content) > MAX_CHAIN_MB * files.MB:
        raise InputError(f"The chain is over the limit of {MAX_CHAIN_MB} MB.")
    record = json.loads(content)
    if record["format"] != FORMAT:
        raise InputError(f"The bundle is in format {quoted(record['format'])}. This release reads format {FORMAT}.")
    return record


def _verdict(record: Any, top: files.Place | None, wanted: list[str]) -> Verdict:
    """`top` is the bundle's folder, or None if there is only the chain to check."""
    entries = record["entries"]
    shown = {number: entry["event"] for number, entry in enumerate(entries, 1) if entry.get("event") is not None}
    event_numbers = {entry["hash"]: number for number, entry in enumerate(entries, 1)}
    found = {text: event_numbers[text] for text in wanted if text in event_numbers}
    faults = list(filter(None, [chain.fault(record["case"], entries, record["head"]), seal.fault(record)]))
    if not entries:
        faults.append("The chain has no events.")
    elif not any(number <= min(found.values(), default=len(entries)) for number in shown):
        faults.append("Every event that could be checked is withheld.")
    faults += [f"The hash {text} is not in this chain." for text in wanted if text not in found]
    listed = [file for event in shown.values() for file in event["data"].get("files", ())]
    named = {str(file["id"]): file for file in listed if not file.get("redacted")}
    if top is not None:
        faults += files.evidence_faults(named, top)
        faults += files.other_faults(record["files"], top, CHAIN) if "seal" in record else []
    return Verdict(
        case=record["case"],
        head=record["head"],
        events=len(entries),
        withheld=len(entries) - len(shown),
        files=0 if top is None else len(named),
        found=found,
        faults=faults,
        withheld_events=[number for number in range(1, len(entries) + 1) if number not in shown],
        redacted_events={number: by for number, (by, _) in chain.redactions(entries).items() if number in shown},
        redacted_files=sorted({file["id"] for file in listed if file.get("redacted")}),
        sealed_by=seal.sealer(entries),
    )


def _archive_faults(names: list[str], folder: str) -> list[str]:
    """What a check of the bundle's own folder would not meet."""
    repeated = [name for name, count in Counter(names).items() if count > 1]
    outside = [name for name in names if not name.startswith((folder, "__MACOSX/")) and not name.endswith("/")]
    outside += [name for name in names if name.startswith("/") or ".." in name.split("/")]
    return [f"The file {quoted(name)} was added after the bundle was made." for name in (*repeated, *outside)]
