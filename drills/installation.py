"""The stack that the drill breaks. Its processes restart quickly, and it has both kinds of file store."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

from drills.bucket import Bucket
from drills.forking import ForkedProcess, Forker
from drills.processes import LOOPBACK, Process, alive, eventually
from drills.relay import Relay
from drills.stack import Stack

_COPIES = {"web": 2, "deadlines": 2, "mail": 2, "validation": 1, "beat": 2}
# The first web server keeps files in the data folder. Every other process reaches the same files as a bucket.
WEB_ON_DISK = 0
WEB_ON_BUCKET = 1


class Installation(Stack):
    # What a killed process wrote still reaches the disk, so only a power cut would need it to wait for that.
    postgres_options = ("-c", "fsync=off")

    def __init__(self, on_postgres: bool) -> None:
        self.smtp = Relay()
        self.smtp.start()
        super().__init__(
            _COPIES, on_postgres, EMAIL_HOST=LOOPBACK, EMAIL_PORT=str(self.smtp.port), TPR_SWEEP_SECONDS="2"
        )
        self.files = self.folder / "data" / "files"
        self.bucket = Bucket(self.files)
        self._forkers: dict[int, Forker] = {}

    def __exit__(self, *exception: object) -> None:
        super().__exit__(*exception)
        for forker in self._forkers.values():
            forker.close()

    def own_processes(self) -> list[psutil.Process]:
        """All but PostgreSQL's and Redis's."""
        return [member for name in _COPIES for process in self.services[name] for member in process.family()]

    def is_database_up(self) -> bool:
        return all(process.running for process in self.services.get("postgres", ()))

    def pipe(self, text: str, to: str) -> None:
        """Gives the text to a `tpr` command, as a mail server would, and waits for it."""
        piped = self.folder / "piped"
        piped.write_text(text)
        command = self._forkers[WEB_ON_BUCKET].fork([to], self.folder / f"{to}.log", str(piped))
        eventually(lambda: not alive([command]), what=f"The end of tpr {to}")

    def files_beginning(self, start: bytes) -> list[Path]:
        found = []
        for path in self.files.rglob("*"):
            with suppress(FileNotFoundError, IsADirectoryError), path.open("rb") as file:
                if file.read(len(start)) == start:
                    found.append(path)
        return found

    def _service(self, name: str, copy: int) -> Process:
        like = copy if name == "web" else WEB_ON_BUCKET
        if like not in self._forkers:
            store = self.bucket.variables() if like == WEB_ON_BUCKET else {}
            self._forkers[like] = Forker(os.environ | store)
        return ForkedProcess(self._arguments(name, copy), self._log(name, copy), self._forkers[like])
