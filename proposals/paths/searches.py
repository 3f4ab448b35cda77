"""The search for paths, which the validation worker makes once a run's findings have been published."""

from datetime import timedelta
from typing import Any

from django.db.models import QuerySet

from consultations.clocks.figures import Figure
from consultations.models import Case
from consultations.record.step import Step
from foundation import current_time, jobs
from foundation.waking import wake
from planning.checks.findings import Finding
from planning.pathing import Limits, in_need_of_a_path, ways_out
from proposals.models import PathSearch, SlotRequest, ValidationRun
from proposals.validation.deeming import near_seconds
from proposals.validation.runs import VALIDATE
from proposals.validation.schedules import check_on_network, slots_as_held
from rulebook import timetables
from rulebook.restrictions import possessions_between
from rulebook.rules import rules_in_force

MAX_TRAINS = 20
# The trains that run this far beyond the window show which platforms and lines can be used.
HOURS_OF_PRECEDENTS = 2
WINDOW = Figure(
    setting="path_window",
    label="Suggested paths: how much earlier or later than requested a train may run",
    value=Limits.window // 60,
    assumed=True,
    unit="minute",
)
MOST_ADDED = Figure(
    setting="path_most_added",
    label="Suggested paths: the most pathing and dwell time that may be added to a journey",
    value=Limits.most_added // 60,
    assumed=True,
    unit="minute",
    least=0,
)
# Whatever a network sets, so that one search cannot hold up the worker.
_LONGEST_WINDOW = 180


def queue(step: Step, run: ValidationRun) -> None:
    case = step.case
    packed = [row["finding"] for row in run.findings]
    packed += [risk for part in run.parts for risk in part.get("deeming", {}).get("near_misses", ())]
    if trains := in_need_of_a_path(SlotRequest.of(case).requested, list(map(Finding.unpack, packed))):
        window, assumed = WINDOW.on(case)
        most_added, also_assumed = MOST_ADDED.on(case)
        PathSearch.objects.create(
            run=run,
            due_at=step.now,
            trains=trains,
            window_minutes=min(window, _LONGEST_WINDOW),
            most_added_minutes=min(most_added, _LONGEST_WINDOW),
            assumed=assumed or also_assumed,
        )
        wake(VALIDATE)


def current(case: Case) -> PathSearch | None:
    """Only the latest run's, and none once the request has been answered or withdrawn."""
    if case.decided_at or case.procedure.stage(case.stage).final:
        return None
    return PathSearch.objects.filter(run__case=case, run__is_latest=True, run__version=case.version).first()


def waiting() -> QuerySet[PathSearch]:
    return PathSearch.waiting().filter(run__is_latest=True)


def run_next() -> bool:
    return jobs.run_next(waiting(), work=_search, finish=_finish, give_up=_give_up)


def _search(search: PathSearch) -> list[list[Any]]:
    def progress(index: int) -> None:
        search.renew(searched=search.trains.index(index))

    network = search.run.case.network
    indexes = search.trains[:MAX_TRAINS]
    changes = SlotRequest.objects.get(case=search.run.case, version=search.run.version).requested
    searched = [changes[index] for index in indexes]
    limits = Limits(
        window=search.window_minutes * 60,
        most_added=search.most_added_minutes * 60,
        not_before=current_time.now(),
        near_seconds=near_seconds(network),
    )
    rules = rules_in_force()
    slack = limits.window + HOURS_OF_PRECEDENTS * 3600
    slots = timetables.slots_near([change.schedule for change in searched], rules, network, slack)
    amended = list(slots_as_held(searched, timetables.slots_by_uid(network, searched)))
    held = check_on_network(amended, network, rules, lambda *_: None) if amended else None
    # A path may start on the day before or after.
    first = min(change.schedule.runs_from for change in searched) - timedelta(1)
    last = max(change.schedule.runs_to for change in searched) + timedelta(1)
    found = ways_out(
        changes=changes,
        indexes=indexes,
        timetable=slots,
        rules=timetables.with_timetable(rules),
        limits=limits,
        progress=progress,
        held=held,
        possessions=possessions_between(first, last),
    )
    return [way.pack() for way in found]


def _finish(search: PathSearch, result: list[list[Any]]) -> None:
    search.write(due_at=None, result=result)


def _give_up(search: PathSearch, error: Exception) -> None:
    """With no result it reads "could not search", and never "there is no path"."""
    search.write(due_at=None)
