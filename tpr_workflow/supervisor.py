"""Runs a set of processes together: restarts one that dies, and leaves none behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from planning.errors import InputError

GRACE_SECONDS = 8
MAX_QUICK_DEATHS = 5
QUICK_SECONDS = 20
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    name: str
    command: Sequence[str]
    inherits: Sequence[int] = ()
    process: subprocess.Popen[bytes] | None = None
    deaths: list[float] = field(default_factory=list)

    def start(self) -> None:
        # In a group of its own, so that Ctrl-C reaches only the supervisor and a signal reaches its whole pool.
        self.process = subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=self.inherits,
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )

    def kill_group(self) -> None:
        if self.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


def _end_with_parent() -> None:
    """On Linux, even a supervisor that is killed outright takes its children with it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Supervisor:
    def __init__(self) -> None:
        self.groups: list[Sequence[Child]] = []
        self.stopping = False

    def __enter__(self) -> "Supervisor":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *exception: object) -> None:
        """Later groups depend on earlier ones, so they stop first."""
        for group in reversed(self.groups):
            running = [child.process for child in group if child.process]
            for process in running:
                process.terminate()
            deadline = time.monotonic() + GRACE_SECONDS
            for process in running:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(deadline - time.monotonic(), 0))
            for child in group:
                child.kill_group()

    def start(self, *children: Child) -> None:
        self.groups.append(children)
        for child in children:
            child.start()

    def run_until(self, done: Callable[[], bool] = lambda: False) -> bool:
        """Keeps everything running. False means that a stop was asked for."""
        while not self.stopping and not done():
            for child in (child for group in self.groups for child in group):
                if child.process and child.process.poll() is not None and not self.stopping:
                    self._restart(child, child.process.returncode)
            time.sleep(0.1)
        return not self.stopping

    def _restart(self, child: Child, status: int) -> None:
        child.kill_group()
        now = time.monotonic()
        child.deaths = [*(then for then in child.deaths if now - then < QUICK_SECONDS), now]
        if len(child.deaths) >= MAX_QUICK_DEATHS:
            raise InputError(f"The {child.name} keeps stopping, for the reason above.")
        print(f"The {child.name} stopped with status {status}. Starting it again.", file=sys.stderr)
        child.start()

    def _on_signal(self, *details: Any) -> None:
        self.stopping = True
