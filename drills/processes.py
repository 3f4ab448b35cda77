"""Processes of our own, on ports of our own, that can be killed outright."""

import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import psutil

T = TypeVar("T")
LOOPBACK = "127.0.0.1"


def eventually(find: Callable[[], T | None], seconds: float = 180, what: str = "It", pause: float = 0.02) -> T:
    """Waits for something that another process does. The limit is only there so that a failure ends."""
    end = time.monotonic() + seconds
    while not (result := find()):
        if time.monotonic() > end:
            raise TimeoutError(f"{what} never happened.")
        time.sleep(pause)
    return result


def alive(processes: Sequence[psutil.Process]) -> list[psutil.Process]:
    def is_alive(process: psutil.Process) -> bool:
        with suppress(psutil.NoSuchProcess):
            return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
        return False

    return list(filter(is_alive, processes))


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


class Process:
    def __init__(self, command: Sequence[str], log: Path, environment: Mapping[str, str], **options: Any) -> None:
        self.command = command
        self.log = log
        self.options = {"env": environment, "cwd": log.parent, **options}
        self.running: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        if not self.running:
            with self.log.open("a") as log:
                self.running = subprocess.Popen(self.command, stdout=log, stderr=log, **self.options)

    def family(self) -> list[psutil.Process]:
        if not self.running or self.running.poll() is not None:
            return []
        parent = psutil.Process(self.running.pid)
        return [parent, *parent.children(recursive=True)]

    def signal(self, number: int) -> list[psutil.Process]:
        family = self.family()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        return family

    def kill(self) -> None:
        """kill -9, with its children. They are frozen first, so that none can tidy up or start another."""
        self.signal(signal.SIGSTOP)
        family = self.signal(signal.SIGKILL)
        if self.running:
            self.running.wait()
        eventually(lambda: not alive(family))
        self.running = None


def postgres_programs() -> Path | None:
    on_path = shutil.which("initdb")
    found = [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return found[-1].resolve().parent if found else None


def new_postgres(folder: Path, port: int, programs: Path, settings: Sequence[str] = ()) -> Process:
    """A cluster that trusts the user `tpr`, on loopback only. PostgreSQL will not run as root."""
    owner: dict[str, Any] = {"user": "nobody"} if os.geteuid() == 0 else {}
    home = folder / "postgres"
    home.mkdir()
    if owner:
        folder.chmod(0o711)
        shutil.chown(home, "nobody")
    options = ["--username=tpr", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]
    subprocess.run([programs / "initdb", *options, home], check=True, capture_output=True, cwd=home, **owner)
    command = [str(programs / "postgres"), "-D", str(home), "-h", LOOPBACK, "-p", str(port), "-k", "", *settings]
    return Process(command, folder / "postgres.log", {}, **owner)
