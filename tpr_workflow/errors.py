"""Errors that no view handled: a page for a person, and the API's one format for a program."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from consultations.api.errors import body


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = "The request is malformed, is over a limit on its size, or names a host other than TPR_BASE_URL's."
    if _is_api(request):
        return JsonResponse(body(400, detail), status=400)
    return HttpResponse(render_to_string("400.html", {"detail": detail}), status=400)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return JsonResponse(body(404), status=404) if _is_api(request) else defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    status = 503 if isinstance(sys.exc_info()[1], OperationalError | InterfaceError) else 500
    if _is_api(request):
        return JsonResponse(body(status), status=status)
    return HttpResponse(render_to_string("500.html"), status=status)
