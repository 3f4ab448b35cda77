"""tpr serve and tpr demo."""

import fcntl
import gc
import http.client
import os
import socket
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO

from planning.errors import InputError
from tpr_workflow import data_folder, processes
from tpr_workflow.embedded_redis import embedded_redis
from tpr_workflow.processes import LOOPBACK
from tpr_workflow.supervisor import Child, Supervisor


def run(name: str, arguments: list[str]) -> int:
    demo = name == "demo"
    parser = ArgumentParser(f"tpr {name}", description="Runs the whole service until Ctrl-C.")
    parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 picks a free one")
    if not demo:
        parser.add_argument("--host", default=LOOPBACK, help="the address to listen on (default: this machine only)")
    options = parser.parse_args(arguments)
    host = getattr(options, "host", LOOPBACK)

    folder = data_folder.prepare(demo)
    if demo and not data_folder.is_demo(folder) and (folder / data_folder.DATABASE).exists():
        raise InputError(f"{folder} holds a real installation. Set TPR_DATA_DIR to an empty folder for the demo.")
    if host != LOOPBACK and data_folder.is_demo(folder):
        raise InputError(f"{folder} holds the demo, which is served to this machine only.")
    if host not in (LOOPBACK, "localhost") and not os.environ.get("TPR_BASE_URL"):
        raise InputError("With --host, set TPR_BASE_URL to the address that users will type. Links in mail use it.")

    with ExitStack() as stack:
        stack.enter_context(_only_user_of(folder))
        listener = stack.enter_context(processes.listen(host, options.port))
        address = os.environ.get("TPR_BASE_URL") or f"http://{LOOPBACK}:{listener.getsockname()[1]}"
        os.environ.update(TPR_DATA_DIR=str(folder), TPR_BASE_URL=address)
        redis = None if os.environ.get("REDIS_URL") else stack.enter_context(embedded_redis())
        if redis:
            os.environ["REDIS_URL"] = f"unix://{redis.socket}"
        notes = _prepare_database(folder, demo)
        (folder / data_folder.ADDRESS).write_text(address)
        supervisor = stack.enter_context(Supervisor())
        if redis:
            supervisor.start(redis.process)
            supervisor.run_until(redis.socket.exists)
        supervisor.start(*_children(listener))
        if supervisor.run_until(lambda: _answers(listener)):
            print(f"\nTPR Workflow is running at {address}/\n", *notes, f"Data: {folder}", "Ctrl-C stops it.", sep="\n")
            sys.stdout.flush()
            supervisor.run_until()
    return 0


def _only_user_of(folder: Path) -> IO[str]:
    lock = (folder / "serve.lock").open("w")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"The data in {folder} is already being served, at {data_folder.last_address(folder)}/."
        ) from None
    return lock


def _prepare_database(folder: Path, demo: bool) -> list[str]:
    """Migrates, fills in the demo if asked, and returns what the user should be told."""
    is_new_demo = demo and not data_folder.is_demo(folder)
    if demo:
        data_folder.secret(folder, data_folder.DEMO_PASSWORD, 12)
    from django.conf import settings
    from django.core.management import call_command
    from django.db import OperationalError, connections

    processes.load()
    from consultations.engine.sweep import note_heartbeat
    from foundation import safe_errors
    from participants.models import User
    from tpr_workflow.demo import build

    print("Preparing the database...", file=sys.stderr)
    try:
        call_command("migrate", verbosity=0)
    except OperationalError as error:
        advice = "Check DATABASE_URL, and that its server is running." if os.environ.get("DATABASE_URL") else ""
        raise InputError(f"Cannot use the database: {safe_errors.describe(error)}. {advice}".strip()) from error
    if is_new_demo and User.objects.filter(is_demo=False).exists():
        (folder / data_folder.DEMO_PASSWORD).unlink()
        raise InputError("The database in DATABASE_URL holds a real installation. Give the demo an empty one.")
    notes = []
    if demo:
        notes = build.ensure(data_folder.secret(folder, data_folder.DEMO_PASSWORD, 12))
    elif not User.objects.filter(is_superuser=True).exists():
        notes = ["There is no administrator yet. Make one with: tpr createadmin EMAIL", ""]
    mail = (
        f"sent through {settings.EMAIL_HOST}"
        if settings.EMAIL_HOST
        else "kept in the app, because EMAIL_HOST is not set"
    )
    note_heartbeat()  # the first sweep is moments away
    connections.close_all()
    return [*notes, f"Mail: {mail}."]


def _children(listener: socket.socket) -> list[Child]:
    from tpr_workflow.celery import QUEUES

    def child(name: str, function: Callable[[], None], *arguments: str, inherits: Sequence[int] = ()) -> Child:
        return Child(name, [sys.executable, "-P", "-m", "tpr_workflow", "run", *arguments], function, inherits)

    gc.freeze()  # so that the collector does not copy what the forks share
    descriptor = listener.fileno()
    return [
        child("web", partial(processes.web, listener), "web", f"--socket={descriptor}", inherits=[descriptor]),
        *(child(queue, partial(processes.worker, queue), "worker", queue) for queue in QUEUES.values()),
        child("beat", processes.beat, "beat"),
    ]


def _answers(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    connection = http.client.HTTPConnection({"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host), port, timeout=1)
    try:
        connection.request("GET", "/accounts/login/", headers={"Host": "localhost"})
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
