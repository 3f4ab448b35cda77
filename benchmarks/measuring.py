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
from typing import Any, NamedTuple

import psutil

from drills.processes import Process


def timed(do: Callable[[], object]) -> float:
    started = time.perf_counter()
    do()
    return time.perf_counter() - started


def p95(seconds: Sequence[float]) -> float:
    return sorted(seconds)[math.ceil(len(seconds) * 0.95) - 1]


def spread(seconds: Sequence[float]) -> str:
    return (
        f"median {statistics.median(seconds) * 1000:.0f} ms, p95 {p95(seconds) * 1000:.0f} ms, "
        f"slowest {max(seconds) * 1000:.0f} ms, of {len(seconds)}"
    )


class Usage(NamedTuple):
    """`peak_mib` is that of the command's largest process."""

    seconds: float
    cpu_seconds: float
    peak_mib: int
    exit_status: int


def whole_process(command: Sequence[Any], **options: Any) -> Usage:
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, **options)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return Usage(
        seconds=time.perf_counter() - started,
        cpu_seconds=used.ru_utime + used.ru_stime,
        peak_mib=used.ru_maxrss // 1024,
        exit_status=process.returncode,
    )


def peak_mib(process: Process) -> int:
    """Of the largest process in its family, so far. Linux only."""
    with suppress(OSError, psutil.Error):  # it has just ended
        statuses = [Path(f"/proc/{member.pid}/status").read_text() for member in process.family()]
        peaks = [int(kib) for status in statuses for kib in re.findall(r"VmHWM:\s*(\d+)", status)]
        return max(peaks, default=0) // 1024
    return 0
