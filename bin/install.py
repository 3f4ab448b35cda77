"""Fills the checkout's private virtual environment: install.py VENV NAME..."""

import fcntl
import shutil
import subprocess
import sys
from pathlib import Path

REQUIREMENTS = Path(__file__).resolve().parent.parent / "requirements"


def install(venv: Path, names: list[str]) -> None:
    python = venv / "bin" / "python"
    if not (python.exists() and (venv / "bin" / "pip").exists()):
        for stamp in venv.glob("installed-*.txt"):
            stamp.unlink()
        for broken in venv.glob("bin/python*"):
            broken.unlink()
        if subprocess.run([sys.executable, "-m", "venv", venv]).returncode:
            sys.exit("Could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    for name in names:
        wanted, stamp = REQUIREMENTS / f"{name}.txt", venv / f"installed-{name}.txt"
        if stamp.exists() and stamp.read_bytes() == wanted.read_bytes():
            continue
        print(f"Installing requirements/{name}.txt into {venv} (needed once)...", flush=True)
        pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--require-hashes"]
        if subprocess.run([*pip, "--no-compile", "-r", wanted]).returncode:
            sys.exit("The install failed for the reason above. Run the command again to retry.")
        shutil.copyfile(wanted, stamp)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "install.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two first uses at once install once
        install(folder, sys.argv[2:])
