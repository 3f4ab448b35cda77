"""The one runner of background jobs: mail, webhook deliveries, imports, and all that the validation worker does.

A job is a row. A worker claims it for a while, which is its lease, and renews the lease as it works. If the worker
dies, the lease ends and another worker claims the row. Every write that a worker makes to the row is fenced: it is
refused unless that worker's claim is still the latest, so a worker that was only slow cannot overwrite its successor.
"""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import copy_context
from datetime import datetime, timedelta
from typing import Any, ClassVar, Self, TypeVar

from django.db import Error, connection, models, transaction

from foundation import current_time

LEASE = timedelta(minutes=2)
# For `run`. A job that has outlived this many workers is probably what stops them.
MAX_ATTEMPTS = 3
FIRST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(minutes=30)
# So that one renewal can fail, or be late, without the lease ending.
_RENEWALS_IN_A_LEASE = 4

log = logging.getLogger(__name__)


class LeaseLost(Exception):
    """The job is another worker's, or has been replaced, ended or deleted. Its worker must drop it."""


class TooManyAttempts(Exception):
    """Each worker that claimed the job stopped before it had finished."""


class Job(models.Model):
    """A row that a worker must act on. The copy that `claim` gives is the worker's hold on it."""

    # How long a claim or a renewal lasts.
    LEASE: ClassVar[timedelta] = LEASE
    # Which rows are still to be done. A model with a `state` says so by that, and keeps its last `due_at`.
    TO_BE_DONE: ClassVar[models.Q] = models.Q(due_at__isnull=False)
    # What else changes in a row when a worker claims it.
    ON_CLAIM: ClassVar[Mapping[str, Any]] = {}
    CLAIM_ORDER: ClassVar[tuple[str, ...]] = ("id",)

    due_at = models.DateTimeField(
        null=True,
        default=current_time.now,
        help_text="When a worker may next claim it. While one has it, the end of that worker's lease.",
    )
    attempts = models.PositiveIntegerField(default=0)
    # The count of attempts cannot tell two claims apart, since it starts again when a job is queued again.
    lease_token = models.UUIDField(null=True, editable=False, help_text="Different for each claim.")

    class Meta:
        abstract = True

    @classmethod
    def waiting(cls) -> models.QuerySet[Self]:
        """Those not started, those due to be tried again, and those whose worker has stopped renewing its lease."""
        return cls._default_manager.filter(cls.TO_BE_DONE, due_at__lte=current_time.now())

    @classmethod
    def new_lease(cls) -> dict[str, Any]:
        """The values that make a row one worker's."""
        return {"due_at": current_time.now() + cls.LEASE, "lease_token": uuid.uuid4(), **cls.ON_CLAIM}

    def if_still_held(self) -> models.QuerySet[Self]:
        """The fence: this row, or no row once the lease is lost. A lease that has ended holds until the next claim."""
        rows = type(self)._default_manager.filter(self.TO_BE_DONE)
        return rows.filter(pk=self.pk, attempts=self.attempts, lease_token=self.lease_token)

    def write(self, **values: Any) -> None:
        """Stores these values, or raises `LeaseLost`.

        As the first write of a transaction it fences the others too, since nobody can claim the row until the commit.
        """
        if not self.if_still_held().update(**values):
            raise LeaseLost
        for name, value in values.items():
            setattr(self, name, value)

    def renew(self, **progress: Any) -> None:
        self.write(due_at=current_time.now() + self.LEASE, **progress)

    def back_off(self, **values: Any) -> None:
        """Lets go of a job that failed for a passing reason, to be tried again later."""
        self.write(due_at=retry_at(self), lease_token=None, **values)

    @contextmanager
    def renewing(self) -> Iterator[None]:
        """Renews the lease from another thread, for work that reports no progress. The work needs a time limit."""
        if not transaction.get_autocommit():  # the claim has not been committed, so it still locks the row
            yield
            return
        has_ended = threading.Event()
        thread = threading.Thread(target=copy_context().run, args=(self._renew_until, has_ended), daemon=True)
        thread.start()
        try:
            yield
        finally:
            has_ended.set()
            thread.join()

    def _renew_until(self, has_ended: threading.Event) -> None:
        while not has_ended.wait(self.LEASE.total_seconds() / _RENEWALS_IN_A_LEASE):
            try:
                self.renew()
            except LeaseLost:
                return
            except Error as error:
                log.warning("Could not renew the lease on %s %s: %s", self._meta.verbose_name, self.pk, error)
            finally:
                connection.close()


AnyJob = TypeVar("AnyJob", bound=Job)
Result = TypeVar("Result")


def claim(pending: models.QuerySet[AnyJob]) -> AnyJob | None:
    """The first of these that is due. Of the workers that race for a row, one gets it and the others try the next."""
    model = pending.model
    while True:
        due = pending.filter(model.TO_BE_DONE, due_at__lte=current_time.now())
        job = due.order_by(*model.CLAIM_ORDER).first()
        if job is None:
            return None
        lease = model.new_lease() | {"attempts": job.attempts + 1}
        # These conditions are on the row's own columns, which PostgreSQL tests again after waiting for a rival's write.
        unchanged = job.if_still_held().filter(due_at=job.due_at)
        if unchanged.update(**lease):
            for name, value in lease.items():
                setattr(job, name, value)
            return job


def run_next(
    pending: models.QuerySet[AnyJob],
    *,
    work: Callable[[AnyJob], Result],
    finish: Callable[[AnyJob, Result], None],
    give_up: Callable[[AnyJob, Exception], None],
) -> bool:
    """Claims one of these and runs it. False if none was due."""
    job = claim(pending)
    if job is None:
        return False
    run(job, work=work, finish=finish, give_up=give_up)
    return True


def run(
    job: AnyJob,
    *,
    work: Callable[[AnyJob], Result],
    finish: Callable[[AnyJob, Result], None],
    give_up: Callable[[AnyJob, Exception], None],
) -> None:
    """`finish` stores what `work` found. `give_up` stores a failure instead, if `work` crashes or has had its attempts.

    If either of those two crashes, as when the database restarts, the job is tried again when its lease ends.
    """
    with suppress(LeaseLost):
        try:
            if job.attempts > MAX_ATTEMPTS:
                raise TooManyAttempts(f"Its worker stopped {MAX_ATTEMPTS} times.")
            result = work(job)
        except LeaseLost:
            raise
        except Exception as error:
            log.exception("Could not finish %s %s", job._meta.verbose_name, job.pk)
            give_up(job, error)
        else:
            finish(job, result)


def queue_again(jobs: models.QuerySet[AnyJob], **values: Any) -> int:
    """Makes these due at once, with all their attempts. A worker that has one loses its lease."""
    return jobs.update(due_at=current_time.now(), attempts=0, lease_token=None, **values)


def retry_at(row: Job) -> datetime:
    """The wait doubles with each attempt, up to the longest."""
    doublings = min(row.attempts, 10) - 1
    return current_time.now() + min(FIRST_WAIT * 2.0**doublings, LONGEST_WAIT)
