"""Every pinned requirement installs with no compiler, on each platform that the README names."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT, unavailable


@pytest.mark.install
@pytest.mark.slow
@pytest.mark.parametrize(
    "platform", ["x86_64-apple-darwin", "aarch64-apple-darwin", "x86_64-manylinux_2_28", "aarch64-manylinux_2_28"]
)
def test_a_dry_run_finds_a_wheel_for_every_pin(platform, tmp_path):
    if not (uv := shutil.which("uv", path=Path(sys.executable).parent)):
        unavailable("uv")
    command = [uv, "pip", "install", "--dry-run", "--native-tls", "--only-binary=:all:", f"--target={tmp_path}"]
    wanted = [f"--python-platform={platform}", "--python-version=3.11", "-r", "requirements/run.txt"]
    result = subprocess.run([*command, *wanted], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "+ cryptography==" in result.stderr
