"""The validation worker's jobs. A planner is waiting for findings, so they go first."""

from proposals.competing import comparing
from proposals.impact import jobs as assessments
from proposals.paths import searches
from proposals.validation import runs

_JOBS = (runs, comparing, searches, assessments)


def is_waiting() -> bool:
    return any(kind.waiting().exists() for kind in _JOBS)


def count_waiting() -> int:
    return sum(kind.waiting().count() for kind in _JOBS)


def queue_stale() -> bool:
    """One at a time, so that a new submission never waits behind all that an import has outdated.

    A search for paths is repeated with its run.
    """
    return runs.queue_stale() or assessments.queue_stale()


def run_next() -> bool:
    return any(kind.run_next() for kind in _JOBS)


def finish_all() -> None:
    """Does at once, in this process, all that the worker would do."""
    while run_next() or queue_stale():
        pass
