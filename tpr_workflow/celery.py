"""The Celery app. No task has arguments or an ETA: each looks in the database for its work."""

import os
import warnings

from celery import Celery
from celery.exceptions import SecurityWarning
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tpr_workflow.settings")

# Separate queues, so that an import, a long validation or a slow server never delays a deadline.
QUEUES = {
    "consultations.sweep": "deadlines",
    "consultations.send_mail": "mail",
    "consultations.send_webhooks": "webhooks",
    "proposals.validate": "validation",
    "rulebook.import_files": "imports",
}

# Celery's warning about running as root concerns pickled messages, and only JSON is accepted here.
warnings.filterwarnings("ignore", category=SecurityWarning)

app = Celery("tpr_workflow")
app.conf.update(
    broker_url=settings.REDIS_URL.replace("unix://", "redis+socket://") or "memory://",
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # A wake-up needs no acknowledgement, and one that fails while Redis restarts leaves its worker deaf for good.
    broker_transport_options={"socket_connect_timeout": 2, "socket_timeout": 5, "ack_emulation": False},
    task_routes={task: {"queue": queue} for task, queue in QUEUES.items()},
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    timezone="UTC",
    beat_schedule={
        task: {"task": task, "schedule": settings.SWEEP_SECONDS, "options": {"expires": settings.SWEEP_SECONDS * 6}}
        for task in QUEUES
    },
)
app.set_default()
app.autodiscover_tasks(["consultations", "proposals", "rulebook"])
