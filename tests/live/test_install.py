"""The demo runs outside the checkout. These need pip to reach a package index."""

import subprocess
import sys
import venv

import pytest

from tests.conftest import ROOT, unavailable
from tests.live.service import Service

pytestmark = [pytest.mark.live, pytest.mark.install]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_package(tmp_path, source):
    environment = Service(tmp_path, ["tpr"]).environment
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT], check=True)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        unavailable("A git checkout")
    venv.create(tmp_path / "venv", with_pip=True, symlinks=True)
    install = [tmp_path / "venv/bin/pip", "install", "--quiet", "--no-compile", package]
    subprocess.run(install, env=environment, check=True)
    service = Service(tmp_path, [str(tmp_path / "venv/bin/tpr")])
    try:
        service.start()
        assert "Sign in" in service.get("/")
        assert "--ink" in service.get("/static/tpr/site.css")
        assert service.api("NR", "cases/")["count"] > 5
    finally:
        assert service.stop() == 0
