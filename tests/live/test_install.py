"""The demo runs outside the checkout. These need pip to reach a package index."""

import subprocess
import sys
import venv

import pytest

from tests.conftest import ROOT
from tests.live.service import Service

pytestmark = [pytest.mark.live, pytest.mark.install]


@pytest.mark.slow
@pytest.mark.before_release
def test_the_package_installs_from_git_and_the_demo_runs_from_its_wheel(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "venv", symlinks=True)
    install = [sys.executable, "-m", "pip", "--python", tmp_path / "venv/bin/python", "install", "-q", "--no-compile"]
    subprocess.run([*install, wheel], env=Service(tmp_path, ["tpr"]).environment, check=True)
    if (ROOT / ".git").exists():
        subprocess.run([*install, "--no-deps", f"--target={tmp_path}/git", f"git+{ROOT.as_uri()}"], check=True)
        assert (tmp_path / "git/tpr_workflow/templates/base.html").exists()
    service = Service(tmp_path, [str(tmp_path / "venv/bin/tpr")])
    try:
        service.start()
        assert "Sign in" in service.get("/")
        assert "--ink" in service.get("/static/tpr/site.css")
        assert service.api("NR", "cases/")["count"] > 5
    finally:
        assert service.stop() == 0
