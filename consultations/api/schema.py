"""Writes each procedure's actions, and the errors, into the OpenAPI schema."""

from typing import Any, NamedTuple

from consultations.api.cases import NEW_CASE_FIELDS
from consultations.api.errors import ERRORS
from consultations.api.shapes import Schema, schema_of
from consultations.forms.base import ActionForm
from consultations.forms.receipt import ReceiptForm
from consultations.procedure import PROCEDURES, SIDE, Action, Procedure

_CASES = "/api/v1/cases/"
_ACTIONS = _CASES + "{reference}/actions/{name}/"


class _Use(NamedTuple):
    """An action as one kind of case has it."""

    procedure: Procedure
    action: Action

    def in_words(self) -> str:
        if not self.action.stages:
            return f"By the {self.action.by}, on any case."
        return f"- `{self.procedure.kind}`: by the {self.action.by}, from {', '.join(self.action.stages)}."


def add_actions(result: Schema, **context: Any) -> Schema:
    """Replaces the one route for actions with a route for each, whose body is made from its forms."""
    paths = result["paths"]
    startable = [procedure for procedure in PROCEDURES.values() if procedure.started_by]
    submissions = [_Use(procedure, procedure.action("submit")) for procedure in startable]
    paths[_CASES]["post"]["requestBody"] = _body(submissions, is_new=True)
    generic = paths.pop(_ACTIONS)["post"]
    for name, uses in _uses_by_name().items():
        operation = generic | {
            "operationId": f"cases_{name}",
            "summary": uses[0].action.label,
            "description": "\n".join(use.in_words() for use in uses),
            "parameters": [parameter for parameter in generic["parameters"] if parameter["name"] != "name"],
            "requestBody": _body(uses, is_new=False),
        }
        paths[_ACTIONS.replace("{name}", name)] = {"post": operation}
    return result


def _uses_by_name() -> dict[str, list[_Use]]:
    """Of every action that a party can take."""
    uses: dict[str, list[_Use]] = {}
    for procedure in PROCEDURES.values():
        for action in procedure.actions:
            if action.by:
                uses.setdefault(action.name, []).append(_Use(procedure, action))
    any_procedure = next(iter(PROCEDURES.values()))
    return uses | {action.name: [_Use(any_procedure, action)] for action in SIDE}


def add_errors(result: Schema, **context: Any) -> Schema:
    text = {"type": "string"}
    result["components"]["schemas"]["Error"] = {
        "type": "object",
        "required": ["code", "detail"],
        "properties": {
            "code": {"type": "string", "enum": [error.code for error in ERRORS.values()]},
            "detail": text,
            "clause": text,
            "errors": {"type": "object", "additionalProperties": {"type": "array", "items": text}},
        },
    }
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for path, operations in result["paths"].items():
        for method, operation in operations.items():
            statuses = [400, 401, 403, 404, 429]
            if method == "post" or path.endswith("/findings/"):
                statuses.append(409)
            if "requestBody" in operation:
                statuses += [413, 415]
            errors = {
                str(status): {"description": ERRORS[status].meaning, "content": content} for status in sorted(statuses)
            }
            operation["responses"] = operation["responses"] | errors
    return result


def _body(uses: list[_Use], is_new: bool) -> Schema:
    def media_type(with_files: bool) -> Schema:
        inputs = [_input(use.procedure, use.action, is_new=is_new, with_files=with_files) for use in uses]
        return {"schema": {"anyOf": inputs}}

    return {
        "content": {
            "application/json": media_type(with_files=False),
            "multipart/form-data": media_type(with_files=True),
        }
    }


def _input(procedure: Procedure, action: Action, is_new: bool, with_files: bool) -> Schema:
    form = action.form or ActionForm
    fields = {**NEW_CASE_FIELDS, **form.base_fields} if is_new else form.base_fields
    schema = schema_of(fields, with_files)
    schema["title"] = procedure.kind if action.stages else action.name
    if is_new:
        schema["properties"]["kind"] = {"const": procedure.kind}
        schema["description"] = f"Unless it is a draft, it also needs {', '.join(getattr(form, 'needed', ()))}."
    elif form.partial:
        schema["required"] = [name for name in schema.get("required", ()) if name == "what_changed"]
        schema["description"] = "A field that is left out keeps its value."
    if is_new or action.recordable:
        schema["properties"] |= schema_of(ReceiptForm.base_fields)["properties"]
    return schema
