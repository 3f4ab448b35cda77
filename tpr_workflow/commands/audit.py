"""tpr audit verify."""

import json
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from planning.audit.bundle import Verdict, verify
from planning.phrases import counted, listed_with


def run(name: str, arguments: list[str]) -> int:
    parser = ArgumentParser(
        "tpr audit", description="Checks a case bundle. Exit 0 if it verifies, 1 if it does not, 2 if it is unusable."
    )
    parser.add_argument("verb", choices=["verify"])
    parser.add_argument("bundle", type=Path, help="the zip, the folder that it was unpacked into, or its chain.json")
    parser.add_argument("--hash", action="append", default=[], help="a hash from the foot of a mail; may be repeated")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)
    verdict = verify(options.bundle, options.hash)
    if options.json:
        print(json.dumps({"verified": not verdict.faults, **asdict(verdict)}))
    elif verdict.faults:
        print(f"{verdict.case} DOES NOT VERIFY.", *verdict.faults, sep="\n")
    else:
        print(
            f"{verdict.case} verifies: {counted(verdict.events, 'event')} ({verdict.withheld} withheld from this "
            f"reader) and {counted(verdict.files, 'file')}.\nLatest hash: {verdict.head}"
        )
        print(*_what_is_missing(verdict), *_what_is_proved(verdict), sep="\n")
    return 1 if verdict.faults else 0


def _what_is_missing(verdict: Verdict) -> Iterator[str]:
    if verdict.withheld_events:
        numbers = listed_with([str(number) for number in verdict.withheld_events])
        yield f"Events withheld, of which nothing is known but their place: {numbers}."
    for number, redaction in verdict.redacted_events.items():
        yield f"Event {number} was redacted in part, as event {redaction} records."
    for number in verdict.redacted_files:
        yield f"File {number} was redacted."


def _what_is_proved(verdict: Verdict) -> Iterator[str]:
    for text, number in verdict.found.items():
        yield f"Events 1 to {number} are as they were when {text[:12]}… was sent."
    if not verdict.found:
        yield "To show that the whole chain was not rewritten, add --hash with one from a mail that you kept."
    proved_to = max(verdict.found.values(), default=verdict.events)
    if proved_to < verdict.events:
        yield f"No hash that you gave covers the events after {proved_to}."
    for number, redaction in verdict.redacted_events.items():
        if number <= proved_to < redaction:
            yield f"But event {number} was redacted since. To check what is left of it, add the hash of a later mail."
    if verdict.sealed_by is None or verdict.sealed_by > proved_to:
        yield (
            "NOT PROVED: that the PDF and the CSV files are unchanged, or that only the service withheld events. "
            "These events are older than the seal that shows it."
        )
