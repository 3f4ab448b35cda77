"""tpr audit verify."""

import json
from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path

from planning.audit.bundle import verify
from planning.phrases import counted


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
        for text, number in verdict.found.items():
            print(f"Events 1 to {number} are as they were when {text[:12]}… was sent.")
        if not verdict.found:
            print("To show that the whole chain was not rewritten, add --hash with one from a mail that you kept.")
    return 1 if verdict.faults else 0
