"""Filters that write things as planners read them."""

import secrets
from datetime import datetime
from typing import Any

from django import forms, template

from consultations import assumed, present
from consultations.forms.fields import Choices, Files
from consultations.forms.nested import Group, PartError, Rows
from consultations.models import Deadline, Event, Mail
from consultations.wording import Row, describe, show_deadline
from planning.durations import show_minutes
from planning.phrases import counted, show_date, show_instant
from planning.working_days import london_date

register = template.Library()
register.filter("counted", counted)
register.filter("day", show_date)


@register.filter
def when(instant: datetime) -> str:
    return show_instant(instant)


@register.filter
def on_day(instant: datetime) -> str:
    return show_date(london_date(instant))


@register.filter
def due(deadline: Deadline) -> str:
    return show_deadline(deadline, present.now())


@register.filter
def minutes(seconds: int | None) -> str:
    return "" if not isinstance(seconds, int) else show_minutes(seconds)


@register.filter
def style(bound: forms.BoundField) -> str:
    """Which part of forms/field.html draws a field. One with nothing to choose or fill in is not drawn."""
    field: Any = bound.field
    if bound.is_hidden:
        return "hidden"
    if isinstance(field, Rows):
        return "rows"
    if isinstance(field, Group):
        return "group" if field.parts else ""
    if isinstance(field, Files):
        return "files"
    if isinstance(field.widget, forms.RadioSelect | forms.CheckboxSelectMultiple):
        return "" if isinstance(field, Choices) and not field.choices and not field.required else "options"
    return "tick" if isinstance(field, forms.BooleanField) else "input"


@register.filter
def has_part_errors(bound: forms.BoundField) -> bool:
    """Those are shown beside their own parts."""
    return any(isinstance(error, PartError) for error in bound.errors.as_data())


@register.filter
def shown_for(bound: forms.BoundField) -> str:
    return str(getattr(bound.form, "shown_for", {}).get(bound.name, ""))


@register.filter
def is_long(bound: forms.BoundField) -> bool:
    return (getattr(bound.field, "max_length", None) or 0) > 200


@register.filter
def rows(event: Event) -> list[Row]:
    return describe(event).rows


@register.filter
def lead(mail: Mail) -> str:
    """Its subject, without the reference and title of its case."""
    case = mail.case
    return mail.subject.removeprefix(f"[{case.reference}] ").removesuffix(f": {case.title}") if case else mail.subject


@register.simple_tag
def explanation_id() -> str:
    """Random, because parts of a page are drawn apart and put together in the browser."""
    return f"explanation-{secrets.token_hex(4)}"


@register.simple_tag
def assumed_explained(why: str = "", fixed: bool = False) -> str:
    return assumed.explanation(why=why, is_setting=not fixed)
