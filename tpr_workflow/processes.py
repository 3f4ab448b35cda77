"""The service's three kinds of process. `tpr serve` runs them all, and `tpr run` runs one."""

import gc
import os
import signal
import socket
import sys
from typing import Any

from planning.errors import InputError

LOOPBACK = "127.0.0.1"


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from error


def load(warm: bool = True) -> None:
    """With `warm`, it also reads the routes and the rules, so that the first request or job does not wait for it."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tpr_workflow.settings")
    import django

    django.setup()
    from django.urls import reverse

    from planning import packs

    if warm:
        reverse("home")
        packs.bundled()
    # A check makes millions of objects and few cycles, and by default spends a third of its time looking for them.
    gc.freeze()
    gc.set_threshold(100_000, 10, 10)


def web(listener: socket.socket) -> None:
    from django.conf import settings
    from waitress import serve

    from tpr_workflow.operations import web_heartbeat
    from tpr_workflow.wsgi import application

    proxies: dict[str, Any] = {
        "trusted_proxy": "*",
        "trusted_proxy_count": settings.PROXIES,
        "trusted_proxy_headers": {"x-forwarded-for"},
    }
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # waitress then lets running requests finish
    web_heartbeat.start()
    serve(
        application,
        sockets=[listener],
        threads=8,
        connection_limit=500,
        max_request_body_size=settings.MAX_REQUEST_MB * 1024 * 1024,
        url_scheme=settings.BASE_URL.partition(":")[0],
        ident="tpr",
        **(proxies if settings.PROXIES else {}),
    )


def worker(queue: str) -> None:
    """Validation has a pool, whose process can be stopped at its time limit. The rest need only this process."""
    from tpr_workflow.operations import watchdog

    watchdog.start()
    pool = "--concurrency=1" if queue == "validation" else "--pool=solo"
    names = [f"--queues={queue}", f"--hostname={queue}.{os.getpid()}@%h"]
    # The workers have nothing to tell each other.
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    _celery("worker", *names, pool, *alone)


def beat() -> None:
    """It keeps no state, and each task only looks for work, so any number of these may run."""
    _celery("beat", "--scheduler=celery.beat:Scheduler")


def _celery(*arguments: str) -> None:
    from tpr_workflow.celery import app

    os.environ["CELERY_SKIP_CHECKS"] = "1"
    status: Any = app.start(["--quiet", *arguments])
    if status:
        sys.exit(status)
