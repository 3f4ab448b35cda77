"""Writes each procedure's actions, and the errors, into the OpenAPI schema."""

from typing import Any

from consultations.api.cases import NEW_CASE_FIELDS
from consultations.api.errors import ERRORS
from consultations.api.shapes import Schema, schema_of
from consultations.forms.base import ActionForm
from consultations.forms.receipt import ReceiptForm
from consultations.procedure import PROCEDURES, SIDE, Action, Procedure

_CASES = "/api/v1/cases/"
_ACTIONS = _CASES + "{reference}/actions/{name}/"


def add_actions(result: Schema, **context: Any) -> Schema:
    paths, kinds = result["paths"], list(PROCEDURES.values())
    new = [(kind, kind.action("submit")) for kind in kinds if kind.started_by]
    paths[_CASES]["post"]["requestBody"] = _body(new, is_new=True)
    generic = paths.pop(_ACTIONS)["post"]
    by_name: dict[str, list[tuple[Procedure, Action]]] = {}
    for kind in kinds:
        for action in kind.actions:
            if action.by:
                by_name.setdefault(action.name, []).append((kind, action))
    by_name |= {action.name: [(kinds[0], action)] for action in SIDE}
    for name, uses in by_name.items():
        operation = generic | {
            "operationId": f"cases_{name}",
            "summary": uses[0][1].label,
            "description": "\n".join(
                f"- `{k.kind}`: by the {a.by}, from {', '.join(a.stages)}."
                if a.stages
                else f"By the {a.by}, on any case."
                for k, a in uses
            ),
            "parameters": [parameter for parameter in generic["parameters"] if parameter["name"] != "name"],
            "requestBody": _body(uses, is_new=False),
        }
        paths[_ACTIONS.replace("{name}", name)] = {"post": operation}
    return result


def add_errors(result: Schema, **context: Any) -> Schema:
    text = {"type": "string"}
    result["components"]["schemas"]["Error"] = {
        "type": "object",
        "required": ["code", "detail"],
        "properties": {
            "code": {"type": "string", "enum": [code for code, _ in ERRORS.values()]},
            "detail": text,
            "clause": text,
            "errors": {"type": "object", "additionalProperties": {"type": "array", "items": text}},
        },
    }
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for path, operations in result["paths"].items():
        for method, operation in operations.items():
            statuses = [400, 401, 403, 404, 429]
            statuses += [409] * (method == "post" or path.endswith("/findings/")) + [413, 415] * (
                "requestBody" in operation
            )
            errors = {str(k): {"description": ERRORS[k][1], "content": content} for k in sorted(statuses)}
            operation["responses"] = operation["responses"] | errors
    return result


def _body(uses: list[tuple[Procedure, Action]], is_new: bool) -> Schema:
    media = {"application/json": False, "multipart/form-data": True}
    return {
        "content": {
            name: {"schema": {"anyOf": [_input(*use, is_new, with_files) for use in uses]}}
            for name, with_files in media.items()
        }
    }


def _input(kind: Procedure, action: Action, is_new: bool, with_files: bool) -> Schema:
    form = action.form or ActionForm
    schema = schema_of({**(NEW_CASE_FIELDS if is_new else {}), **form.base_fields}, with_files)
    schema["title"] = kind.kind if action.stages else action.name
    if is_new:
        schema["properties"]["kind"] = {"const": kind.kind}
        schema["description"] = f"Unless it is a draft, it also needs {', '.join(getattr(form, 'needed', ()))}."
    elif form.partial:
        schema["required"] = [name for name in schema.get("required", ()) if name == "what_changed"]
        schema["description"] = "A field that is left out keeps its value."
    if is_new or action.recordable:
        schema["properties"] |= schema_of(ReceiptForm.base_fields)["properties"]
    return schema
