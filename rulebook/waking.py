"""Waking Celery. The work itself is in database rows, so a wake-up that is lost costs only a short delay."""

import logging

from celery import current_app
from django.conf import settings
from django.db import transaction

log = logging.getLogger(__name__)


def wake(task: str) -> None:
    def send() -> None:
        try:
            # The usual connection retries for ever, and would hold up the user's request while Redis is down.
            with current_app.connection_for_write(transport_options={"max_retries": 0}) as connection:
                current_app.send_task(task, connection=connection, retry=False)
        except Exception as error:
            log.warning("Could not wake %s, so it waits for its next scheduled run: %s", task, error)

    if settings.REDIS_URL:
        transaction.on_commit(send)
