"""Times the search for paths: python benchmarks/path_speed.py FILE DAY PACK...

Each request is a copy of one of the day's trains, a minute behind it, and is fitted into the whole file.
"""

import statistics
import sys
import time
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

from planning import packs
from planning.checks.files import Inputs
from planning.checks.schedules import check_schedules
from planning.pathing import Limits, ways_out
from planning.running_dates import Dates
from planning.slot_changes import ADD, SlotChange
from planning.timing_a_train import shifted

REQUESTS = 20

if __name__ == "__main__":
    day = date.fromisoformat(sys.argv[2])
    inputs = Inputs.read([Path(sys.argv[1])], [], packs.load(sys.argv[3:]), day)
    slots, rules, times, outcomes = inputs.file.schedules, inputs.rules, [], Counter[str]()
    running = [train for train in slots if train.by_rail and train.dates & Dates.of([day])]
    for train in running[:: max(len(running) // REQUESTS, 1)][:REQUESTS]:
        asked = shifted(replace(train, uid="NEW", runs_from=day, runs_to=day, associations=()), 60)
        if check_schedules([asked], rules, slots).count("error"):
            start = time.process_time()
            (way,) = ways_out([SlotChange(ADD, asked)], [0], slots, rules, Limits())
            times.append(time.process_time() - start)
            is_fault = any(why.startswith("No retiming") for why in way.blocked)
            outcomes["with a path" if way.paths else "with a fault of their own" if is_fault else "blocked"] += 1
    print(f"{len(times)} requests in error: {', '.join(f'{count} {what}' for what, count in outcomes.items())}")
    print(f"CPU for one: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")
