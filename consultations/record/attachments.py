"""Storing the files that come with an action."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.core.files import File

from consultations.models import Attachment, Audience
from consultations.record import staging
from consultations.record.step import Step

_direct: ContextVar[staging.Staging] = ContextVar("direct")


@contextmanager
def removed_on_failure() -> Iterator[None]:
    """For a step taken outside the engine, whose files are stored as it goes. Put it around the transaction."""
    files = staging.Staging()
    token = _direct.set(files)
    try:
        yield
    except BaseException:
        files.attached.clear()
        files.clear_away()
        raise
    finally:
        _direct.reset(token)


def store(step: Step, purpose: str, audience: Audience, in_proposal: bool = False) -> list[Attachment]:
    """Stores the files of the step's form field `purpose`."""
    return store_files(step, uploads_of(step, purpose), purpose=purpose, audience=audience, in_proposal=in_proposal)


def uploads_of(step: Step, field: str) -> list[File]:
    """The files that came in one field of the step's form, or none if the form lacks that field."""
    return list(step.data.get(field, ()))


def store_files(
    step: Step, uploads: Iterable[File], *, purpose: str, audience: Audience, in_proposal: bool = False
) -> list[Attachment]:
    uploads = list(uploads)
    if not uploads:
        return []
    files = staging.current.get()
    if files is None:
        files = _direct.get()
        files.store(uploads)
    stored = [
        Attachment.objects.create(
            case=step.case,
            purpose=purpose,
            in_proposal=in_proposal,
            audience=audience,
            about=step.party,
            name=upload.name or "file",
            size=upload.size,
            sha256=digest,
            file=stored_name,
        )
        for upload, (digest, stored_name) in zip(uploads, files.take(uploads), strict=True)
    ]
    files.attached += stored
    return stored


def contents_of(attachments: Sequence[Attachment]) -> list[bytes]:
    """The way to read stored files in a form or an effect, since it never reads while the case is locked."""
    files = staging.current.get()
    return files.contents_of(attachments) if files else [attachment.read() for attachment in attachments]


def listed(attachments: Iterable[Attachment]) -> list[dict[str, Any]]:
    """For an event's data, so that the hash chain covers the files too."""
    return [
        {"id": file.pk, "name": file.name, "purpose": file.purpose, "size": file.size, "sha256": file.sha256}
        for file in attachments
    ]
