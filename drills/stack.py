"""A whole installation in a temporary folder, run with the commands of docker/compose.yaml."""

import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

import psycopg
import yaml

from drills.processes import LOOPBACK, Process, eventually, free_port, is_listening, new_postgres, postgres_programs
from planning.errors import InputError
from tpr_workflow.embedded_redis import server_program

ROOT = Path(__file__).resolve().parent.parent
COMPOSE = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())["services"]


class Stack:
    """Entering it points this process's Django at it too. `copies` says how many of each service to run."""

    postgres_options: tuple[str, ...] = ()

    def __init__(self, copies: Mapping[str, int], on_postgres: bool, **variables: str) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="tpr-stack-"))
        self.copies = copies
        self.on_postgres = on_postgres
        self.ports = [free_port() for _ in range(copies.get("web", 0))]
        self.redis_port = free_port()
        self.services: dict[str, list[Process]] = {}
        for name in [name for name in os.environ if name.startswith(("TPR_", "EMAIL_", "AWS_", "DATABASE_URL"))]:
            del os.environ[name]  # so that no real installation is touched
        os.environ.update(
            DJANGO_SETTINGS_MODULE="drills.settings",
            PYTHONPATH=str(ROOT),
            REDIS_URL=f"redis://{LOOPBACK}:{self.redis_port}/0",
            TEST_CLOCK=str(self.folder / "clock"),
            TPR_API_RATE="1000000",
            TPR_DATA_DIR=str(self.folder / "data"),
            TPR_LOG_FORMAT="json",
            TPR_SECRET_KEY=secrets.token_hex(32),
            **variables,
        )
        self.set_clock(datetime.now(UTC))

    def __enter__(self) -> Self:
        try:
            self._prepare()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self.kill(*(name for name in self.services if name != "postgres"))
        for database in self.services.get("postgres", ()):
            database.signal(signal.SIGQUIT)  # so that it frees its shared memory
            if database.running:
                database.running.wait()
        shutil.rmtree(self.folder)

    def start(self, *names: str) -> None:
        for name in names or self.services:
            for process in self.services[name]:
                process.start()
            if name == "postgres":
                eventually(self._database_answers, what="The start of PostgreSQL")
        ports = [port for name in names or self.services for port in self._ports_of(name)]
        eventually(lambda: all(map(is_listening, ports)), what="The start of the servers")

    def kill(self, *names: str) -> None:
        for name in names:
            for process in self.services[name]:
                process.kill()

    def set_clock(self, instant: datetime) -> None:
        (self.folder / "next-clock").write_text(str((instant - datetime.now(UTC)).total_seconds()))
        (self.folder / "next-clock").replace(self.folder / "clock")

    def tpr(self, *arguments: str) -> list[str]:
        return [sys.executable, "-m", "tpr_workflow", *arguments]

    def logs(self) -> str:
        return "".join(f"{path.name}:\n{path.read_text()[-3000:]}\n" for path in sorted(self.folder.glob("*.log")))

    def _prepare(self) -> None:
        if self.on_postgres:
            if not (programs := postgres_programs()):
                raise InputError("PostgreSQL's initdb was not found. Put it on the PATH, or use --sqlite.")
            port = free_port()
            os.environ["DATABASE_URL"] = f"postgres://tpr@{LOOPBACK}:{port}/postgres"
            self.services["postgres"] = [new_postgres(self.folder, port, programs, self.postgres_options)]
        redis = [shutil.which("redis-server") or server_program(), "--bind", LOOPBACK, "--save", ""]
        self.services["redis"] = [Process([*redis, "--port", str(self.redis_port)], self.folder / "redis.log", {})]
        self.start(*self.services)
        subprocess.run(self.tpr(*COMPOSE["migrate"]["command"]), check=True, stdout=subprocess.DEVNULL)
        for name, count in self.copies.items():
            self.services[name] = [self._service(name, copy) for copy in range(count)]
        import django

        django.setup()

    def _service(self, name: str, copy: int) -> Process:
        return Process(self.tpr(*self._arguments(name, copy)), self._log(name, copy), dict(os.environ))

    def _arguments(self, name: str, copy: int) -> list[str]:
        # Only a web server's address differs from the container's command.
        address = [f"--host={LOOPBACK}", f"--port={self.ports[copy]}"] if name == "web" else []
        return [*COMPOSE[name]["command"], *address]

    def _log(self, name: str, copy: int) -> Path:
        return self.folder / f"{name}-{copy + 1}.log"

    def _ports_of(self, name: str) -> list[int]:
        return {"web": self.ports, "redis": [self.redis_port]}.get(name, [])

    def _database_answers(self) -> bool:
        with suppress(psycopg.OperationalError), psycopg.connect(os.environ["DATABASE_URL"]):
            return True
        return False
