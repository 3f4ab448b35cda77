"""How events are chained. docs/bundle.md gives the format.

An event's `digest` seals what it says, and its `hash` joins that digest to the hash before. So a reader who is
given only the digest of an event that they may not see can still check every link.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any


def digest_of(sealed: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(sealed, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def link(previous_hash: str, digest: str) -> str:
    return hashlib.sha256(f"{previous_hash}{digest}".encode()).hexdigest()


def fault(reference: str, entries: Iterable[Mapping[str, Any]], head: str) -> str | None:
    """Why a chain cannot be trusted, or None. Each entry has `hash`, and either `event` or `digest`."""
    previous = ""
    for number, entry in enumerate(entries, 1):
        event = entry.get("event")
        if event is not None and (event["case"], event["sequence"]) != (reference, number):
            return f"An event before number {event['sequence']} is missing or was replaced."
        previous = link(previous, entry["digest"] if event is None else digest_of(event))
        if previous != entry["hash"]:
            return f"Event {number} was changed after it was recorded, or one before it was replaced."
    return None if previous == head else "The latest events are missing or were replaced."
