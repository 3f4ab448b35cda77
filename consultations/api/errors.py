"""One shape for every API error: `code` and `detail`, with `clause` or `errors` where they apply."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from consultations.forms.base import problems_of
from consultations.refusals import Invalid, Refused
from planning.errors import InputError


class ErrorKind(NamedTuple):
    code: str
    meaning: str


# By HTTP status.
ERRORS = {
    400: ErrorKind("invalid", "Bad input. `errors` lists the messages by field."),
    401: ErrorKind("not_authenticated", "No valid token."),
    403: ErrorKind("forbidden", "Your role or organisation may not do it."),
    404: ErrorKind("not_found", "There is no such thing, or you may not see it."),
    405: ErrorKind("method_not_allowed", "The route does not take that method."),
    406: ErrorKind("not_acceptable", "The Accept header allows nothing that the route gives."),
    409: ErrorKind(
        "conflict", "The stage, the time or a later event forbids it, or the idempotency key came with another request."
    ),
    413: ErrorKind("too_large", "The request is too large."),
    415: ErrorKind("unsupported_media_type", "The route does not take that Content-Type."),
    429: ErrorKind("rate_limited", "Too many requests. Wait for `Retry-After` seconds."),
    500: ErrorKind("server_error", "A fault in the service."),
    503: ErrorKind(
        "unavailable", "The database or the file store cannot be used, or the case is set apart. Try again."
    ),
}
_CORRECT = "Some fields need correcting."


def body(status: int, detail: str = "", **more: Any) -> dict[str, Any]:
    code, meaning = ERRORS[status]
    return {"code": code, "detail": detail or meaning, **more}


def handle(error: Exception, context: Any) -> Response | None:
    if isinstance(error, Invalid):
        return _invalid((problem.field, problem.message) for form in error.forms for problem in problems_of(form))
    if isinstance(error, ValidationError):
        return _invalid(_flattened(error.detail, ""))
    if isinstance(error, InputError):
        return _invalid(("__all__", problem) for problem in error.problems)
    if isinstance(error, Refused):
        return Response(body(error.status, error.reason, clause=error.clause), error.status)
    if isinstance(error, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        return Response(body(413, "The request is over the limit on its size or number of parts."), 413)
    if isinstance(error, RecursionError):
        return Response(body(400, "The JSON is nested too deeply."), 400)
    if response := exception_handler(error, context):
        response.data = body(response.status_code, str(response.data["detail"]))
    return response


def _invalid(problems: Iterator[tuple[str, str]]) -> Response:
    errors: dict[str, list[str]] = {}
    for field, message in problems:
        errors.setdefault(_writable(field), []).append(_writable(message))
    return Response(body(400, _CORRECT, errors=errors), 400)


def _writable(text: str) -> str:
    """A broken character that came in a request cannot be written in the reply."""
    return text.encode(errors="replace").decode()


def _flattened(detail: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from _flattened(inner, f"{path}[{key}]" if isinstance(key, int) else f"{path}.{key}".lstrip("."))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flattened(inner, path if isinstance(inner, str) else f"{path}[{index}]")
    else:
        yield path or "__all__", str(detail)
