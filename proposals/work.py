"""The validation worker's jobs. A planner is waiting for findings, so they go first."""

from proposals.impact import jobs as assessments
from proposals.paths import searches
from proposals.validation import runs

_JOBS = (runs, searches, assessments)


def is_waiting() -> bool:
    return any(kind.waiting().exists() for kind in _JOBS)


def count_waiting() -> int:
    return sum(kind.waiting().count() for kind in _JOBS)


def queue_stale() -> None:
    for kind in _JOBS:
        kind.queue_stale()


def run_next() -> bool:
    return any(kind.run_next() for kind in _JOBS)


def finish_all() -> None:
    """Does at once, in this process, all that the worker would do."""
    queue_stale()
    while run_next():
        pass
