"""A provider that is down, or that answers with nonsense, gives a page that says so, and not a server error."""

import logging
from collections.abc import Callable
from functools import wraps

from django.http import Http404, HttpRequest, HttpResponse

from accounts.sign_on_failures import Failure, detail_of, failure_of, refuse

log = logging.getLogger(__name__)
View = Callable[..., HttpResponse]


def guarded(view: View) -> View:
    @wraps(view)
    def guard(request: HttpRequest, provider_id: str) -> HttpResponse:
        try:
            return view(request, provider_id)
        except Http404:
            return refuse(request, provider_id, Failure.UNKNOWN_PROVIDER, status=404)
        # allauth reads a provider's answers without checking their shape.
        except (LookupError, TypeError, AttributeError) as error:
            log.warning("The answer of %s could not be read.", provider_id, exc_info=error)
            return refuse(request, provider_id, Failure.BAD_ANSWER, status=502)
        except (OSError, ValueError) as error:
            return refuse(request, provider_id, failure_of(error), status=502, detail=detail_of(error))

    return guard
