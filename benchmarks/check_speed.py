"""Times `bin/tpr check` as a whole process: python3 benchmarks/check_speed.py FILE --rules PACK..."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

RUNS = 11
TPR = Path(__file__).resolve().parent.parent / "bin" / "tpr"


def once() -> float:
    start = time.perf_counter()
    if subprocess.run([TPR, "check", *sys.argv[1:]], stdout=subprocess.DEVNULL).returncode > 1:
        sys.exit(2)
    return time.perf_counter() - start


if __name__ == "__main__":
    once()  # the first use may install the environment
    times = [once() for _ in range(RUNS)]
    print(f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s, of {RUNS} runs")
