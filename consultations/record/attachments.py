"""Storing the files that come with an action."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.core.files import File

from consultations.models import Attachment, Audience
from consultations.record.step import Step

# The files stored since `removed_on_failure` began.
_written: ContextVar[list[Attachment]] = ContextVar("written")


@contextmanager
def removed_on_failure() -> Iterator[None]:
    """A database rollback does not reach the file store, so this does."""
    written: list[Attachment] = []
    token = _written.set(written)
    try:
        yield
    except BaseException:
        for attachment in written:
            attachment.file.delete(save=False)
        raise
    finally:
        _written.reset(token)


def store(step: Step, purpose: str, audience: Audience, in_proposal: bool = False) -> list[Attachment]:
    """Stores the files of the step's form field `purpose`."""
    return store_files(step, uploads_of(step, purpose), purpose=purpose, audience=audience, in_proposal=in_proposal)


def uploads_of(step: Step, field: str) -> list[File]:
    """The files that came in one field of the step's form, or none if the form lacks that field."""
    return list(step.data.get(field, ()))


def store_files(
    step: Step, uploads: Iterable[File], *, purpose: str, audience: Audience, in_proposal: bool = False
) -> list[Attachment]:
    stored = []
    for upload in uploads:
        digest = hashlib.sha256()
        for chunk in upload.chunks():
            digest.update(chunk)
        attachment = Attachment(
            case=step.case,
            purpose=purpose,
            in_proposal=in_proposal,
            audience=audience,
            about=step.party,
            name=upload.name or "file",
            size=upload.size,
            sha256=digest.hexdigest(),
        )
        attachment.file.save("file", File(upload), save=False)
        _written.get().append(attachment)
        attachment.save()
        stored.append(attachment)
    return stored


def listed(attachments: Iterable[Attachment]) -> list[dict[str, Any]]:
    """For an event's data, so that the hash chain covers the files too."""
    return [
        {"id": file.pk, "name": file.name, "purpose": file.purpose, "size": file.size, "sha256": file.sha256}
        for file in attachments
    ]
