"""Uploaded files in the data folder, and what users are told when any store fails."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler

from foundation import alarms, disk_space
from foundation.safe_errors import SafeError

DISK_IS_FULL = "The service's disk is full, so nothing was stored. Tell your administrator, then send it again."
NOT_STORED = "The file store is not working, so nothing was stored. Try again shortly, or send it without its files."
NOT_READ = "The file store is not working, so a file could not be read. Nothing was changed. Try again shortly."
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_POSTGRESQL_DISK_FULL = "53100"


class StoreFault(SafeError):
    """The store is full, stalled or out of reach. It is the trouble of one request, which can be sent again."""


class StoreUnreachable(StoreFault):
    """Asking it anything more just now would be another wait."""


def is_disk_full(error: BaseException | None) -> bool:
    """Whether a file or the database could not be written for want of room."""
    if isinstance(error, OSError):
        return error.errno in _NO_ROOM
    from_driver = error.__cause__ if error else None
    if getattr(from_driver, "sqlite_errorname", "") == "SQLITE_FULL":
        return True
    return getattr(from_driver, "sqlstate", "") == _POSTGRESQL_DISK_FULL


class DiskStore(FileSystemStorage):
    """A file is stored whole, or leaves nothing behind."""

    def _save(self, name: str, content: File) -> str:
        folder = Path(self.location)
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not disk_space.has_room_for(content.size, folder):
                raise StoreFault(DISK_IS_FULL)
            stored: str = super()._save(name, content)  # type: ignore[misc]
        except OSError as error:
            with suppress(OSError):
                self.delete(name)
            raise StoreFault(DISK_IS_FULL if is_disk_full(error) else NOT_STORED) from error
        return stored


class ArrivingUpload(TemporaryFileUploadHandler):
    """Django's own handler leaves the part of an upload that did not fit until Python next collects its garbage."""

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        with self._removed_on_failure():
            super().receive_data_chunk(raw_data, start)

    def file_complete(self, file_size: int) -> UploadedFile | None:
        with self._removed_on_failure():
            return super().file_complete(file_size)

    @contextmanager
    def _removed_on_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            with suppress(OSError):  # closing deletes it, even if the rest cannot be written
                self.file.close()
            raise


def _alarm() -> alarms.Alarm | None:
    problems = disk_space.problems(settings.DATA_DIR)
    if not problems:
        return None
    return alarms.Alarm(problem=" ".join(problems), advice="What you send may be refused. Tell your administrator.")


alarms.register("disk", _alarm)
