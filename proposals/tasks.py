"""The validation worker: its Celery task, and the order in which it takes its four kinds of job."""

from celery import shared_task
from django.db.models import QuerySet

from foundation.waking import wake
from proposals.competing import comparing
from proposals.impact import jobs as assessments
from proposals.paths import searches
from proposals.validation import runs

_SOFT_LIMIT_SECONDS = int(runs.TIME_LIMIT.total_seconds())


@shared_task(name=runs.VALIDATE, soft_time_limit=_SOFT_LIMIT_SECONDS, time_limit=_SOFT_LIMIT_SECONDS + 30)
def validate() -> None:
    """One job to a task, so that each has the whole time limit."""
    if (run_next() and is_waiting()) or queue_stale():
        wake(runs.VALIDATE)


def run_next() -> bool:
    """A planner is waiting for findings, so validation runs go first."""
    return runs.run_next() or comparing.run_next() or searches.run_next() or assessments.run_next()


def queue_stale() -> bool:
    """One at a time, so that a new submission never waits behind all that an import has outdated.

    A search for paths and a comparison with other requests are repeated with their run.
    """
    return runs.queue_stale() or assessments.queue_stale()


def finish_all() -> None:
    """Does at once, in this process, all that the worker would do."""
    while run_next() or queue_stale():
        pass


def is_waiting() -> bool:
    return any(jobs.exists() for jobs in _waiting())


def count_waiting() -> int:
    return sum(jobs.count() for jobs in _waiting())


def _waiting() -> list[QuerySet]:
    return [runs.waiting(), comparing.waiting(), searches.waiting(), assessments.waiting()]
