"""Many users at once. Each waits for up to 2 seconds between requests, and one step in ten changes a case."""

import random
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks import history
from benchmarks.cases import references
from benchmarks.measuring import peak_mib, spread, timed
from benchmarks.national import PROPOSAL
from benchmarks.users import Visitor
from drills.stack import Stack

SECONDS = 300
_READS = ("/", "/", "/cases/", "/cases/?q=dwell", *["/cases/CASE/"] * 3, "/api/v1/cases/CASE/", "/api/v1/deadlines/")


def run(stack: Stack, options: Namespace) -> None:
    history.build(int(100_000 * options.scale))
    stack.start()
    codes = ("NR", *history.OPERATORS)
    visible = {code: references(code) for code in codes}
    visitors = [
        Visitor(codes[number % len(codes)], stack.ports[number % 2]) for number in range(int(50 * options.scale))
    ]
    for visitor in visitors[:2]:  # one for each web server, to warm it up
        visitor.get("/")
    times: list[float] = []
    errors: list[str] = []
    seconds = max(SECONDS * options.scale, 60)
    end = time.monotonic() + seconds

    def step(visitor: Visitor, choose: random.Random) -> None:
        case = choose.choice(visible[visitor.code])
        if choose.random() > 0.1:
            visitor.get(choose.choice(_READS).replace("CASE", case))
        elif choose.random() > 0.5:
            visitor.api(f"cases/{case}/actions/comment/", {"text": "Noted.", "visibility": "shared"})
        else:
            visitor.api("cases/", PROPOSAL | {"statement": "Plan 1 minute.", "implementation_date": "2040-05-20"})

    def use(number: int) -> None:
        choose = random.Random(number)
        while (pause := choose.uniform(0, 2)) + time.monotonic() < end:
            time.sleep(pause)
            try:
                times.append(timed(partial(step, visitors[number], choose)))
            except (RuntimeError, OSError) as error:
                errors.append(str(error))

    with ThreadPoolExecutor(len(visitors)) as pool:
        list(pool.map(use, range(len(visitors))))
    print(f"{len(visitors)} users: {len(errors)} errors, {len(times) / seconds:.1f} requests a second", *errors[:5])
    print(f"{spread(times)}. A web server's peak memory: {max(map(peak_mib, stack.services['web']))} MiB")
