from celery import shared_task

from consultations import jobs
from proposals.validation import runs

_LIMIT = int(runs.TIME_LIMIT.total_seconds())


@shared_task(name=runs.VALIDATE, soft_time_limit=_LIMIT, time_limit=_LIMIT + 30)
def validate() -> None:
    """One run to a task, so that each has the whole time limit."""
    if not runs.waiting().exists():
        runs.queue_stale()
    if runs.run_next() and runs.waiting().exists():
        jobs.wake(runs.VALIDATE)
