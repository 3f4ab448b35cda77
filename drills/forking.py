"""Starts that cost almost nothing: one process loads the product, and forks a copy for each `tpr` command."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NoReturn

import psutil

from drills.processes import Process
from tpr_workflow import cli, processes


class Forker:
    """Every process that it starts has this environment, since the settings are read only once."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        command = [sys.executable, "-m", __name__]
        self._server = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, text=True
        )
        self._turn = threading.Lock()

    def fork(self, arguments: Sequence[str], log: Path, reading: str = os.devnull) -> psutil.Process:
        assert self._server.stdin and self._server.stdout
        with self._turn:
            print(json.dumps([arguments, str(log), reading]), file=self._server.stdin, flush=True)
            return psutil.Process(int(self._server.stdout.readline()))

    def close(self) -> None:
        self._server.kill()
        self._server.communicate()


class ForkedProcess(Process):
    """Its command is the arguments of `tpr`."""

    def __init__(self, arguments: Sequence[str], log: Path, forker: Forker) -> None:
        super().__init__(arguments, log, {})
        self._forker = forker
        self._forked: psutil.Process | None = None

    def start(self) -> None:
        if not self._forked:
            self._forked = self._forker.fork(self.command, self.log)

    def family(self) -> list[psutil.Process]:
        try:
            return [self._forked, *self._forked.children(recursive=True)] if self._forked else []
        except psutil.NoSuchProcess:
            return []

    def kill(self) -> None:
        super().kill()
        self._forked = None


def _serve() -> None:
    processes.load()
    import celery.apps.beat
    import celery.apps.worker
    import celery.bin.celery  # noqa: F401
    import waitress  # noqa: F401

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that the dead leave no zombies
    for line in sys.stdin:
        arguments, log, reading = json.loads(line)
        child = os.fork()
        if not child:
            _become(arguments, Path(log), Path(reading))
        print(child, flush=True)


def _become(arguments: list[str], log: Path, reading: Path) -> NoReturn:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.chdir(log.parent)
    with log.open("a") as output, reading.open() as source:
        os.dup2(source.fileno(), sys.stdin.fileno())
        os.dup2(output.fileno(), sys.stdout.fileno())
        os.dup2(output.fileno(), sys.stderr.fileno())
    sys.argv = ["tpr", *arguments]
    cli.main()
    sys.exit()


if __name__ == "__main__":
    _serve()
