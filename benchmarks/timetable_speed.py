"""Times the import of a large timetable, and then a one-train TOVR's check against it.

    python benchmarks/timetable_speed.py FILE.cif --copies 25 --uid C12345 --day 2020-03-20

The timetable is FILE's schedules, copied under new uids. Every copy runs at the same times, so the TOVR has far more
neighbours than on a real railway. It uses a temporary data folder, and needs the project's environment.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from dataclasses import replace
from datetime import date
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))


def multiply(source: Path, copies: int, target: Path) -> None:
    lines = source.read_bytes().splitlines(keepends=True)
    first = next(number for number, line in enumerate(lines) if line.startswith(b"BS"))
    body = [line for line in lines[first:] if not line.startswith(b"ZZ")]
    uids = {uid: number for number, uid in enumerate(dict.fromkeys(k[3:9] for k in body if k.startswith(b"BS")))}
    with target.open("wb") as file:
        file.writelines([*lines[:first], *body])
        for copy in range(1, copies):
            for line in body:
                is_head = line.startswith(b"BS")
                file.write(line[:3] + b"%06d" % (copy * len(uids) + uids[line[3:9]]) + line[9:] if is_head else line)
        file.write(b"ZZ\n")


def check_one_train(uid: str, day: date) -> None:
    import django

    django.setup()
    from participants.models import Network
    from planning.running_dates import Dates
    from planning.slot_changes import AMEND, SlotChange
    from proposals.validation.schedules import check_slot_changes
    from rulebook import timetables
    from rulebook.rules import rules_in_force
    from rulebook.timetables import imported, listing

    network, rules, started = Network.objects.get(pk="nr"), rules_in_force(), time.process_time()
    listed = listing.trains_starting(day)
    print(f"Listing the day's {len(listed):,} trains: {time.process_time() - started:.2f} s of CPU")
    (train,) = listing.schedules_of([train for train in listed if train.slot.uid == uid])
    change = SlotChange(AMEND, replace(train, runs_from=day, runs_to=day, except_on=Dates()))
    for run in ("first", "second"):
        imported.decoded.cache_clear()
        started = time.process_time()
        findings = len(check_slot_changes([change], network, rules).findings)
        print(f"A TOVR for {train.name}, {run} in its process: {time.process_time() - started:.2f} s of CPU")
    print(f"It has {len(timetables.slots_near([change.schedule], rules)):,} neighbours and {findings:,} findings")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--copies", type=int, default=25)
    parser.add_argument("--uid", required=True)
    parser.add_argument("--day", type=date.fromisoformat, required=True)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(TPR_DATA_DIR=f"{folder}/data", DJANGO_SETTINGS_MODULE="tpr_workflow.settings")
        os.environ.pop("DATABASE_URL", None)
        multiply(options.file, options.copies, large := Path(folder, "large.cif"))
        started = time.monotonic()
        subprocess.run([sys.executable, "-m", "tpr_workflow", "import", large, "--network=nr"], check=True)
        used, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic() - started
        print(f"Import: {wall:.0f} s, {used.ru_utime + used.ru_stime:.0f} s of CPU, {used.ru_maxrss // 1024} MiB")
        check_one_train(options.uid, options.day)


if __name__ == "__main__":
    main()
