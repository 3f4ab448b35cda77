"""Filters that write things as planners read them."""

import secrets
from datetime import datetime
from typing import Any

from django import forms, template
from django.forms.utils import flatatt
from django.http import HttpRequest
from django.template.defaulttags import CsrfTokenNode
from django.template.loader import render_to_string
from django.utils.html import format_html_join
from django.utils.safestring import mark_safe

from consultations.cases import unseen
from consultations.clocks import assumed
from consultations.forms import marks
from consultations.forms.fields import Choices, Files
from consultations.forms.guided import GuidedForm
from consultations.forms.nested import Group, PartError, Rows
from consultations.models import Case, Deadline, Event, Mail
from consultations.pages.sending import claims, keys
from consultations.pages.sending.giving_back import given_back
from consultations.record.visibility import Access
from consultations.record.wording import Row, describe, show_deadline
from foundation import current_time
from planning.dates.working_days import london_date
from planning.durations import show_minutes
from planning.phrases import counted, show_date, show_instant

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
    return show_deadline(deadline, current_time.now())


@register.filter
def minutes(seconds: int | None) -> str:
    return show_minutes(seconds) if isinstance(seconds, int) else ""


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
        has_nothing_to_tick = isinstance(field, Choices) and not field.choices and not field.required
        return "" if has_nothing_to_tick else "options"
    return "tick" if isinstance(field, forms.BooleanField) else "input"


@register.filter
def has_part_errors(bound: forms.BoundField) -> bool:
    """Those are shown beside their own parts."""
    return any(isinstance(error, PartError) for error in bound.errors.as_data())


@register.filter
def own_errors(bound: forms.BoundField) -> list[str]:
    if not has_part_errors(bound):
        return list(map(str, bound.errors))
    return [text for error in bound.errors.as_data() if not isinstance(error, PartError) for text in error.messages]


@register.filter
def shown_for(bound: forms.BoundField) -> str:
    return marks.shown_for(bound)


@register.filter
def only_if(bound: forms.BoundField) -> str:
    return bound.form.only_if(bound.name) if isinstance(bound.form, GuidedForm) else ""


@register.filter
def field_attributes(bound: forms.BoundField) -> str:
    """The field's anchor, and its conditions for site.js."""
    attributes = {
        "id": f"field-{bound.html_name}",
        "data-shown-for": shown_for(bound),
        "data-options-shown-for": marks.options_shown_for(bound),
    }
    return flatatt({name: value for name, value in attributes.items() if value})


@register.filter
def marked_label(bound: forms.BoundField) -> str:
    """The label and "(optional)". Where that depends on another answer, site.js shows it."""
    needed_when = marks.needed_when(bound)
    if not needed_when and not marks.is_optional(bound):
        return str(bound.label)
    drawn = render_to_string("forms/optional_label.html", {"label": bound.label, "needed_when": needed_when})
    return mark_safe(drawn.strip())  # the template has escaped it


@register.filter
def is_long(bound: forms.BoundField) -> bool:
    return (getattr(bound.field, "max_length", None) or 0) > 200


@register.filter
def rows(event: Event) -> list[Row]:
    return describe(event).rows


@register.filter
def lead(mail: Mail) -> str:
    """Its subject, without the reference and title of its case."""
    if mail.case is None:
        return mail.subject
    return mail.subject.removeprefix(f"[{mail.case.reference}] ").removesuffix(f": {mail.case.title}")


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Django's tag, with the key by which a form acts once. Every form needs this tag, so none can lack a key."""
    token = mark_safe(CsrfTokenNode().render(context))  # Django has escaped it
    request = getattr(context, "request", None)
    if request is None or not request.user.is_authenticated:
        return token
    hidden = {keys.FORM_KEY: context.get(keys.FORM_KEY) or keys.new_key(request.user)}
    if given_back(request):
        hidden[claims.ON_PURPOSE] = "yes"
    return token + format_html_join("", '<input type="hidden" name="{}" value="{}">', hidden.items())


@register.simple_tag(takes_context=True)
def last_seen(context: template.Context, case: Case) -> int:
    """For a hidden field of that name, by which an action learns what its page showed."""
    return unseen.last_seen(Access(case, context["user"].organisation))


@register.filter
def to_post_to(request: HttpRequest) -> str:
    return keys.address_to_post_to(request)


@register.simple_tag
def explanation_id() -> str:
    """Random, because parts of a page are drawn apart and put together in the browser."""
    return f"explanation-{secrets.token_hex(4)}"


@register.simple_tag
def assumed_explained(why: str = "", fixed: bool = False) -> str:
    return assumed.explanation(why=why, is_setting=not fixed)


@register.simple_tag
def assumed_period() -> str:
    return assumed.PERIOD
