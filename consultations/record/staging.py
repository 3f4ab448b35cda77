"""Keeps the file store out of an action's transaction, so that a slow store never holds a lock.

Uploads are stored before the transaction. If it turns out to need more, such as a file that an effect writes or an
earlier one that a form reads, it is undone, the store is visited, and it runs again.
"""

import hashlib
import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import DatabaseError

from consultations.models import Attachment
from consultations.models.attachment import storage_name
from consultations.record import stray_files
from consultations.refusals import OutOfTurn, Unavailable
from foundation.file_store import StoreFault, StoreUnreachable

Result = TypeVar("Result")
_MOST_RUNS = 6
current: ContextVar["Staging | None"] = ContextVar("staging", default=None)
log = logging.getLogger(__name__)


class _NotAtHand(BaseException):
    """Undoes the transaction. It is no `Exception`, so that nothing on the way mistakes it for a fault."""

    def __init__(self, visit_the_store: Callable[[], None]) -> None:
        self.visit_the_store = visit_the_store


class Staging:
    """The files of one action."""

    def __init__(self) -> None:
        # The names in the store, by the digest of the content. Two attachments never share one.
        self._stored: dict[str, list[str]] = defaultdict(list)
        self._taken: Counter[str] = Counter()
        self._fetched: dict[int, bytes] = {}
        self._has_stalled = False
        self.attached: list[Attachment] = []

    def store(self, uploads: Iterable[File]) -> None:
        for upload in uploads:
            name = storage_name(Attachment(), "")
            self._stored[digest_of(upload)].append(name)  # first, since a write that timed out may still arrive
            try:
                default_storage.save(name, File(upload))
            except StoreUnreachable:
                self._has_stalled = True
                raise

    def take(self, uploads: Sequence[File]) -> list[tuple[str, str]]:
        """The digest and the stored name of each."""
        found = []
        lacking = []
        for upload in uploads:
            digest = digest_of(upload)
            if unused := self._stored[digest][self._taken[digest] :]:
                found.append((digest, unused[0]))
                self._taken[digest] += 1
            else:
                lacking.append(upload)
        if lacking:
            raise _NotAtHand(partial(self.store, lacking))
        return found

    def contents_of(self, attachments: Sequence[Attachment]) -> list[bytes]:
        if lacking := [attachment for attachment in attachments if attachment.pk not in self._fetched]:
            raise _NotAtHand(partial(self._fetch, lacking))
        return [self._fetched[attachment.pk] for attachment in attachments]

    def run(self, change: Callable[[], Result]) -> Result:
        for _ in range(_MOST_RUNS):
            self._taken.clear()
            token = current.set(self)
            try:
                return change()
            except _NotAtHand as missing:
                visit_the_store = missing.visit_the_store
            finally:
                current.reset(token)
            visit_the_store()
        raise OutOfTurn("The case's files kept changing while this was being recorded. Send it again.")

    def clear_away(self) -> None:
        """The database says which files are in use, because a commit can succeed and still be reported as failed."""
        names = {name for same_content in self._stored.values() for name in same_content}
        if not names:
            return
        rows = Attachment.objects.filter(pk__in=[attachment.pk for attachment in self.attached])
        with suppress(DatabaseError):  # then they stay, which is better than losing evidence
            in_use = set(rows.values_list("file", flat=True))
            stray_files.discard(names - in_use, try_now=not self._has_stalled)

    def _fetch(self, attachments: Iterable[Attachment]) -> None:
        for attachment in attachments:
            self._fetched[attachment.pk] = attachment.read()


def with_files(uploads: Iterable[File], change: Callable[[], Result]) -> Result:
    """Stores the uploads, and runs `change`, which opens the transaction. What it did not attach is then deleted."""
    staging = Staging()
    try:
        staging.store(uploads)
        return staging.run(change)
    except StoreFault as fault:
        log.exception("An action could not store or read its files")
        raise Unavailable(str(fault)) from fault
    finally:
        staging.clear_away()


def digest_of(upload: File) -> str:
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    return digest.hexdigest()
