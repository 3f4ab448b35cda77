"""How events are chained. docs/bundle.md gives the format.

An event's `digest` seals what it says, and its `hash` joins that digest to the hash before. So a reader who is
given only the digest of an event that they may not see can still check every link. A redacted event keeps its first
digest in the chain, and the event of its redaction seals what is left of it.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# The code of the event that records a redaction, and what stands in place of whatever it removed.
REDACTED = "redacted"
MARK = "[redacted]"

Entry = Mapping[str, Any]


def digest_of(sealed: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(sealed, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def link(previous_hash: str, digest: str) -> str:
    return hashlib.sha256(f"{previous_hash}{digest}".encode()).hexdigest()


def fault(reference: str, entries: Iterable[Entry], head: str) -> str | None:
    """Why a chain cannot be trusted, or None. Each entry has `hash`, and `event` or `digest`, or if redacted both."""
    entries = list(entries)
    previous = ""
    for number, entry in enumerate(entries, 1):
        event = entry.get("event")
        if event is not None and (event["case"], event["sequence"]) != (reference, number):
            return f"An event before number {event['sequence']} is missing or was replaced."
        previous = link(previous, entry["digest"] if event is None or is_redacted(entry) else digest_of(event))
        if previous != entry["hash"]:
            return f"Event {number} was changed after it was recorded, or one before it was replaced."
    if previous != head:
        return "The latest events are missing or were replaced."
    return _redaction_fault(entries)


def is_redacted(entry: Entry) -> bool:
    return entry.get("event") is not None and "digest" in entry


def redactions(entries: Sequence[Entry]) -> dict[int, tuple[int, Entry]]:
    """By each redacted event's number: the number of its latest redaction, and what that says of it."""
    found: dict[int, tuple[int, Entry]] = {}
    for number, entry in enumerate(entries, 1):
        event = entry.get("event")
        if event is not None and event["code"] == REDACTED:
            found |= {item["sequence"]: (number, item) for item in event["data"]["events"] if item["sequence"] < number}
    return found


def _redaction_fault(entries: Sequence[Entry]) -> str | None:
    recorded = redactions(entries)
    for number, entry in enumerate(entries, 1):
        if not is_redacted(entry):
            continue
        if number not in recorded:
            return f"Event {number} was changed after it was recorded, and no redaction accounts for it."
        _, item = recorded[number]
        if (item["was"], item["now"]) != (entry["digest"], digest_of(entry["event"])):
            return f"Event {number} was changed after it was redacted."
    return None
