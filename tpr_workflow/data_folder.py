"""Where an installation keeps its state: $TPR_DATA_DIR, or a folder in the user's home."""

import os
import secrets
import stat
import sys
import tempfile
import warnings
from pathlib import Path

from planning.errors import InputError

DATABASE = "tpr.sqlite3"
DEMO_PASSWORD = "demo-password"
ADDRESS = "address"
SECRET_KEY = "secret-key"
FILES = "files"


def default(demo: bool = False) -> Path:
    home = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return home / "tpr-workflow" / ("demo" if demo else "data")


def prepare(demo: bool = False) -> Path:
    folder = Path(os.environ.get("TPR_DATA_DIR") or default(demo)).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot use {folder} as the data folder: {error.strerror}. Set TPR_DATA_DIR.") from error
    # The folder itself is left as it is, since it may hold other people's things.
    keep_database_private(folder / DATABASE)
    for name in (SECRET_KEY, DEMO_PASSWORD, FILES):
        _keep_private(folder / name)
    return folder


def keep_database_private(database: Path) -> None:
    for ending in ("", "-wal", "-shm", "-journal"):
        _keep_private(Path(f"{database.resolve()}{ending}"))


def _keep_private(path: Path) -> None:
    """Leaves to its owner alone whatever is open to everyone. What is shared with a group only was meant to be."""
    try:
        mode = path.stat().st_mode
        if mode & stat.S_IRWXO:
            path.chmod(mode & stat.S_IRWXU)
    except FileNotFoundError:
        return
    except OSError as error:
        warnings.warn(f"{path} could not be made private: {error.strerror}.", stacklevel=1)


def use_existing() -> None:
    """Chooses the demo's folder where it is the only one, and refuses where there is none."""
    if os.environ.get("DATABASE_URL"):
        return
    chosen = os.environ.get("TPR_DATA_DIR")
    for folder in [Path(chosen).expanduser()] if chosen else [default(), default(demo=True)]:
        if (folder / DATABASE).exists():
            if not chosen and is_demo(folder):
                print(f"Using the demo in {folder}.", file=sys.stderr)
            os.environ["TPR_DATA_DIR"] = str(folder)
            return
    raise InputError(f"There is no installation in {chosen or default()}. Run `tpr serve` or `tpr demo` first.")


def is_demo(folder: Path) -> bool:
    return (folder / DEMO_PASSWORD).exists()


def secret(folder: Path, name: str, length: int) -> str:
    """A generated secret that only its owner can read. Processes that start together get the same one."""
    path = folder / name
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_hex(length // 2))
            draft.flush()
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text()
    return path.read_text()


def last_address(folder: Path) -> str:
    """Where the server last ran, for links in mail that a separate `tpr sweep` writes."""
    path = folder / ADDRESS
    return path.read_text() if path.exists() else "http://127.0.0.1:8000"
