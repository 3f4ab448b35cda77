"""Ends a worker that has gone deaf, so that whatever runs it starts another.

Celery can lose Redis without noticing, as when a connection is dropped in silence. It then stays up and takes nothing.
"""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable

from celery.worker import state
from django.conf import settings

log = logging.getLogger(__name__)


def start() -> None:
    seconds = max(120, 12 * settings.SWEEP_SECONDS)
    threading.Thread(target=watch, args=(seconds, lambda: os.kill(os.getpid(), signal.SIGTERM)), daemon=True).start()


def watch(seconds: float, stop: Callable[[], None]) -> None:
    """Beat wakes every queue each few seconds, so a healthy worker is never idle for long."""
    taken_before = None
    while state.active_requests or _wake_ups_taken() != taken_before:
        # A worker that is busy now is given a whole interval after it has finished.
        taken_before = None if state.active_requests else _wake_ups_taken()
        time.sleep(seconds)
    log.error("No wake-up has come for %d seconds, so this worker is stopping. Check beat and Redis.", seconds)
    stop()


def _wake_ups_taken() -> int:
    return int(state.all_total_count[0])  # Celery keeps the count in a list of one
