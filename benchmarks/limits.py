"""Input past each stated limit. Every process is capped, and each refusal must be quick and name its cause."""

import gzip
import http.client
import json
import resource
import subprocess
import time
import zipfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import psutil
from django.core.files.base import ContentFile

from benchmarks.history import add_people
from benchmarks.national import PROPOSAL
from benchmarks.users import Visitor
from drills.processes import LOOPBACK, eventually
from drills.stack import Stack
from rulebook.models import Import

MEMORY_MB = 1000
SECONDS = 10
_CAP = (MEMORY_MB << 20, MEMORY_MB << 20)
_HEADING = b"operator,train,runs_from,runs_to,days,timing_load,location,arrive,depart\n"
_CENTURIES = _HEADING + b"XR,9Z01,2000-01-01,2099-12-31,Daily,345,PADTLL,,09:00\nXR,9Z01,,,,345,BONDST,09:03,\n"
_CIF = b"HDTPS.UCFCATE.PD2003202003202201DFTTISW       FA200320210321".ljust(80) + b"\n"

# Its name, the words of which the refusal must hold one (with | between them), and what tries it.
Trial = tuple[str, str, Callable[[], str]]


def run(stack: Stack, options: Namespace) -> None:
    add_people()
    stack.start()
    for service in (*stack.services["web"], *stack.services["imports"]):
        for process in service.family():
            process.rlimit(psutil.RLIMIT_DATA, _CAP)
    manager = Visitor("NR", stack.ports[0])
    failures = 0
    manager.get("/")
    for name, expected, trial in _trials(stack, manager):
        started = time.perf_counter()
        said = " ".join(trial().split())
        seconds = time.perf_counter() - started
        is_good = seconds < SECONDS and any(word in said for word in expected.split("|"))
        if not is_good:
            failures += 1
        print(f"{'ok' if is_good else 'FAILED':<7}{seconds:4.1f} s  {name}: {said[:170]}")
    manager.get("/")
    print(f"{failures} failed, under a cap of {MEMORY_MB} MB and {SECONDS} s")
    if failures:
        raise SystemExit(1)


def _trials(stack: Stack, manager: Visitor) -> Iterator[Trial]:
    def command(*arguments: str) -> str:
        cap = partial(resource.setrlimit, resource.RLIMIT_DATA, _CAP)
        done = subprocess.run(stack.tpr(*arguments), capture_output=True, text=True, preexec_fn=cap, timeout=60)
        return done.stderr if done.returncode == 2 else f"It ended with {done.returncode}."

    def attach(path: Path) -> str:
        parts = PROPOSAL | {"statement": "More.", "routes": '["GW103"]', "implementation_date": "2040-05-20"}
        return str(manager.upload("cases/", parts | {"schedules": ContentFile(path.read_bytes(), path.name)}))

    def load(path: Path) -> str:
        _, row = manager.upload("imports/", {"network": "nr", "file": ContentFile(path.read_bytes(), path.name)})
        return str(eventually(Import.objects.filter(pk=row["id"]).exclude(finished_at=None).first).problems)

    def ask(path: str, body: bytes | None = None) -> str:
        return str(manager.ask(path, body))

    for path, expected in _files(stack.folder):
        yield f"tpr check {path.name}", expected, partial(command, "check", str(path), "--rules=ccos")
        yield f"attach {path.name}", expected, partial(attach, path)
        yield f"import {path.name}", expected, partial(load, path)
    bomb = str(stack.folder / "bomb.zip")
    yield "rules from bomb.zip", "limit|not a|XLSX", partial(command, "rules", "read", bomb)
    yield "10 GB upload", "413", partial(_announce, stack.ports[0], 10 << 30)
    yield "nested JSON", "too deeply", partial(ask, "/api/v1/cases/", b"[" * 1_000_000)
    yield "50 MB of JSON", "413", partial(ask, "/api/v1/cases/", json.dumps({"title": "x" * (50 << 20)}).encode())
    yield "a timetable in 9999", "400", partial(ask, "/api/v1/timetable/?day=9999-12-31")
    yield (
        "a deadline centuries away",
        "1000",
        partial(command, "due", "--received=2026-01-05T10:00", "--working-days=99999"),
    )


def _files(folder: Path) -> Iterator[tuple[Path, str]]:
    def made(name: str, content: bytes) -> Path:
        (folder / name).write_bytes(content)
        return folder / name

    blank = (b" " * 80 + b"\n") * 13_000
    yield made("huge.csv", _HEADING + b"XR,9Z01,,,,345,BONDST,09:03,\n" * 3_500_000), "limit"
    yield made("bomb.cif.gz", gzip.compress(_CIF) + gzip.compress(blank) * 5000), "limit"
    for name, members in (("bomb.zip", ["a.cif"]), ("bomb.xlsx", ["[Content_Types].xml", "xl/worksheets/sheet1.xml"])):
        with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in members:
                with archive.open(member, "w", force_zip64=True) as file:
                    file.writelines([_CIF, *[blank] * 1200])
        yield folder / name, "limit"
    yield made("endless-line.cif", _CIF + b"BS" + b"N" * (15 << 20)), "limit"
    yield made("nested.json", b'{"JsonScheduleV1":' + b"[" * 200_000 + b"\n"), "JSON|nested"
    yield made("century.csv", _CENTURIES), "limit|1,100|1100"
    yield made("centuries.csv", _CENTURIES.replace(b"2099", b"2999")), "outside the years"


def _announce(port: int, length: int) -> str:
    """The server must refuse on the header alone."""
    with closing(http.client.HTTPConnection(LOOPBACK, port, timeout=60)) as server:
        server.request("POST", "/api/v1/imports/", headers={"Content-Length": str(length)})
        response = server.getresponse()
        return f"{response.status} {response.read().decode()}"
