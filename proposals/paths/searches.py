"""The search for paths, which the validation worker makes once a run's findings have been published."""

import logging

from django.db.models import QuerySet

from consultations import jobs
from consultations.clocks.figures import Figure
from consultations.models import Case
from consultations.record.step import Step
from foundation import current_time
from planning.checks.findings import Finding
from planning.pathing import Limits, WayOut, in_need_of_a_path, ways_out
from proposals.models import PathSearch, SlotRequest, ValidationRun
from proposals.validation.deeming import near_seconds
from proposals.validation.runs import LEASE, MAX_ATTEMPTS, VALIDATE
from proposals.validation.schedules import check_on_network, slots_as_held
from rulebook import timetables
from rulebook.rules import rules_in_force

MAX_TRAINS = 20
# The trains that run this far beyond the window show which platforms and lines can be used.
HOURS_OF_PRECEDENTS = 2
WINDOW = Figure("path_window", "Suggested paths: how far a time may move", Limits.window // 60, True, "minute")
MOST_ADDED = Figure(
    "path_most_added", "Suggested paths: most pathing and dwell added", Limits.most_added // 60, True, "minute", 0
)
# Whatever a network sets, so that one search cannot hold up the worker.
_LONGEST_WINDOW = 180

log = logging.getLogger(__name__)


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
        jobs.wake(VALIDATE)


def current(case: Case) -> PathSearch | None:
    """Only the latest run's, and none once the request has been answered or withdrawn."""
    if case.decided_at or case.procedure.stage(case.stage).final:
        return None
    return PathSearch.objects.filter(run__case=case, run__is_latest=True, run__version=case.version).first()


def waiting() -> QuerySet[PathSearch]:
    return PathSearch.objects.filter(due_at__lte=current_time.now(), run__is_latest=True)


def run_next() -> bool:
    for search in waiting().order_by("pk")[:10]:
        if waiting().filter(pk=search.pk).update(attempts=search.attempts + 1, due_at=current_time.now() + LEASE):
            mine = PathSearch.objects.filter(pk=search.pk, attempts=search.attempts + 1)
            try:
                mine.update(result=[way.pack() for way in _search(search, mine)], due_at=None)
            except Exception:  # a crash is "could not search", never "there is no path"
                log.exception("Could not find paths for %s", search.run)
                mine.update(due_at=None)
            return True
    return False


def _search(search: PathSearch, mine: QuerySet[PathSearch]) -> list[WayOut]:
    if search.attempts >= MAX_ATTEMPTS:
        raise RuntimeError(f"Its worker stopped {MAX_ATTEMPTS} times.")

    def progress(index: int) -> None:
        mine.update(searched=search.trains.index(index), due_at=current_time.now() + LEASE)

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
    return ways_out(changes, indexes, slots, timetables.with_timetable(rules), limits, progress, held)
