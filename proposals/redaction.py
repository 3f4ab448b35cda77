"""Takes redacted words out of the kinds' models, the checks, and the rules that a case brought in."""

import uuid
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from consultations.models import Case
from consultations.record.copies import erase_from_rows
from consultations.record.free_text import Eraser
from rulebook.models import Edition


def erase_copies(case: Case, eraser: Eraser) -> None:
    for rows in _rows_under(Case.objects.filter(pk=case.pk), passed=()):
        erase_from_rows(rows, eraser)
    for key in Edition.objects.filter(case=case.reference).values_list("pk", flat=True):
        edition = Edition.objects.filter(pk=key)
        if erase_from_rows(edition, eraser):
            edition.update(token=uuid.uuid4())  # so that every process drops its cached copy


def _rows_under(rows: QuerySet[Any], passed: tuple[type, ...]) -> Iterator[QuerySet[Any]]:
    """Found from the models' own keys, so that a new kind's rows cannot be forgotten."""
    for relation in rows.model._meta.get_fields(include_hidden=True):
        model = relation.related_model
        is_to_children = relation.auto_created and not relation.concrete and not relation.many_to_many
        if is_to_children and model._meta.app_label == "proposals" and model not in passed:
            children = model._default_manager.filter(**{f"{relation.field.name}__in": rows})
            yield children
            yield from _rows_under(children, passed=(*passed, model))
