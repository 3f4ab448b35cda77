"""Errors that no view handled: a page for a person, and the API's one format for a program."""

import logging
import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from consultations.api.errors import body
from foundation.file_store import DISK_IS_FULL, StoreFault, is_disk_full

log = logging.getLogger(__name__)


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
    error = sys.exc_info()[1]
    # A form's uploads are received before its view is called, and so before `StorageFaults` can step in.
    if response := _storage_fault(request, error):
        return response
    status = 503 if isinstance(error, OperationalError | InterfaceError) else 500
    if _is_api(request):
        return JsonResponse(body(status), status=status)
    return HttpResponse(render_to_string("500.html"), status=status)


class StorageFaults(MiddlewareMixin):
    """Says plainly that the disk is full or the file store has failed, whichever view met it."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        response = _storage_fault(request, exception)
        if response:
            log.error("A request could not store or read its data", exc_info=exception)
        return response


def _storage_fault(request: HttpRequest, error: BaseException | None) -> HttpResponse | None:
    if isinstance(error, StoreFault):
        detail = str(error)
    elif is_disk_full(error):
        detail = DISK_IS_FULL
    else:
        return None
    if _is_api(request):
        return JsonResponse(body(503, detail), status=503)
    return HttpResponse(render_to_string("503.html", {"detail": detail}), status=503)
