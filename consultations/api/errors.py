"""One shape for every API error: `detail`, with `clause` or `errors` where they apply."""

from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from consultations.forms.base import problems_of
from consultations.refusals import Invalid, Refused

_CORRECT = "Some fields need correcting."


def handle(error: Exception, context: Any) -> Response | None:
    if isinstance(error, Invalid):
        errors: dict[str, list[str]] = {}
        for problem in problems_of(error.form):
            errors.setdefault(problem.field, []).append(problem.message)
        return Response({"detail": _CORRECT, "errors": errors}, 400)
    if isinstance(error, Refused):
        return Response({"detail": error.reason, "clause": error.clause}, error.status)
    if isinstance(error, ValidationError):
        return Response({"detail": _CORRECT, "errors": error.detail}, 400)
    if isinstance(error, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        return Response({"detail": "The request is over the limit on its size or number of parts."}, 413)
    if isinstance(error, RecursionError):
        return Response({"detail": "The JSON is nested too deeply."}, 400)
    return exception_handler(error, context)
