"""What a page shows beside a field: whether it is optional, and the conditions for site.js to judge."""

import json
from typing import Any

from django import forms

from consultations.forms.conditions import AnyOf, When
from consultations.forms.guided import GuidedForm, can_be_left_empty
from consultations.forms.nested import Group


def is_optional(bound: forms.BoundField) -> bool:
    """Whether it can be left empty whatever else is answered. A form that is not guided makes no such claim."""
    form = bound.form
    field = bound.field
    if not isinstance(form, GuidedForm) or field.required or not can_be_left_empty(field):
        return False
    if bound.name in (*form.needed, *form.needed_when, *form.sometimes_needed):
        return False
    if isinstance(field, Group):
        return not field.has_needed_parts
    return not isinstance(field, forms.BooleanField) and form.marks_its_fields


def shown_for(bound: forms.BoundField) -> str:
    form = bound.form
    return _as_json(_for_script(form, form.condition_for(bound.name))) if isinstance(form, GuidedForm) else ""


def needed_when(bound: forms.BoundField) -> str:
    form = bound.form
    if not isinstance(form, GuidedForm) or bound.name not in form.needed_when or bound.name in form.sometimes_needed:
        return ""
    return _as_json(_for_script(form, form.needed_when[bound.name].when))


def options_shown_for(bound: forms.BoundField) -> str:
    form = bound.form
    if not isinstance(form, GuidedForm):
        return ""
    options = form.options_shown_for.get(bound.name, {})
    found = {value: _for_script(form, condition) for value, condition in options.items()}
    return _as_json({value: condition for value, condition in found.items() if condition})


def _for_script(form: GuidedForm, condition: When | None) -> dict[str, Any]:
    if isinstance(condition, AnyOf):
        alternatives = [_for_script(form, each) for each in condition.conditions]
        return {"anyOf": [each for each in alternatives if each], "values": []}
    asked = form.asked(condition.field) if condition else None
    return condition.for_script(asked) if condition and asked is not None else {}


def _as_json(value: dict[str, Any]) -> str:
    return json.dumps(value, separators=(",", ":")) if value else ""
