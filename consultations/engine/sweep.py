"""Finds the cases with something due, and settles each."""

import logging
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import reduce
from itertools import takewhile
from operator import or_
from typing import NamedTuple

from django.db import connection, transaction
from django.db.models import Q

from consultations import jobs
from consultations.engine import changing, order, set_apart
from consultations.models import Case, Deadline, Heartbeat
from consultations.models.deadline import Chaser
from consultations.models.set_apart import SetApart
from foundation import barrier, current_time
from foundation.waking import waking_once
from participants.models import Network

HEARTBEAT = "sweep"
# The most cases, and the most time, for one transaction. On SQLite it holds up every other writer.
BATCH = 20
LONGEST_SECONDS = 0.5
# SQLite has no queue of writers. Without a gap, a user's action could wait for the whole of a long sweep.
_GAP_SECONDS = 0.025
# How often a long sweep shows that it has not stopped.
_HEARTBEAT_SECONDS = 10
# How long a run of checks goes on before the other deadlines are looked at again.
_SECONDS_OF_CHECKS = 1.0
log = logging.getLogger(__name__)


@dataclass
class Swept:
    cases: int = 0
    failed: int = 0


@dataclass
class _Progress:
    """The keys of the cases that one sweep has dealt with."""

    is_the_scheduled_sweep: bool
    settled: set[int] = field(default_factory=set)
    # Those that are set apart, and are not to be tried yet, count from the start.
    failed: set[int] = field(default_factory=set_apart.resting)
    last_heartbeat: float = field(default_factory=time.monotonic)

    def show_life(self) -> None:
        if self.is_the_scheduled_sweep and time.monotonic() - self.last_heartbeat > _HEARTBEAT_SECONDS:
            note_heartbeat()
            self.last_heartbeat = time.monotonic()


class _DueCase(NamedTuple):
    pk: int
    parent_id: int | None


def sweep() -> Swept:
    """In the order in which they fell due. Sweeps that run at once share the work."""
    result = _Progress(is_the_scheduled_sweep=True)
    _settle_all(result)
    note_heartbeat()
    return Swept(cases=len(result.settled - result.failed), failed=len(result.failed))


def settle_every_clock() -> None:
    """A sweep that leaves no heartbeat, since it shows nothing about the worker."""
    _settle_all(_Progress(is_the_scheduled_sweep=False))


def up_to_date(case: Case) -> Case:
    """The case as it stands now, even if the sweep is behind, unless that needs a fresh check. A read runs none."""
    is_due = reduce(or_, _reasons_to_settle(current_time.now(), case.deciding_networks))
    if not case.deadlines.filter(is_due, state=Deadline.State.OPEN).exists():
        return case
    if case.pk in set_apart.resting(only_blocked=True):
        return case
    return changing.settle(case, may_check=False)


def _settle_all(result: _Progress) -> None:
    """Deadlines that need no turn go first, and again between the checks, so that a slow one holds none of them up."""
    _settle_those_with_no_turn(result)
    last_looked = time.monotonic()
    has_taken_a_turn = False
    for taken in changing.turns():
        has_taken_a_turn = True
        (result.failed if taken.has_failed else result.settled).add(taken.case_id)
        result.show_life()
        if time.monotonic() - last_looked >= _SECONDS_OF_CHECKS:
            _settle_those_with_no_turn(result)
            last_looked = time.monotonic()
    if has_taken_a_turn:
        _settle_those_with_no_turn(result)


def _settle_those_with_no_turn(result: _Progress) -> None:
    now = current_time.now()
    left_out = order.cases_due(now) | result.failed
    waiting = [case for case in _due_cases(now) if case.pk not in left_out]
    _settle(waiting[:BATCH], result)
    if len(waiting) > 10 * BATCH and not result.failed:
        jobs.wake(jobs.SWEEP)  # for any other worker, which need not wait for beat
    _settle(waiting[BATCH:], result)


def note_heartbeat() -> None:
    if not Heartbeat.objects.filter(name=HEARTBEAT).update(at=current_time.now()):
        Heartbeat.objects.bulk_create([Heartbeat(name=HEARTBEAT, at=current_time.now())], ignore_conflicts=True)


def _reasons_to_settle(now: datetime, networks: Iterable[Network]) -> list[Q]:
    """An open deadline needs the engine if it has run out, its reminder is due, or the calendar has since changed."""
    reasons = [Q(due_at__lte=now), Q(remind_at__lte=now)]
    for network in networks:
        if network.calendar_changed_at:
            reasons.append(Q(network=network, case__reckoned_at__lt=network.calendar_changed_at))
    return reasons


def _due_cases(now: datetime) -> list[_DueCase]:
    open_deadlines = Deadline.objects.filter(state=Deadline.State.OPEN).order_by()
    found: list[tuple[datetime, int, int, int | None]] = []
    # One query for each reason, and no sorting by the database, so that each can use its own index.
    for reason in _reasons_to_settle(now, Network.objects.all()):
        found += open_deadlines.filter(reason).values_list("due_at", "pk", "case", "case__parent")
    found += Chaser.objects.filter(due_at__lte=now).order_by().values_list("due_at", "pk", "case", "case__parent")
    found += SetApart.objects.values_list("since", "pk", "case", "case__parent")
    in_order = (_DueCase(case_id, parent_id) for _, _, case_id, parent_id in sorted(found))
    return list(dict.fromkeys(in_order))


@waking_once()
def _settle(waiting: list[_DueCase], result: _Progress) -> None:
    while waiting:
        dealt_with = _settle_the_first(waiting[:BATCH], result)
        del waiting[:dealt_with]
        if dealt_with > 1 and connection.vendor == "sqlite":
            time.sleep(_GAP_SECONDS)
        result.show_life()


def _settle_the_first(waiting: list[_DueCase], result: _Progress) -> int:
    """Deals with one or more from the head of the list, and gives how many."""
    # A case with a parent must lock that first, so it goes alone.
    batch = [case.pk for case in takewhile(lambda case: case.parent_id is None, waiting)]
    if len(batch) < 2:
        _settle_alone(waiting[0].pk, result)
        return 1
    try:
        return _settle_together(batch, result)
    except Exception:  # the batch was undone; one by one, only the bad case fails, and it is set apart
        for pk in batch:
            _settle_alone(pk, result)
        return len(batch)


def _settle_alone(pk: int, result: _Progress) -> None:
    try:
        case = changing.settle(Case.objects.get(pk=pk), may_check=False)
        (result.failed if set_apart.of(case) else result.settled).add(pk)
    except Exception:  # the database may serve the next case, and this one waits for the next sweep
        log.exception("Could not settle case %s", pk)
        result.failed.add(pk)


def _settle_together(keys: list[int], result: _Progress) -> int:
    """Settles cases in one transaction until its time is up, and gives how many of `keys` it got through.

    It leaves a locked case to whoever has it, who settles it too. So it never waits for one, and cannot deadlock.
    """
    time_is_up = time.monotonic() + LONGEST_SECONDS
    reached = 0
    settled = []
    with transaction.atomic(), barrier.passed():
        unlocked = Case.objects.select_for_update(skip_locked=True)
        cases = unlocked.prefetch_related("proposer", "network__manager", "set_apart").in_bulk(keys)
        for pk in keys:
            if pk in cases:
                changing.settle_and_remind(cases[pk])
                settled.append(pk)
            reached += 1
            if time.monotonic() >= time_is_up:
                break
    result.settled.update(settled)
    return reached
