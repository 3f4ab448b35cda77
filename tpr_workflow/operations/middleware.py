"""What is done around every request."""

import logging
import time
import uuid
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from prometheus_client import Histogram

from tpr_workflow.operations.logs import request_id

Handler = Callable[[HttpRequest], HttpResponse]
SECONDS = Histogram("tpr_request_seconds", "Requests that this process has served.", ["route", "status"])
POLICY = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; frame-ancestors 'none'"
log = logging.getLogger("tpr.requests")


def metrics_by_any_name(handler: Handler) -> Handler:
    """Prometheus asks each process by its own name. That route needs a token, and makes no use of the name."""

    def rename(request: HttpRequest) -> HttpResponse:
        if request.path_info == "/metrics":
            request.META["HTTP_HOST"] = "localhost"
        return handler(request)

    return rename


def measured(handler: Handler) -> Handler:
    """Logs and counts by the route's pattern, because an address can hold a secret or a user's search."""

    def measure(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        token = request_id.set(uuid.uuid4().hex[:16])
        response = handler(request)
        seconds = time.perf_counter() - started
        route = request.resolver_match.route if request.resolver_match else "none"
        SECONDS.labels(f"/{route}", f"{response.status_code // 100}xx").observe(seconds)
        user = _known_user_id(request)
        facts = {"method": request.method, "route": f"/{route}", "status": response.status_code, "user": user}
        log.info("%(method)s %(route)s %(status)s", facts, extra=facts | {"milliseconds": round(seconds * 1000)})
        response["X-Request-ID"] = request_id.get()
        request_id.reset(token)
        return response

    return measure


def _known_user_id(request: HttpRequest) -> int | None:
    """Only if the view found out who it was, since asking now could need a database that is down."""
    has_token = getattr(request, "auth", None) is not None
    # Django has no public way to ask whether the session's user has been loaded.
    user = request.user if has_token else vars(request).get("_cached_user")
    return getattr(user, "pk", None)


def content_security_policy(handler: Handler) -> Handler:
    def add(request: HttpRequest) -> HttpResponse:
        response = handler(request)
        # Signing on is a form that ends at the provider's site.
        forms = "" if request.path.startswith("/accounts/") else "; form-action 'self'"
        # Django's own widgets for related rows carry a style.
        styles = "; style-src 'self' 'unsafe-inline'" if request.path.startswith("/admin/") else ""
        response.setdefault("Content-Security-Policy", POLICY + forms + styles)
        return response

    return add
