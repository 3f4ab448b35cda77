"""Follows docs/adding-a-procedure.md in a copy of the repository, with the page's own code and commands."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest

from tests.conftest import ROOT

PAGE = ROOT / "docs" / "adding-a-procedure.md"
MODULE_OF_SCRIPT = {"bin/tpr": "tpr_workflow", "bin/test": "pytest"}
INSTRUCTION = re.compile(r"^(Create|Change|Run)(?: `(.+?)`)?:\n\n```\w+\n(.*?)^```$", re.MULTILINE | re.DOTALL)


class Instruction(NamedTuple):
    verb: str
    path: str
    block: str


def instructions():
    return [Instruction(*found) for found in INSTRUCTION.findall(PAGE.read_text())]


def create(file, text):
    assert not file.exists()
    file.parent.mkdir(exist_ok=True)
    file.write_text(text)


def change(file, diff):
    lines = diff.splitlines(keepends=True)
    before = "".join(line[1:] for line in lines if not line.startswith("+"))
    after = "".join(line[1:] for line in lines if not line.startswith("-"))
    text = file.read_text()
    assert text.count(f"\n{before}") == 1, f"{file.name} does not have these lines exactly once:\n{before}"
    file.write_text(text.replace(f"\n{before}", f"\n{after}"))


def run(command, checkout, data_folder):
    """With this interpreter in place of the scripts in bin/, which could install packages."""
    script, *arguments = shlex.split(command)
    own_settings = ("TPR_", "DJANGO_", "PYTEST_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(own_settings)}
    environment |= {"PYTHONPATH": str(checkout), "TPR_DATA_DIR": str(data_folder), "TPR_WALKS": "2"}
    done = subprocess.run(
        [sys.executable, "-m", MODULE_OF_SCRIPT[script], *arguments],
        cwd=checkout,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, f"{command}{done.stdout}{done.stderr}"
    return done.stdout


def follow_the_page(checkout, data_folder):
    """Gives what the commands printed."""
    printed = ""
    for verb, path, block in instructions():
        if verb == "Create":
            create(checkout / path, block)
        elif verb == "Change":
            change(checkout / path, block)
        else:
            printed += run(block, checkout, data_folder)
    return printed


def test_every_block_of_code_on_the_page_is_an_instruction():
    assert len(instructions()) == len(re.findall(r"^```\w", PAGE.read_text(), re.MULTILINE))


@pytest.mark.tour
@pytest.mark.slow
@pytest.mark.before_release
def test_following_the_page_gives_a_kind_that_runs_from_submission_to_decision(tmp_path):
    checkout = tmp_path / "checkout"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "__pycache__"))

    printed = follow_the_page(checkout, tmp_path / "data")

    assert "Create model StationClosure" in printed
    assert re.search(r"\b3 passed, \d+ deselected", printed)
    assert "Confirm replacement buses" in (checkout / "docs" / "procedures" / "station-closure.md").read_text()
