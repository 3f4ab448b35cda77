"""A provider that is down gives a page that says so, and not a server error."""

import logging
from collections.abc import Callable
from functools import wraps

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

log = logging.getLogger(__name__)
View = Callable[..., HttpResponse]


def guarded(view: View) -> View:
    @wraps(view)
    def guard(request: HttpRequest, provider_id: str) -> HttpResponse:
        try:
            return view(request, provider_id)
        except OSError as error:  # which is what `requests` raises
            log.warning("The sign-on provider %s failed: %s", provider_id, error)
            return render(request, "socialaccount/authentication_error.html", status=502)

    return guard
