"""Finds the cases with something due, and settles each."""

import logging
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from consultations import engine, present
from consultations.models import Case, Deadline, Heartbeat
from participants.models import Network
from rulebook.waking import waking_once

HEARTBEAT = "sweep"
log = logging.getLogger(__name__)


@dataclass
class Swept:
    cases: int = 0
    failed: int = 0


@waking_once()
def sweep() -> Swept:
    result = Swept()
    for number, pk in enumerate(_due(Deadline.objects.all(), present.now()), 1):
        if number % 200 == 0:  # a long sweep has not stopped
            note_heartbeat()
        try:
            engine.settle(Case.objects.get(pk=pk))
            result.cases += 1
        except Exception:  # one bad case must not stop the others
            log.exception("Could not settle case %s", pk)
            result.failed += 1
    note_heartbeat()
    return result


def note_heartbeat() -> None:
    if not Heartbeat.objects.filter(name=HEARTBEAT).update(at=present.now()):
        Heartbeat.objects.bulk_create([Heartbeat(HEARTBEAT, present.now())], ignore_conflicts=True)


def up_to_date(case: Case) -> Case:
    """The case as it stands now, even if the sweep is behind."""
    return engine.settle(case) if _due(case.deadlines.all(), present.now()) else case


def _due(deadlines: QuerySet[Deadline], now: datetime) -> list[int]:
    running = deadlines.filter(state=Deadline.State.OPEN)
    queries = [running.filter(due_at__lte=now), running.filter(remind_at__lte=now).order_by()]
    for network in Network.objects.exclude(calendar_changed_at=None):
        queries.append(running.filter(case__network=network, case__reckoned_at__lt=network.calendar_changed_at))
    return list(dict.fromkeys(pk for query in queries for pk in query.values_list("case", flat=True)))
