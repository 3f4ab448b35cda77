"""Storing the files that come with an action."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.core.files import File

from consultations.models import Attachment, Audience
from consultations.record.step import Step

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
    uploads: list[File] = step.data.get(purpose, [])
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
    return [{"id": a.pk, "name": a.name, "purpose": a.purpose, "size": a.size, "sha256": a.sha256} for a in attachments]
