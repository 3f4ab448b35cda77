"""A form that is sent again is not done again. A post with no key, as from a program, is left as it is."""

import logging
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.html import format_html

from consultations.models import SentForm
from consultations.pages.sending import keys, marks
from consultations.pages.sending.claims import ON_PURPOSE, Claim, ClaimedAlready, claim_of
from consultations.pages.sending.giving_back import GivenBack, give_back
from planning.phrases import show_instant

log = logging.getLogger(__name__)
_TOP_OF_THE_PAGE = '<main id="main" class="width">'


class EachFormOnce(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *arguments: Any) -> HttpResponse | None:
        key = keys.key_of(request)
        if not key or not request.user.is_authenticated or marks.is_only_showing(view, request):
            return None
        claim = Claim(request, key)
        while True:
            if earlier := claim.earlier():
                return _repeated(request, claim, earlier)
            if _may_be_refilled(request) and (twin := claim.twin()):
                return _ask(request, claim, twin, "You have just sent exactly the same")
            try:
                if not marks.is_on_cases(view):
                    claim.take()
            except ClaimedAlready:
                continue
            request.form_claim = claim  # type: ignore[attr-defined]
            request.messages_before = len(_messages(request))  # type: ignore[attr-defined]
            return None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        """`process_response` replaces this with the first request's result."""
        return HttpResponse(status=409) if isinstance(exception, ClaimedAlready) else None

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        claim = claim_of(request)
        if claim is None:
            return response
        try:
            if claim.own.exists():
                _keep_the_result(request, claim, response)
            elif earlier := claim.earlier():
                return _repeated(request, claim, earlier)
        except (DatabaseError, InterfaceError) as error:
            # The answer is still true. A repeat finds the claim unfinished, and asks.
            log.warning("The result of a form could not be kept: %s", type(error).__name__)
        return response


def _may_be_refilled(request: HttpRequest) -> bool:
    """On Back, a browser may fetch the form afresh, with a new key, and fill it in as it was. A program does not."""
    return "text/html" in request.headers.get("Accept", "") and ON_PURPOSE not in request.POST


def _messages(request: HttpRequest) -> list[Any]:
    """Those that are waiting to be shown, which go on waiting."""
    storage: Any = messages.get_messages(request)
    was_used = storage.used
    waiting = list(storage)
    storage.used = was_used
    return waiting


def _keep_the_result(request: HttpRequest, claim: Claim, response: HttpResponse) -> None:
    said = _messages(request)[request.messages_before :]  # type: ignore[attr-defined]
    is_refused = response.status_code >= 400 or any(message.level == messages.ERROR for message in said)
    assert request.resolver_match is not None
    # The claim of an action on a case outlives its transaction only if the action did.
    may_have_acted = response.status_code >= 500 or marks.is_on_cases(request.resolver_match.func)
    if is_refused and may_have_acted:
        claim.own.update(state=SentForm.State.BROKEN)
    elif is_refused:
        claim.own.delete()
    else:
        is_a_page = response.status_code == 200 and response["Content-Type"].startswith("text/html")
        claim.own.update(
            state=SentForm.State.DONE,
            location=response.get("Location", claim.address),
            confirmation=" ".join(map(str, said)),
            sealed_page=claim.seal(response.content) if is_a_page else "",
        )


def _repeated(request: HttpRequest, claim: Claim, earlier: SentForm) -> HttpResponse:
    if earlier.state != SentForm.State.DONE:
        return _ask(request, claim, earlier, "This form may have been sent already")
    if earlier.fingerprint != claim.fingerprint:
        return _ask(request, claim, earlier, "You have changed a form that was already sent")
    words = f"This form was already sent, on {show_instant(earlier.created_at)}, so it was not sent again."
    if page := claim.page_of(earlier):
        notice = format_html('<p class="success" role="status">{}</p>', words)
        response = HttpResponse(page.replace(_TOP_OF_THE_PAGE, _TOP_OF_THE_PAGE + notice, 1))
        add_never_cache_headers(response)
        return response
    messages.success(request, f"{words} {earlier.confirmation}".strip())
    return HttpResponseRedirect(earlier.location)


def _ask(request: HttpRequest, claim: Claim, earlier: SentForm, heading: str) -> HttpResponse:
    """Gives the form back under a new key, so that it can be sent on purpose."""
    when = show_instant(earlier.created_at)
    if earlier.state == SentForm.State.DONE:
        first = f"It was first sent on {when}, and that stands. {earlier.confirmation}".strip()
    else:
        first = f"It first arrived on {when}, and the service has not finished with it, or failed part of the way."
    why = GivenBack(
        heading=f"{heading}. Nothing was sent this time.",
        advice=f"{first} What you typed is kept below. Sending it counts as a second form, as well as the first.",
        earlier_result=earlier.location,
    )
    typed = request.POST.copy()
    typed[keys.FORM_KEY] = keys.new_key(claim.user)
    return give_back(request, typed, why, status=409)
