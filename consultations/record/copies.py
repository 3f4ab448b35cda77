"""Takes redacted words out of the copies that are kept outside a case's events."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from django.db import connection, models
from django.db.models import Q, QuerySet
from django.template.defaultfilters import linebreaksbr
from django.utils.html import escape

from consultations.models import Case, Mail
from consultations.record import search
from consultations.record.free_text import DISTINCTIVE, Eraser
from planning.audit.chain import MARK

# Erases an app's own copies of what a case says.
Keeper = Callable[[Case, Eraser], None]
KEEPERS: list[Keeper] = []
_WAIT_FOR_READERS_MS = 2000


def register_keeper(keeper: Keeper) -> None:
    """For an app's `AppConfig.ready`."""
    if keeper not in KEEPERS:
        KEEPERS.append(keeper)


def erase_from_case(case: Case, eraser: Eraser) -> None:
    """The caller saves the case."""
    case.content = eraser.erased(case.content)
    case.facts = eraser.erased(case.facts)
    case.title = _fitted(eraser.erased(case.title, keys=("title",)), Case._meta.get_field("title"))
    for keeper in KEEPERS:
        keeper(case, eraser)
    if search.is_indexed(case):
        search.index(case)


def erase_from_rows(rows: QuerySet[Any], eraser: Eraser) -> bool:
    """Whether any of them changed."""
    kinds = (models.CharField, models.TextField, models.JSONField)
    fields = [field for field in rows.model._meta.concrete_fields if isinstance(field, kinds)]
    has_changed = False
    for row in rows.values("pk", *(field.name for field in fields)) if fields else ():
        erased = {field: eraser.erased(row[field.name], keys=(field.name,)) for field in fields}
        changes = {field.name: _fitted(value, field) for field, value in erased.items() if value != row[field.name]}
        if changes:
            rows.model._default_manager.filter(pk=row["pk"]).update(**changes)
            has_changed = True
    return has_changed


def erase_from_mail(case: Case, eraser: Eraser, never_had_it: set[str]) -> None:
    """Mail that is kept, waiting or held, and the digests that mention the case.

    The same words in mail to an organisation that `never_had_it` are not a copy.
    """
    changes = eraser.changed | {phrase: MARK for phrase in eraser.phrases if len(phrase) >= DISTINCTIVE}
    longest_first = sorted(changes.items(), key=lambda change: len(change[0]), reverse=True)
    mails = Mail.objects.filter(Q(case=case) | Q(case=None, text__contains=case.reference))
    for mail in mails.exclude(organisation__in=never_had_it).values("pk", "subject", "text", "html"):
        stored = {"subject": mail["subject"], "text": mail["text"], "html": mail["html"]}
        erased = stored
        for old, new in longest_first:
            erased = {name: _replaced(text, old, new, is_html=name == "html") for name, text in erased.items()}
        if erased != stored:
            erased["subject"] = _fitted(erased["subject"], Mail._meta.get_field("subject"))
            Mail.objects.filter(pk=mail["pk"]).update(**erased)


def overwrite_what_is_freed() -> None:
    """Otherwise SQLite may leave the old words in the unused parts of its file."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA secure_delete=ON")


def empty_the_log() -> None:
    """SQLite's write-ahead log holds earlier copies of pages. A long reader, such as a backup, is not waited for."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout={_WAIT_FOR_READERS_MS}")
        try:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        finally:
            cursor.execute(f"PRAGMA busy_timeout={usual}")


def _replaced(text: str, old: str, new: str, *, is_html: bool) -> str:
    for old_form, new_form in zip(_forms_of(old, is_html), _forms_of(new, is_html), strict=True):
        pattern = re.escape(old_form)
        if len(old) < DISTINCTIVE:  # only as the whole of a value, so that no date or outcome is touched
            pattern = rf"(?:^|(?<=: )|(?<=>)){pattern}(?=$|<)"
        text = new_form.join(re.split(pattern, text, flags=re.MULTILINE))
    return text


def _forms_of(text: str, is_html: bool) -> Iterator[str]:
    if is_html:
        yield linebreaksbr(text, autoescape=True)
        yield escape(text)
    else:
        yield text
        yield " ".join(text.split())


def _fitted(value: Any, field: Any) -> Any:
    """The mark can be longer than what it replaces."""
    return value[: field.max_length] if field.max_length else value
