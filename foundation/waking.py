"""Waking Celery. The work itself is in database rows, so a wake-up that is lost costs only a short delay."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

from celery import current_app
from django.conf import settings
from django.db import transaction

log = logging.getLogger(__name__)
_gathered: ContextVar[set[str] | None] = ContextVar("gathered", default=None)


def wake(task: str) -> None:
    if (gathered := _gathered.get()) is not None:
        gathered.add(task)
    elif settings.REDIS_URL:
        transaction.on_commit(partial(_send, task))


@contextmanager
def waking_once(at_the_end: bool = True) -> Iterator[None]:
    """For work on many cases: each task is woken once at the end, or is left for beat."""
    tasks: set[str] = set()
    token = _gathered.set(tasks)
    try:
        yield
    finally:
        _gathered.reset(token)
    for task in tasks if at_the_end else ():
        wake(task)


def _send(task: str) -> None:
    try:
        # The usual connection retries for ever, and would hold up the user's request while Redis is down.
        with current_app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            current_app.send_task(task, connection=connection, retry=False)
    except Exception as error:
        log.warning("Could not wake %s, so it waits for its next scheduled run: %s", task, error)
