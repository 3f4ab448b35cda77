"""Removes a file or some words from a case's events, and records that it did so in the same chain."""

import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from consultations.models import Attachment, Audience, Event, KeptUpload, Restricted
from consultations.models.append_only import redacting
from consultations.record import copies, stray_files
from consultations.record.free_text import Eraser
from consultations.record.step import Step
from consultations.record.visibility import accesses_to
from participants.models import Organisation
from planning.audit import chain

_REDACTED_FILE = {"name": chain.MARK, "size": 0, "sha256": "", "redacted": True}


@dataclass(frozen=True)
class Redaction:
    reasons: str
    eraser: Eraser
    files: Sequence[Attachment] = ()
    # Whether the words in that event can be a copy, and are not another party's own.
    may_hold_a_copy: Callable[[Event], bool] = lambda event: True


def redact(step: Step, redaction: Redaction) -> None:
    case = step.case
    copies.overwrite_what_is_freed()
    events = list(_without_it(list(case.events.select_related("about").order_by("sequence")), redaction))
    never_had_it = {access.organisation.pk for access in accesses_to(case) if not access.only_visible(events)}
    _record(step, events, redaction)
    with redacting():
        for event in events:
            event.save(update_fields=("data", "salt", "first_digest", "redacted_in"))
    _remove_files(redaction)
    copies.erase_from_case(case, redaction.eraser)
    copies.erase_from_mail(case, redaction.eraser, never_had_it)
    transaction.on_commit(copies.empty_the_log, robust=True)


def would_change(events: Sequence[Event], redaction: Redaction) -> bool:
    return any(_erased(event, redaction) != event.data for event in events)


def _without_it(events: list[Event], redaction: Redaction) -> Iterator[Event]:
    """Those that change, as they will be."""
    for event in events:
        data = _erased(event, redaction)
        if data != event.data:
            event.first_digest = event.digest
            event.data = data
            # With the old salt and the first digest, a short secret could be found by guessing.
            event.salt = secrets.token_hex(16)
            yield event


def _erased(event: Event, redaction: Redaction) -> dict[str, Any]:
    data: dict[str, Any] = event.data
    if redaction.may_hold_a_copy(event):
        data = redaction.eraser.erased(data, code=event.code)
    if "files" in data:
        removed = {file.pk for file in redaction.files}
        data = data | {"files": [file | _REDACTED_FILE if file["id"] in removed else file for file in data["files"]]}
    return data


def _record(step: Step, events: list[Event], redaction: Redaction) -> None:
    """One event for each audience, so that nobody learns of something that they could not see."""
    by_audience: dict[tuple[str, Organisation | None], list[Restricted]] = defaultdict(list)
    for item in (*events, *redaction.files):
        is_about_someone = item.audience not in (Audience.EVERYONE, Audience.MANAGER)
        by_audience[item.audience, item.about if is_about_someone else None].append(item)
    accesses = accesses_to(step.case)
    told: set[str] = set()
    for (audience, about), items in reversed(by_audience.items()):
        changed = [item for item in items if isinstance(item, Event)]
        data = {
            "reasons": redaction.reasons,
            "file_ids": [file.pk for file in redaction.files],
            "had_trains": any(file.purpose == "schedules" for file in redaction.files),
            "events": [
                {"sequence": event.sequence, "was": event.first_digest, "now": chain.digest_of(event.sealed())}
                for event in changed
            ],
        }
        readers = [access.organisation for access in accesses if access.only_visible(items)]
        untold = [organisation for organisation in readers if organisation.pk not in told]
        told.update(organisation.pk for organisation in untold)
        act = step.record(chain.REDACTED, data, audience=audience, about=about, tell=untold)
        for event in changed:
            event.redacted_in = act.sequence


def _remove_files(redaction: Redaction) -> None:
    """The rows go with the transaction, and the stored files once it has been committed."""
    stored = []
    for file in redaction.files:
        held = KeptUpload.objects.filter(user__organisation=file.about, name=file.name)
        stored += [file.file.name, *held.values_list("file", flat=True)]
        held.delete()
        if file.name in redaction.eraser.file_names:
            redaction.eraser.changed[file.name] = chain.MARK
    Attachment.objects.filter(pk__in=[file.pk for file in redaction.files]).delete()
    if stored:
        stray_files.note(stored)
        transaction.on_commit(stray_files.remove_all, robust=True)
