"""Imports national files while the service is in use, and then asks for trains and a headway on that timetable."""

import json
import os
import subprocess
import time
from argparse import Namespace
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from django.core.files.base import ContentFile

from benchmarks import editor, files
from benchmarks.history import add_people
from benchmarks.measuring import peak_mib, spread, timed
from benchmarks.users import Visitor
from drills.processes import Process, eventually
from drills.stack import Stack
from planning.dates.running_dates import Dates
from planning.drafting.timing_a_train import shifted
from planning.formats.csv_export import write_schedules
from planning.trains.schedule import Schedule
from proposals import tasks
from proposals.models import Assessment, PathSearch, ValidationRun
from rulebook.timetables import listing
from tpr_workflow.demo.timetable import DETAILS

DAY = date(2020, 3, 21)
REQUESTS = 40
PROPOSAL = {"kind": "tpr_change", "network": "nr", "title": "A change", "reasons": "Delay.", "routes": ["GW103"]}
PROPOSAL |= {"implementation_date": str(DAY)}


def run(stack: Stack, options: Namespace) -> None:
    stack.set_clock(datetime(2020, 3, 10, 10, tzinfo=UTC))
    add_people()
    timetable = stack.folder / "national.cif"
    links = stack.folder / "links.pif"
    files.write_timetable(timetable, options.cif, int(500_000 * options.scale))
    files.write_timing_links(links, int(1_200_000 * options.scale))
    stack.start()
    operator = Visitor("GW", stack.ports[0])
    for path in (timetable, links):
        _import(stack, path, operator)
    trains = _paddington_trains()
    editor.measure(operator, trains, DAY)
    _requests(operator, trains)
    _impact(operator)
    print(f"The validation worker's peak memory: {peak_mib(stack.services['validation'][0])} MiB")


def _import(stack: Stack, path: Path, operator: Visitor) -> None:
    command = Process(stack.tpr("import", str(path), "--network=nr"), stack.folder / "import.log", os.environ)
    pages = []
    actions = []
    sweeps = []
    mib = 0
    started = time.perf_counter()
    command.start()
    assert command.running
    while command.running.poll() is None:
        pages.append(timed(lambda: operator.get("/")))
        actions.append(timed(lambda: operator.api("cases/", PROPOSAL | {"statement": "Plan 1 minute."})))
        sweeps.append(json.loads(operator.get("/ready/"))["last_sweep_age_seconds"] or 0)
        mib = max(mib, peak_mib(command))
        try:
            command.running.wait(0.5)
        except subprocess.TimeoutExpired:
            continue
    assert command.running.returncode == 0
    print(f"Import of {path.name} ({path.stat().st_size >> 20} MiB): {time.perf_counter() - started:.0f} s, {mib} MiB")
    print(f"  Meanwhile, the inbox: {spread(pages)}\n  A submission: {spread(actions)}")
    print(f"  The last sweep was never more than {max(sweeps):.0f} s old")


def _paddington_trains() -> list[Schedule]:
    """Some of GW's that start or end there, from all through the day."""
    runs = listing.matching(listing.trains_starting(DAY), "GW")
    originals = listing.schedules_of([run for run in runs if run.slot.uid > "A"])  # a copy's uid is all digits
    trains = [
        train
        for train in originals
        if "PADTON" in (train.points[0].location, train.points[-1].location) and train.points[0].left < 80_000
    ]
    eventually(lambda: not tasks.is_waiting())
    return trains[:: len(trains) // (REQUESTS + 1)][: REQUESTS + 1]


def _requests(operator: Visitor, trains: list[Schedule]) -> None:
    """Each is a copy of one of the trains, a minute behind it."""
    _warm_up, *waits = [_request(operator, train) for train in trains]
    print(f"A TOVR, from submission to findings: {spread([wait.for_findings for wait in waits])}")
    print(f"Then its suggested paths: {spread([wait.for_paths for wait in waits if wait.for_paths])}")


class _Wait(NamedTuple):
    """In seconds. `for_paths` is 0 if none was looked for."""

    for_findings: float
    for_paths: float


def _request(operator: Visitor, train: Schedule) -> _Wait:
    copy = replace(train, uid="", runs_from=DAY, runs_to=DAY, except_on=Dates(), associations=())
    details = DETAILS | {"platform": "1", "activity": "OP"}
    parts = {"kind": "tovr", "network": "nr", "title": "An extra train", "details": json.dumps(details)}
    sheet = ContentFile(write_schedules([shifted(copy, 60)]), "train.csv")
    started = time.perf_counter()
    status, case = operator.upload("cases/", parts | {"schedules": sheet})
    assert status == 201, case
    runs = ValidationRun.objects.filter(case__reference=case["reference"])
    eventually(runs.filter(state="done").exists)
    assert operator.api(f"cases/{case['reference']}/findings/")["count"]
    findings = time.perf_counter() - started
    searches = PathSearch.objects.filter(run__in=runs)
    paths = timed(lambda: eventually(searches.filter(result__isnull=False).exists)) if searches.exists() else 0
    return _Wait(for_findings=findings, for_paths=paths)


def _impact(operator: Visitor) -> None:
    headway = {"kind": "headway", "origin": "PADTON", "destination": "RDNGSTN", "both_directions": True}
    change = {"changes": [headway | {"technical_seconds": 170, "new_minutes": 3}], "source_data": "Logs."}
    started = time.perf_counter()
    case: Any = operator.api("cases/", PROPOSAL | change | {"tried_first": "Coaching.", "draft": True})
    done = eventually(Assessment.objects.filter(case__reference=case["reference"], due_at=None).first)
    assert done.impact
    print(f"Impact of a headway from Paddington to Reading: {time.perf_counter() - started:.1f} s. {done.impact.basis}")
    print(f"  {done.impact.totals()}")
