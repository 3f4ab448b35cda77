"""How much room a folder's disk has left, and whether it takes a write."""

import shutil
import tempfile
from pathlib import Path

_MB = 1024 * 1024
# Each is a size, or a share of the disk if that is less.
_ALARM_BYTES = 500 * _MB
_ALARM_SHARE = 0.1
_RESERVE_BYTES = 100 * _MB
_RESERVE_SHARE = 0.02


def is_nearly_full(folder: Path) -> bool:
    disk = shutil.disk_usage(folder)
    return disk.free < min(_ALARM_BYTES, disk.total * _ALARM_SHARE)


def has_room_for(size: int, folder: Path) -> bool:
    """An upload may not take the last of the disk, which the database needs to record anything."""
    disk = shutil.disk_usage(folder)
    return disk.free - size >= min(_RESERVE_BYTES, disk.total * _RESERVE_SHARE)


def can_be_written(folder: Path) -> bool:
    try:
        with tempfile.TemporaryFile(dir=folder) as trial:
            trial.write(bytes(8192))
    except OSError:
        return False
    return True


def problems(data_folder: Path) -> list[str]:
    """With the data folder, and with the one in which uploads wait as they arrive."""
    found = []
    if not can_be_written(data_folder):
        found.append("The data folder cannot be written.")
    elif is_nearly_full(data_folder):
        found.append("The data folder's disk is nearly full.")
    if not _takes_temporary_files():
        found.append("The folder for temporary files cannot be written.")
    return found


def _takes_temporary_files() -> bool:
    try:
        return can_be_written(Path(tempfile.gettempdir()))
    except FileNotFoundError:  # Python found no folder that it could use
        return False
