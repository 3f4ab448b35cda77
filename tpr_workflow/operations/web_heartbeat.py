"""Shows that a web process is alive and can write, whether or not anyone is using it."""

import logging
import threading
import time

from django.conf import settings
from django.db import connection

from consultations.corrections import outages

log = logging.getLogger(__name__)


def start() -> None:
    threading.Thread(target=_keep_beating, name="heartbeat", daemon=True).start()


def _keep_beating() -> None:
    while True:
        try:
            outages.beat()
        except Exception:  # users cannot write either, and the next beat that succeeds records the gap
            log.warning("Could not note that the pages are up", exc_info=True)
        finally:
            connection.close()
        time.sleep(settings.SWEEP_SECONDS)
