import signal
import sys
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from drills.stack import ROOT, Stack
from planning.errors import InputError

EVERYTHING = {"web": 1, "deadlines": 1, "mail": 1, "webhooks": 1, "validation": 1, "imports": 1, "beat": 1}


class Benchmark(NamedTuple):
    """`copies` says how many of each service it needs. With none, it needs no installation."""

    measures: str
    copies: dict[str, int] | None


BENCHMARKS = {
    "check": Benchmark("tpr check, beside cifter", None),
    "national": Benchmark("imports, then TOVRs, paths and an impact assessment on that timetable", EVERYTHING),
    "cases": Benchmark("pages and the API with 100,000 cases", EVERYTHING),
    "sweep": Benchmark("10,000 deadlines at one instant", {"deadlines": 2, "beat": 1}),
    "load": Benchmark("50 users for 5 minutes, with 100,000 cases", EVERYTHING | {"web": 2}),
    "limits": Benchmark("input past each limit, under a cap on memory and time", {"web": 1, "imports": 1}),
}


def main() -> None:
    about = " ".join(f"{name}: {benchmark.measures}." for name, benchmark in BENCHMARKS.items())
    parser = ArgumentParser("bin/benchmark", description=about)
    parser.add_argument("name", choices=BENCHMARKS)
    parser.add_argument("--scale", type=float, default=1, help="0.1 for a tenth of the size")
    parser.add_argument("--sqlite", action="store_true", help="in place of a PostgreSQL of its own")
    real = ROOT.parent / "shared" / "data" / "cif" / "national-part-2020-03.mca.gz"
    parser.add_argument("--cif", type=Path, default=real, help="the March 2020 CIF, for check and national")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    if options.name in ("check", "national") and not options.cif.is_file():
        raise InputError(f"There is no file {options.cif}. Give one with --cif.")
    copies = BENCHMARKS[options.name].copies
    if copies is None:
        import_module(f"benchmarks.{options.name}").run(options)
        return
    with Stack(copies, on_postgres=not options.sqlite) as stack:
        try:
            import_module(f"benchmarks.{options.name}").run(stack, options)
            processes = [process for name in copies for process in stack.services[name]]
            assert all(process.family() for process in processes), "A process has stopped."
        except Exception:
            print(stack.logs(), file=sys.stderr)
            raise


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(str(error))
