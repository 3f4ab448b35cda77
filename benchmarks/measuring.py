"""Times and memory."""

import math
import os
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from drills.processes import Process


def timed(do: Callable[[], object]) -> float:
    started = time.perf_counter()
    do()
    return time.perf_counter() - started


def p95(seconds: Sequence[float]) -> float:
    return sorted(seconds)[math.ceil(len(seconds) * 0.95) - 1]


def spread(seconds: Sequence[float]) -> str:
    middle, high, top = (f"{k * 1000:.0f}" for k in (statistics.median(seconds), p95(seconds), max(seconds)))
    return f"median {middle} ms, p95 {high} ms, slowest {top} ms, of {len(seconds)}"


def whole_process(command: Sequence[Any], **options: Any) -> tuple[float, float, int, int]:
    """Its seconds, its seconds of CPU, the peak MiB of its largest process, and its exit status."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, **options)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return time.perf_counter() - started, used.ru_utime + used.ru_stime, used.ru_maxrss // 1024, process.returncode


def peak_mib(process: Process) -> int:
    """Of the largest process in its family, so far. Linux only."""
    with suppress(OSError, psutil.Error):  # it has just ended
        statuses = [Path(f"/proc/{member.pid}/status").read_text() for member in process.family()]
        return max((int(k) for status in statuses for k in re.findall(r"VmHWM:\s*(\d+)", status)), default=0) // 1024
    return 0
