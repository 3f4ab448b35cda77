"""Deleting stored files. What the store will not delete now is noted, and the sweep tries again."""

import logging
from collections.abc import Iterable

from django.core.files.storage import default_storage
from django.db import DatabaseError

from consultations.models.stray_file import StrayFile
from foundation.file_store import StoreFault

_MOST_AT_ONCE = 200
log = logging.getLogger(__name__)


def note(names: Iterable[str]) -> None:
    """Leaves them to `remove_all`. It does not touch the store, so it can be called in a transaction."""
    StrayFile.objects.bulk_create([StrayFile(name=name) for name in names if name], ignore_conflicts=True)


def discard(names: Iterable[str], try_now: bool = True) -> None:
    """Call it with no lock held. It never fails, so it cannot hide how the caller's own work ended."""
    left = [name for name in names if name]
    while left and try_now and _delete(left[-1]):
        left.pop()
    try:
        note(left)
    except DatabaseError:
        log.exception("These files are left in the store, and nothing refers to them: %s", ", ".join(left))


def remove_all() -> None:
    """Stops at the first failure, so that a stalled store is waited for only once."""
    for stray in StrayFile.objects.all()[:_MOST_AT_ONCE]:
        if not _delete(stray.name):
            return
        stray.delete()


def _delete(name: str) -> bool:
    try:
        default_storage.delete(name)
    except (StoreFault, OSError) as error:
        log.warning("Could not delete the stored file %s, so it waits for the sweep: %s", name, error)
        return False
    return True
