"""How the background work is doing. It is read from the database and Redis, so every web process says the same."""

from dataclasses import dataclass, field
from datetime import datetime

import redis
from django.conf import settings
from django.db.models import Min, QuerySet

from consultations.corrections.shared import the_future
from consultations.engine.sweep import HEARTBEAT
from consultations.models import Deadline, Delivery, Heartbeat, Mail
from foundation import alarms, current_time
from proposals import tasks
from rulebook.models import Import
from tpr_workflow.celery import QUEUES

_TOO_LONG_SECONDS = 600


@dataclass(frozen=True)
class Status:
    """An age is None where there is nothing to measure, and `queue_depths` if Redis cannot be reached."""

    last_sweep_age_seconds: float | None
    oldest_unsent_mail_age_seconds: float | None
    queue_depths: dict[str, int] | None
    waiting: dict[str, int]
    problems: list[str]
    alarms: list[str] = field(default_factory=list)


def sweep_has_stopped() -> bool:
    return _is_stopped(_sweep_age())


def read() -> Status:
    mail = Mail.objects.filter(state=Mail.State.PENDING)
    sweep_age = _sweep_age()
    mail_age = _age(mail.aggregate(at=Min("created_at"))["at"])
    queue_depths = _queue_depths()
    due = Deadline.objects.filter(state=Deadline.State.OPEN, due_at__lte=current_time.now())
    deadline_age = _age(due.values_list("due_at", flat=True).first())
    waiting: dict[str, QuerySet] = {
        "deadlines": due,
        "mail": mail,
        "webhooks": Delivery.objects.filter(state=Delivery.State.PENDING),
        "imports": Import.objects.filter(state__in=Import.UNFINISHED),
    }
    symptoms = {
        "The sweep has stopped.": _is_stopped(sweep_age),
        "A deadline has waited over 10 minutes to be settled.": (deadline_age or 0) > _TOO_LONG_SECONDS,
        "Mail has waited over 10 minutes.": (mail_age or 0) > _TOO_LONG_SECONDS,
        "Redis cannot be reached.": queue_depths is None,
    }
    counts = {name: rows.count() for name, rows in waiting.items()} | {"validation": tasks.count_waiting()}
    problems = [problem for problem, found in symptoms.items() if found]
    raised = alarms.raised()
    return Status(
        last_sweep_age_seconds=sweep_age,
        oldest_unsent_mail_age_seconds=mail_age,
        queue_depths=queue_depths,
        waiting=counts,
        problems=problems + [alarm.problem for alarm in raised.values()],
        alarms=list(raised),
    )


def _is_stopped(age: float | None) -> bool:
    return age is None or age > max(120, 6 * settings.SWEEP_SECONDS)


def _sweep_age() -> float | None:
    """A heartbeat that a wrong clock put in the future shows nothing."""
    heartbeats = Heartbeat.objects.filter(name=HEARTBEAT, at__lte=the_future())
    return _age(heartbeats.values_list("at", flat=True).first())


def _age(since: datetime | None) -> float | None:
    return None if since is None else round(max((current_time.now() - since).total_seconds(), 0), 1)


def _queue_depths() -> dict[str, int] | None:
    try:
        with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as server:
            return {queue: int(str(server.llen(queue))) for queue in QUEUES.values()}
    except (redis.RedisError, ValueError):
        return None
