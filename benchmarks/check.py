"""`tpr check` and cifter's parser take turns on one file, each as a whole process."""

import os
import statistics
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from benchmarks.files import lines_of
from benchmarks.measuring import Usage, whole_process

RUNS = 15
DAY = "2020-03-20"
_PACKS = ("western", "heathrow")


class _Contender(NamedTuple):
    command: list[str | Path]
    environment: Mapping[str, str]
    exit_status: int


def run(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cif = Path(folder, "timetable.mca")
        _write_part(cif, options.cif, round(1 / options.scale))
        install = [sys.executable, "-m", "pip", "install", "--quiet", f"--target={folder}/cifter", "cifter==0.0.1"]
        subprocess.run(install, check=True, capture_output=True)
        contenders = {
            "tpr check": _Contender(
                command=[sys.executable, "-m", "tpr_workflow", "check", cif, f"--date={DAY}", "--rules", *_PACKS],
                environment=os.environ,
                exit_status=1,  # it finds errors
            ),
            "cifter": _Contender(
                command=[sys.executable, "-c", "import cifter, sys; cifter.parse_file(sys.argv[1])", cif],
                environment=os.environ | {"PYTHONPATH": f"{folder}/cifter"},
                exit_status=0,
            ),
        }
        runs: dict[str, list[Usage]] = {name: [] for name in contenders}
        for _ in range(RUNS):
            for name, contender in contenders.items():
                usage = whole_process(contender.command, env=contender.environment)
                assert usage.exit_status == contender.exit_status, f"{name} ended with {usage.exit_status}"
                runs[name].append(usage)
    seconds = {name: statistics.median(usage.seconds for usage in usages) for name, usages in runs.items()}
    for name, usages in runs.items():
        cpu = statistics.median(usage.cpu_seconds for usage in usages)
        mib = statistics.median(usage.peak_mib for usage in usages)
        print(f"{name}: {seconds[name]:.2f} s, {cpu:.2f} s of CPU, {mib:.0f} MiB (medians of {RUNS})")
    print(f"tpr check is {seconds['cifter'] / seconds['tpr check']:.2f} times as fast")


def _write_part(path: Path, source: Path, one_in: int) -> None:
    """As a stream, because a child's peak memory is counted from its parent's."""
    schedules = 0
    with path.open("wb") as file:
        for line in lines_of(source):
            schedules += line.startswith(b"BS")
            if schedules % one_in == 0 or line.startswith(b"ZZ"):
                file.write(line)
