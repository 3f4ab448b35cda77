"""Runs `tpr serve` or `tpr demo` as a user would."""

import json
import os
import re
import signal
import subprocess
import sys
from datetime import UTC, datetime
from urllib.request import ProxyHandler, Request, build_opener

import psutil

from drills.processes import alive, eventually
from tests.conftest import ROOT
from tests.world import london


class Service:
    def __init__(self, folder, command=None):
        """With a `command`, that is all there is: neither this checkout nor its test clock is on the path."""
        self.folder = folder
        self.process = None
        self.tokens = {}
        self.command = command or [sys.executable, "-m", "tpr_workflow"]
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(("TPR_", "DJANGO_", "PYTHONPATH"))
        } | {"TPR_DATA_DIR": str(folder / "data"), "TPR_SWEEP_SECONDS": "2"}
        if not command:
            self.environment |= {"PYTHONPATH": str(ROOT), "DJANGO_SETTINGS_MODULE": "drills.settings"}
            self.environment["TEST_CLOCK"] = str(folder / "clock")
            (folder / "clock").write_text("0")

    def start(self, name="demo"):
        with (self.folder / "log").open("w") as log:
            command = [*self.command, name, "--port", "0"]
            self.process = subprocess.Popen(command, env=self.environment, cwd=self.folder, stdout=log, stderr=log)
        eventually(lambda: "Ctrl-C" in self.log or self.process.poll() is not None, 180)
        assert self.process.poll() is None, self.log
        self.address = re.search(r"running at (\S+)/", self.log)[1]
        return self

    def stop(self, how=signal.SIGINT):
        if self.process and self.process.poll() is None:
            self.process.send_signal(how)
            return self.process.wait(60)
        return None

    @property
    def log(self):
        return (self.folder / "log").read_text()

    @property
    def password(self):
        return re.search(r"Password: (\S+)", self.log)[1]

    def children(self, word=""):
        return [
            child for child in alive(psutil.Process(self.process.pid).children(recursive=True)) if word in child.name()
        ]

    def at(self, text):
        (self.folder / "next-clock").write_text(str((london(text) - datetime.now(UTC)).total_seconds()))
        (self.folder / "next-clock").replace(self.folder / "clock")

    def tpr(self, *arguments):
        command = [*self.command, *arguments]
        return subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True)

    def get(self, path):
        with build_opener(ProxyHandler({})).open(self.address + path) as response:
            return response.read().decode()

    def api(self, code, path, body=None):
        if code not in self.tokens:
            self.tokens[code] = self.tpr("token", f"planner@{code.lower()}.example").stdout.strip()
        headers = {"Authorization": f"Bearer {self.tokens[code]}", "Content-Type": "application/json"}
        request = Request(f"{self.address}/api/v1/{path}", None if body is None else json.dumps(body).encode(), headers)
        with build_opener(ProxyHandler({})).open(request, timeout=90) as response:
            return json.load(response)
