"""The JSON that a form takes: as a schema for OpenAPI, and as a check before the form reads it."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from jsonschema import Draft202012Validator
from rest_framework.exceptions import ValidationError

from consultations.forms.fields import Choices, Day, Files, Instant, Minutes, Seconds, YesNo
from consultations.forms.nested import Group, Rows
from planning.errors import quoted

Schema = dict[str, Any]
_TYPES_IN_WORDS = {
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "array": "a list",
    "object": "an object",
}


def schema_of(fields: Mapping[str, forms.Field], with_files: bool = False) -> Schema:
    chosen = {name: field for name, field in fields.items() if with_files or not isinstance(field, Files)}
    properties = {name: _typed(field) | _described(field) for name, field in chosen.items()}
    schema: Schema = {"type": "object", "properties": properties, "additionalProperties": False}
    if required := [name for name, field in chosen.items() if field.required]:
        schema["required"] = required
    return schema


def _described(field: forms.Field) -> Schema:
    words = {"title": str(field.label or ""), "description": str(field.help_text)}
    return {key: text for key, text in words.items() if text}


def _typed(field: forms.Field) -> Schema:
    if own := getattr(field, "json_schema", None):
        return dict(own)
    if isinstance(field, Rows):
        return {"type": "array", "items": schema_of(field.row.base_fields), "maxItems": field.most}
    if isinstance(field, Group) and field.parts:
        return schema_of(field.parts)
    if isinstance(field, Group):  # its parts depend on the case
        return {"type": "object", "additionalProperties": {"type": ["string", "number"]}}
    if isinstance(field, Files):
        return {"type": "array", "items": {"type": "string", "format": "binary"}}
    if isinstance(field, Choices):
        return {"type": "array", "items": {"type": ["string", "integer"]}}
    if isinstance(field, YesNo | forms.BooleanField):
        return {"type": "boolean"}
    if isinstance(field, forms.IntegerField):
        return {"type": "integer"}
    if isinstance(field, Minutes | Seconds):
        return {"type": ["string", "number"]}
    if isinstance(field, Day | Instant):
        return {"type": "string", "format": "date" if isinstance(field, Day) else "date-time"}
    # Choices that come from the database are not listed.
    if isinstance(field, forms.ChoiceField) and isinstance(field.choices, list) and field.choices:
        return {"type": ["string", "integer"], "enum": [key for key, _ in field.choices]}
    return {"type": ["string", "integer"]} if isinstance(field, forms.ChoiceField) else {"type": "string"}


def as_form_input(body: Any, files: Mapping[str, Any], fields: Mapping[str, forms.Field]) -> dict[str, Any]:
    """The request's data for a form, once every key is known and every value is of the right type."""
    schema = schema_of(fields)
    data = _without_nulls(_from_parts(body, files, schema) if isinstance(body, QueryDict) else body)
    errors: dict[str, list[str]] = {}
    file_fields = {name for name, field in fields.items() if isinstance(field, Files)}
    for name, message in _misfits(data, schema, file_fields):
        errors.setdefault(name, []).append(message)
    for name in files:
        if not isinstance(fields.get(name), Files):
            errors[name[:40]] = ["This field does not take a file."]
    if errors:
        raise ValidationError(errors)
    return dict(data)


def _misfits(data: Any, schema: Schema, file_fields: set[str]) -> Iterator[tuple[str, str]]:
    """Only types and keys are judged here. The form has better words for everything else."""
    for error in Draft202012Validator(schema).iter_errors(data):
        path = error.json_path.removeprefix("$").removeprefix(".")
        if error.validator == "type":
            allowed: Any = error.validator_value
            usual_type = allowed if isinstance(allowed, str) else allowed[0]
            yield path or "body", f"It must be {_TYPES_IN_WORDS[usual_type]}."
        elif error.validator == "additionalProperties":
            known: Any = error.schema["properties"]
            given: Any = error.instance
            for key in (key for key in given if key not in known):
                advice = "Send files as multipart/form-data." if key in file_fields else f"Use {', '.join(known)}."
                yield ".".join(filter(None, [path, quoted(key).strip("'")])), f"This field is not known here. {advice}"


def _from_parts(body: QueryDict, files: Mapping[str, Any], schema: Schema) -> dict[str, Any]:
    """In multipart data a list of codes is repeated parts, and anything else that is not text is a JSON part."""
    data: dict[str, Any] = {}
    for name in (name for name in body if name not in files):
        shape = schema["properties"].get(name, {"type": "string"})
        text = str(body[name])
        if shape["type"] == "array" and not text.startswith("["):
            data[name] = body.getlist(name)
        elif "string" in shape["type"]:
            data[name] = text
        else:
            try:
                data[name] = json.loads(text.lower() if shape["type"] == "boolean" else text)
            except (ValueError, RecursionError):
                data[name] = text
    return data


def _without_nulls(value: Any, depth: int = 0) -> Any:
    if depth > 8:
        raise ValidationError({"body": ["It is nested too deeply."]})
    if isinstance(value, dict):
        return {key: _without_nulls(item, depth + 1) for key, item in value.items() if item is not None}
    return [_without_nulls(item, depth + 1) for item in value] if isinstance(value, list) else value
