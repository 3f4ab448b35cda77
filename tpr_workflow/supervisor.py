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
from multiprocessing.context import ForkProcess
from typing import Any

from planning.errors import InputError

GRACE_SECONDS = 8
MAX_QUICK_DEATHS = 5
QUICK_SECONDS = 20
# Options of Linux's prctl(2).
_PR_SET_PDEATHSIG = 1
_PR_SET_NAME = 15
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class _Forked(ForkProcess):
    """A copy of this process that runs a function, with the two methods of `Popen` that the supervisor uses."""

    def poll(self) -> int | None:
        return self.exitcode

    def send_signal(self, number: int) -> None:
        if self.pid and self.exitcode is None:
            os.kill(self.pid, number)


def _run_alone(name: str, function: Callable[[], object]) -> None:
    os.setsid()
    _end_with_parent()
    ctypes.CDLL(None).prctl(_PR_SET_NAME, f"tpr-{name}".encode())
    for number in _STOPS:
        signal.signal(number, signal.SIG_DFL)
    for stream in (0, 1):  # standard input and output
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    function()


@dataclass
class Child:
    """On Linux, `function` is run in place of `command`, by a fork that shares what this process has loaded."""

    name: str
    command: Sequence[str]
    function: Callable[[], object] | None = None
    inherits: Sequence[int] = ()
    process: subprocess.Popen[bytes] | _Forked | None = None
    deaths: list[float] = field(default_factory=list)

    def start(self) -> None:
        # In a group of its own, so that Ctrl-C reaches only the supervisor and a signal reaches its whole pool.
        if self.function and sys.platform == "linux":
            self.process = _Forked(target=_run_alone, args=(self.name, self.function), name=self.name)
            self.process.start()
            return
        self.process = subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=self.inherits,
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )

    def kill_group(self) -> None:
        if self.process and self.process.pid:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.send_signal(signal.SIGKILL)  # in case it has no group yet
            while self.process.poll() is None:
                time.sleep(0.01)


def _end_with_parent() -> None:
    """On Linux, even a supervisor that is killed outright takes its children with it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Supervisor:
    def __init__(self) -> None:
        self.groups: list[Sequence[Child]] = []
        self.stopping = False

    def __enter__(self) -> "Supervisor":
        for number in _STOPS:
            signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *exception: object) -> None:
        """Later groups depend on earlier ones, so they stop first."""
        for group in reversed(self.groups):
            running = [child.process for child in group if child.process]
            for process in running:
                process.send_signal(signal.SIGTERM)
            deadline = time.monotonic() + GRACE_SECONDS
            while any(process.poll() is None for process in running) and time.monotonic() < deadline:
                time.sleep(0.02)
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
                if child.process and (status := child.process.poll()) is not None and not self.stopping:
                    self._restart(child, status)
            time.sleep(0.1)
        return not self.stopping

    def _restart(self, child: Child, status: int) -> None:
        child.kill_group()
        now = time.monotonic()
        child.deaths = [*(then for then in child.deaths if now - then < QUICK_SECONDS), now]
        if len(child.deaths) >= MAX_QUICK_DEATHS:
            raise InputError(f"The {child.name} process keeps stopping, for the reason above.")
        print(f"The {child.name} process stopped with status {status}. Starting it again.", file=sys.stderr)
        child.start()

    def _on_signal(self, *details: Any) -> None:
        self.stopping = True
