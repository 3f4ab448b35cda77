"""Finds the differences between two OpenAPI schemas that would break a program written for the first."""

from collections.abc import Iterator
from dataclasses import dataclass, field

_UPPER_LIMITS = ("maximum", "maxLength", "maxItems")
_LOWER_LIMITS = ("minimum", "minLength", "minItems")
# The limits of an integer column, which differ between SQLite and PostgreSQL and which nobody chose.
_COLUMN_LIMITS = (2**63 - 1, -(2**63))


def breaks(released: dict, current: dict) -> list[str]:
    comparison = _Comparison(released, current)
    # A generated client names its classes after the components.
    lost = released["components"]["schemas"].keys() - current["components"]["schemas"].keys()
    found = [f"The component {name} is gone" for name in sorted(lost)]
    for path, operations in released["paths"].items():
        for method, operation in operations.items():
            where = f"{method.upper()} {path}"
            if counterpart := current["paths"].get(path, {}).get(method):
                found += comparison.operation(where, operation, counterpart)
            else:
                found.append(f"{where} is gone")
    return found


def _followed(node: dict, document: dict) -> dict:
    """The node with its reference, and any `allOf`, written out in place."""
    result = dict(node)
    if reference := result.pop("$ref", None):
        _, _, section, name = reference.split("/")
        result = _followed(document["components"][section][name], document) | result
    for part in result.pop("allOf", ()):
        result = _followed(part, document) | result
    return result


def _types(schema: dict) -> set[str]:
    named = schema.get("type", [])
    return {named} if isinstance(named, str) else set(named)


def _alternatives(schema: dict) -> list[dict]:
    return schema.get("oneOf") or schema.get("anyOf") or [schema]


@dataclass
class _Comparison:
    released: dict
    current: dict
    # The pairs of schemas that are being compared, since a schema may contain itself.
    in_progress: set = field(default_factory=set)

    def operation(self, where: str, old: dict, new: dict) -> Iterator[str]:
        if old["operationId"] != new["operationId"]:
            yield f"{where} has another operationId"
        yield from self.parameters(where, old.get("parameters", []), new.get("parameters", []))
        old_body = old.get("requestBody", {})
        new_body = new.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield f"{where} requires a body"
        yield from self.content(f"{where} request", old_body, new_body, is_input=True)
        for status, response in old["responses"].items():
            if status in new["responses"]:
                old_response = _followed(response, self.released)
                new_response = _followed(new["responses"][status], self.current)
                yield from self.content(f"{where} {status}", old_response, new_response, is_input=False)
            else:
                yield f"{where} {status} is gone"

    def parameters(self, where: str, old: list[dict], new: list[dict]) -> Iterator[str]:
        def as_object(parameters: list[dict]) -> dict:
            by_name = {f"{parameter['in']}:{parameter['name']}": parameter for parameter in parameters}
            return {
                "properties": {name: parameter["schema"] for name, parameter in by_name.items()},
                "required": [name for name, parameter in by_name.items() if parameter.get("required")],
            }

        return self.schema(where, as_object(old), as_object(new), is_input=True)

    def content(self, where: str, old: dict, new: dict, is_input: bool) -> Iterator[str]:
        for media_type, described in old.get("content", {}).items():
            if counterpart := new.get("content", {}).get(media_type):
                yield from self.schema(f"{where} {media_type}", described["schema"], counterpart["schema"], is_input)
            else:
                yield f"{where} {media_type} is gone"

    def schema(self, where: str, old: dict, new: dict, is_input: bool) -> Iterator[str]:
        pair = (id(old), id(new))
        if pair in self.in_progress:
            return
        self.in_progress.add(pair)
        candidates = [_followed(each, self.current) for each in _alternatives(_followed(new, self.current))]
        for alternative in _alternatives(_followed(old, self.released)):
            followed = _followed(alternative, self.released)
            # It is enough that one alternative stands in for it. If none does, the nearest is reported.
            yield from min((list(self.one_schema(where, followed, each, is_input)) for each in candidates), key=len)
        self.in_progress.remove(pair)

    def one_schema(self, where: str, old: dict, new: dict, is_input: bool) -> Iterator[str]:
        yield from _input_breaks(where, old, new) if is_input else _output_breaks(where, old, new)
        if "enum" in new and (lost := set(old.get("enum", ())) - set(new["enum"])):
            yield f"{where} has lost the values {sorted(lost, key=str)}"
        if "const" in old and new.get("const", old["const"]) != old["const"]:
            yield f"{where} is not {old['const']!r}"
        for name, described in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schema(f"{where} .{name}", described, new["properties"][name], is_input)
            else:
                yield f"{where} .{name} is gone"
        for inner in ("items", "additionalProperties"):
            if isinstance(old.get(inner), dict) and isinstance(new.get(inner), dict):
                yield from self.schema(f"{where} []", old[inner], new[inner], is_input)


def _input_breaks(where: str, old: dict, new: dict) -> Iterator[str]:
    """Whatever could be sent must still be accepted."""
    if _types(new) and not (_types(old) and _types(old) <= _types(new)):
        yield f"{where} takes only {sorted(_types(new))}"
    if required := set(new.get("required", ())) - set(old.get("required", ())):
        yield f"{where} requires {sorted(required)}"
    if "enum" in new and "enum" not in old:
        yield f"{where} takes only listed values"
    for limit in (*_UPPER_LIMITS, *_LOWER_LIMITS):
        if limit not in new or old.get(limit) in _COLUMN_LIMITS:
            continue
        if limit not in old or (new[limit] < old[limit] if limit in _UPPER_LIMITS else new[limit] > old[limit]):
            yield f"{where} has a tighter {limit}"


def _output_breaks(where: str, old: dict, new: dict) -> Iterator[str]:
    """Whatever could be relied on must still be given."""
    if _types(old) and not (_types(new) and _types(new) <= _types(old)):
        yield f"{where} may be {sorted(_types(new)) or 'anything'}"
    if optional := set(old.get("required", ())) - set(new.get("required", ())):
        yield f"{where} may leave out {sorted(optional)}"
