"""Times reading and storing a made-up TLK table: python benchmarks/bplan_speed.py [ROWS]."""

import os
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
# As in a national extract, the links have about 50 rows each and the rows are in no order.
ROWS_A_LINK = 50


def write(path: Path, rows: int) -> None:
    choose = random.Random(1)
    with path.open("w", newline="\r\n") as file:
        for _ in range(rows):
            link = choose.randrange(rows // ROWS_A_LINK)
            load = f"{choose.randrange(56, 70)}\t{choose.randrange(2, 16) * 200:<5}\t{choose.choice((45, 60, 75))}\t "
            speeds = f"{-choose.randrange(2)}\t{-choose.randrange(2)}"
            dates, srt = f"10-12-{choose.randrange(1995, 2024)} 00:00:00\t", f"+{choose.randrange(1, 20):02}'30"
            file.write(f"TLK\tA\tP{link // 3}\tP{link // 3 + link % 3 + 1}\tSL \t{load}\t{speeds}\t{dates}\t{srt}\t\n")


def main(folder: Path, rows: int) -> None:
    os.environ |= {"TPR_DATA_DIR": str(folder), "DJANGO_SETTINGS_MODULE": "tpr_workflow.settings"}
    import django
    from django.core.management import call_command
    from django.db import connection

    django.setup()
    from participants.models import Network
    from rulebook.imports import queue

    call_command("migrate", verbosity=0)
    write(path := folder / "tlk.pif", rows)
    writes = []

    def timed(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        started = time.perf_counter()
        result = execute(sql, *rest)
        writes.append(time.perf_counter() - started)
        return result

    cpu, wall = time.process_time(), time.perf_counter()
    with connection.execute_wrapper(timed):
        row = queue.run_here(Network.objects.get(pk="nr"), path, lambda *_: None)
    print(f"{path.stat().st_size / 1e6:.0f} MB. {row.summary}")
    print(f"{time.process_time() - cpu:.1f} s of CPU, and {time.perf_counter() - wall:.1f} s in all")
    print(f"Longest statement: {max(writes) * 1000:.0f} ms")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), int(sys.argv[1]) if sys.argv[1:] else 1_200_000)
