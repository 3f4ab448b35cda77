"""Processes that die outright."""

import signal
from collections.abc import Iterator

import redis
from django.db import connection

from drills.faults.fault import ANSWERING, WAKING, Part, fault, has_postgres
from drills.processes import LOOPBACK, eventually
from drills.scene import Scene
from proposals import tasks
from proposals.models import ValidationRun


@fault(breaks=Part.VALIDATION, needs=ANSWERING | WAKING)
def kill_the_worker_in_a_validation(scene: Scene) -> Iterator[None]:
    (worker,) = scene.stack.services["validation"]
    # Not one that an earlier kill left, which shows as running until its lease ends.
    left = list(ValidationRun.objects.filter(state="running").values_list("pk", flat=True))
    running = ValidationRun.objects.filter(state="running", attempts=1).exclude(pk__in=left)

    def is_caught() -> bool:
        """It is frozen, and let go again if its run had just ended."""
        if running.exists():
            worker.signal(signal.SIGSTOP)
            if running.exists():
                return True
            worker.signal(signal.SIGCONT)
        elif not tasks.is_waiting():
            scene.traffic.propose()
        return False

    eventually(is_caught, what="A validation", pause=0.005)
    yield from _dead(scene, "validation")


@fault(breaks=Part.WEB, copies=4)
def kill_the_web_servers(scene: Scene) -> Iterator[None]:
    yield from _dead(scene, "web")


@fault(breaks=Part.BEAT, copies=4)
def kill_beat(scene: Scene) -> Iterator[None]:
    yield from _dead(scene, "beat")


@fault(breaks=Part.SWEEP, copies=4)
def kill_the_deadline_workers(scene: Scene) -> Iterator[None]:
    yield from _dead(scene, "deadlines")


@fault(breaks=Part.REDIS, needs=ANSWERING)
def empty_and_kill_redis(scene: Scene) -> Iterator[None]:
    with redis.Redis(LOOPBACK, scene.stack.redis_port) as server:
        server.flushall()
    scene.stack.kill("redis")
    scene.traffic.propose()
    yield
    scene.stack.start("redis")


@fault(breaks=Part.DATABASE, only_if=has_postgres, copies=4)
def kill_the_database(scene: Scene) -> Iterator[None]:
    connection.close()
    yield from _dead(scene, "postgres")
    scene.note_unrecorded()


def _dead(scene: Scene, service: str) -> Iterator[None]:
    scene.stack.kill(service)
    yield
    scene.stack.start(service)
