from celery import shared_task

from consultations import jobs
from proposals import work
from proposals.validation import runs

_LIMIT = int(runs.TIME_LIMIT.total_seconds())


@shared_task(name=runs.VALIDATE, soft_time_limit=_LIMIT, time_limit=_LIMIT + 30)
def validate() -> None:
    """One run to a task, so that each has the whole time limit."""
    if (work.run_next() and work.is_waiting()) or work.queue_stale():
        jobs.wake(runs.VALIDATE)
