"""tpr run: one process of the service, for a container or an init system."""

import os
import socket
from argparse import SUPPRESS, ArgumentParser

from planning.errors import InputError
from tpr_workflow import processes


def run(name: str, arguments: list[str]) -> int:
    parser = ArgumentParser("tpr run", description="Runs one process. Run `tpr migrate` first.")
    kinds = parser.add_subparsers(dest="kind", required=True)
    web = kinds.add_parser("web", help="the pages and the API")
    web.add_argument("--host", default=processes.LOOPBACK, help="default: this machine only")
    web.add_argument("--port", type=int, default=8000, help="default: 8000")
    web.add_argument("--socket", type=int, help=SUPPRESS)
    worker = kinds.add_parser("worker", help="a Celery worker")
    worker.add_argument("queue", help="deadlines, mail, webhooks, validation or imports")
    kinds.add_parser("beat", help="wakes the workers every TPR_SWEEP_SECONDS")
    options = parser.parse_args(arguments)
    if not os.environ.get("REDIS_URL"):
        raise InputError("Set REDIS_URL, so that the processes can wake each other. `tpr serve` needs none.")
    processes.load(warm=options.kind == "web" or getattr(options, "queue", "") == "validation")
    from tpr_workflow.celery import QUEUES

    if options.kind == "web":
        inherited = socket.socket(fileno=options.socket) if options.socket else None
        processes.web(inherited or processes.listen(options.host, options.port))
    elif options.kind == "beat":
        processes.beat()
    elif options.queue not in QUEUES.values():
        raise InputError(f"There is no queue {options.queue}. Use {', '.join(QUEUES.values())}.")
    else:
        processes.worker(options.queue)
    return 0
