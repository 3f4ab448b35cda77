"""Writes each procedure's actions and their input into the OpenAPI schema."""

from typing import Any

from consultations.api.shapes import Schema, schema_of
from consultations.api.views import NEW_CASE_FIELDS
from consultations.forms.base import ActionForm
from consultations.forms.receipt import ReceiptForm
from consultations.procedure import PROCEDURES, Action, Procedure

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
    for name, uses in by_name.items():
        operation = generic | {
            "operationId": f"cases_{name}",
            "summary": uses[0][1].label,
            "description": "\n".join(f"- `{k.kind}`: by the {a.by}, from {', '.join(a.stages)}." for k, a in uses),
            "parameters": [parameter for parameter in generic["parameters"] if parameter["name"] != "name"],
            "requestBody": _body(uses, is_new=False),
        }
        paths[_ACTIONS.replace("{name}", name)] = {"post": operation}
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
    schema["title"] = kind.kind
    if is_new:
        schema["properties"]["kind"] = {"const": kind.kind}
        schema["description"] = f"Unless it is a draft, it also needs {', '.join(getattr(form, 'needed', ()))}."
    elif form.partial:
        schema["required"] = [name for name in schema["required"] if name == "what_changed"]
        schema["description"] = "A field that is left out keeps its value."
    if is_new or action.recordable:
        schema["properties"] |= schema_of(ReceiptForm.base_fields)["properties"]
    return schema
