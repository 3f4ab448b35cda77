"""`tpr check` and cifter's parser take turns on one file, each as a whole process."""

import os
import statistics
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from benchmarks.files import lines_of
from benchmarks.measuring import whole_process

RUNS = 15
DAY = "2020-03-20"


def run(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _write_part(cif := Path(folder, "timetable.mca"), options.cif, round(1 / options.scale))
        install = [sys.executable, "-m", "pip", "install", "--quiet", f"--target={folder}/cifter", "cifter==0.0.1"]
        subprocess.run(install, check=True, capture_output=True)
        check = ["-m", "tpr_workflow", "check", cif, f"--date={DAY}", "--rules", "western", "heathrow"]
        commands = {
            "tpr check": ([sys.executable, *check], dict(os.environ), 1),
            "cifter": (
                [sys.executable, "-c", "import cifter, sys; cifter.parse_file(sys.argv[1])", cif],
                os.environ | {"PYTHONPATH": f"{folder}/cifter"},
                0,
            ),
        }
        results: dict[str, list[tuple[float, ...]]] = {name: [] for name in commands}
        for _ in range(RUNS):
            for name, (command, environment, expected) in commands.items():
                *figures, status = whole_process(command, env=environment)
                assert status == expected, f"{name} ended with {status}"
                results[name].append(tuple(figures))
    medians = {
        name: [statistics.median(column) for column in zip(*runs, strict=True)] for name, runs in results.items()
    }
    for name, (seconds, cpu, mib) in medians.items():
        print(f"{name}: {seconds:.2f} s, {cpu:.2f} s of CPU, {mib:.0f} MiB (medians of {RUNS})")
    print(f"tpr check is {medians['cifter'][0] / medians['tpr check'][0]:.2f} times as fast")


def _write_part(path: Path, source: Path, one_in: int) -> None:
    """As a stream, because a child's peak memory is counted from its parent's."""
    schedules = 0
    with path.open("wb") as file:
        for line in lines_of(source):
            schedules += line.startswith(b"BS")
            if schedules % one_in == 0 or line.startswith(b"ZZ"):
                file.write(line)
