"""Finds the cases with something due, and settles each."""

import logging
import time
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile

from django.db import connection, transaction

from consultations import engine, jobs
from consultations.models import Case, Deadline, Heartbeat
from foundation import current_time
from foundation.waking import waking_once
from participants.models import Network

HEARTBEAT = "sweep"
# For one transaction, which on SQLite holds up every other writer.
BATCH, LONGEST_SECONDS = 20, 0.5
# SQLite has no queue of writers. Without a gap, a user's action could wait for the whole of a long sweep.
_BREATH_SECONDS = 0.025
log = logging.getLogger(__name__)


@dataclass
class Swept:
    cases: int = 0
    failed: int = 0


def sweep() -> Swept:
    """In the order in which they fell due. Sweeps that run at once share the work."""
    result, waiting = Swept(), _due(current_time.now())
    _settle(waiting[:BATCH], result)
    if len(waiting) > 10 * BATCH and not result.failed:
        jobs.wake(jobs.SWEEP)  # for any other worker, which need not wait for beat
    _settle(waiting[BATCH:], result)
    note_heartbeat()
    return result


@waking_once()
def _settle(waiting: list[tuple[int, int | None]], result: Swept) -> None:
    noted, alone = time.monotonic(), 0
    while waiting:
        # A case with a parent must lock that first, so it goes alone.
        batch = [pk for pk, _ in takewhile(lambda case: case[1] is None, waiting[:BATCH])]
        try:
            done = _settle_together(batch, result) if len(batch) > 1 and not alone else 0
        except Exception:  # they are then settled one by one, and the bad one is reported
            done, alone = 0, len(batch)
        if not done:
            done, alone = 1, max(alone - 1, 0)
            _settle_alone(waiting[0][0], result)
        del waiting[:done]
        if done > 1 and connection.vendor == "sqlite":
            time.sleep(_BREATH_SECONDS)
        if time.monotonic() - noted > 10:  # a long sweep has not stopped
            note_heartbeat()
            noted = time.monotonic()


def _settle_alone(pk: int, result: Swept) -> None:
    try:
        engine.settle(Case.objects.get(pk=pk))
        result.cases += 1
    except Exception:  # one bad case must not stop the others
        log.exception("Could not settle case %s", pk)
        result.failed += 1


def _settle_together(keys: list[int], result: Swept) -> int:
    """Gives how many of the first it dealt with.

    It leaves a locked case to whoever has it, who settles it too. So it never waits for one, and cannot deadlock.
    """
    end, done = time.monotonic() + LONGEST_SECONDS, 0
    with transaction.atomic():
        free = Case.objects.select_for_update(skip_locked=True).prefetch_related("proposer", "network__manager")
        cases = free.in_bulk(keys)
        while done < len(keys) and (not done or time.monotonic() < end):
            if case := cases.get(keys[done]):
                engine.settle_and_remind(case)
            done += 1
    result.cases += len(cases.keys() & keys[:done])
    return done


def note_heartbeat() -> None:
    if not Heartbeat.objects.filter(name=HEARTBEAT).update(at=current_time.now()):
        Heartbeat.objects.bulk_create([Heartbeat(HEARTBEAT, current_time.now())], ignore_conflicts=True)


def up_to_date(case: Case) -> Case:
    """The case as it stands now, even if the sweep is behind."""
    now, changed_at = current_time.now(), case.network.calendar_changed_at
    is_recounted = changed_at is None or changed_at <= case.reckoned_at
    times = (min(row.due_at, row.remind_at or row.due_at) for row in case.current_deadlines(state=Deadline.State.OPEN))
    return engine.settle(case) if any(at <= now or not is_recounted for at in times) else case


def _due(now: datetime) -> list[tuple[int, int | None]]:
    """Each case, with its parent."""
    running = Deadline.objects.filter(state=Deadline.State.OPEN)
    queries = [running.filter(due_at__lte=now), running.filter(remind_at__lte=now).order_by()]
    for network in Network.objects.exclude(calendar_changed_at=None):
        queries.append(running.filter(network=network, case__reckoned_at__lt=network.calendar_changed_at))
    return list(dict.fromkeys(case for query in queries for case in query.values_list("case", "case__parent")))
