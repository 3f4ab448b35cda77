"""A form that arrives after its sign-in has ended is not sent. What was typed is held for the user whose form it is."""

import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.utils.http import urlencode
from django.views import csrf

from consultations.models import UnsentForm
from consultations.pages.sending import keys
from consultations.pages.sending.giving_back import GivenBack, file_names_of, give_back
from foundation import current_time
from participants.authentication import user_of
from participants.models import User
from planning.phrases import show_instant

DISCARD = "discard_unsent"
# Only a key that was drawn for a user can make the service store anything, and then no more than this.
HELD_FOR = timedelta(days=2)
MOST_FOR_A_USER = 5
MOST_CHARACTERS = 1_000_000
_NEVER_HELD = re.compile(r"password|secret|csrfmiddlewaretoken", re.IGNORECASE)
_NOT_SENT = "Your form was NOT sent, because your sign-in had ended."


class SignInRequired(LoginRequiredMiddleware):
    def process_view(
        self, request: HttpRequest, view_func: Callable[..., Any], view_args: Any, view_kwargs: Any
    ) -> Any:
        sent_away = super().process_view(request, view_func, view_args, view_kwargs)
        if sent_away or not getattr(view_func, "login_required", True):
            return sent_away
        if request.method == "GET":
            return _give_back_any_held(request)
        if key := keys.key_of(request):
            held = UnsentForm.objects.filter(user=user_of(request), key_digest=keys.digest_of(key))
            if held.exists():
                held.delete()
            if DISCARD in request.POST:
                messages.success(request, "What you had typed is discarded. It was never sent.")
                return HttpResponseRedirect("/")
        return None

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        if request.method == "POST":
            if _hold(request):
                return _to_sign_in(request)
            _say(request, f"{_NOT_SENT} What you typed could not be kept. Sign in, then fill it in and send it again.")
        return super().handle_no_permission(request, view_func)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Signing in again, in any tab, makes the token of every open form stale."""
    owner = _hold(request)
    if owner and not request.user.is_authenticated:
        return _to_sign_in(request)
    if owner and owner == request.user:
        return HttpResponseRedirect(keys.address_of(request))
    return csrf.csrf_failure(request, reason)


def forget_old() -> None:
    old = UnsentForm.objects.filter(created_at__lt=current_time.now() - HELD_FOR)
    if old.exists():  # so that an idle sweep takes no write lock
        old.delete()


def _hold(request: HttpRequest) -> User | None:
    """The user for whom it is now held, if it is."""
    key = keys.key_of(request)
    owner = keys.owner_of(key)
    if owner is None or DISCARD in request.POST:
        return None
    typed = {name: texts for name, texts in request.POST.lists() if not _NEVER_HELD.search(name)}
    contents = {
        "address": keys.address_of(request),
        "typed": urlencode(typed, doseq=True),
        "file_names": urlencode(file_names_of(request), doseq=True),
    }
    if sum(map(len, contents.values())) > MOST_CHARACTERS:
        return None
    with transaction.atomic():
        UnsentForm.objects.update_or_create(
            user=owner, key_digest=keys.digest_of(key), defaults=contents | {"created_at": current_time.now()}
        )
        newest_first = UnsentForm.objects.filter(user=owner).order_by("-created_at", "-pk")
        UnsentForm.objects.filter(pk__in=list(newest_first.values_list("pk", flat=True)[MOST_FOR_A_USER:])).delete()
    return owner


def _to_sign_in(request: HttpRequest) -> HttpResponse:
    advice = "Sign in as the same person, and it comes back with what you typed, for you to send."
    if request.FILES:
        advice += " You will need to attach its files again."
    _say(request, f"{_NOT_SENT} {advice}")
    return redirect_to_login(keys.address_of(request))


def _say(request: HttpRequest, words: str) -> None:
    """In place of any waiting message: a pile of them would spill from their cookie into a stored session."""
    list(messages.get_messages(request))
    messages.error(request, words)


def _give_back_any_held(request: HttpRequest) -> HttpResponse | None:
    still_held = UnsentForm.objects.filter(user=user_of(request), created_at__gte=current_time.now() - HELD_FOR)
    held = still_held.filter(address=keys.address_of(request)).order_by("created_at", "pk").last()
    if held is None:
        return None
    why = GivenBack(
        heading="This form has NOT been sent",
        advice=f"Your sign-in had ended when you tried, on {show_instant(held.created_at)}. "
        "What you typed is below. Check it, then send it. Any deadline is still running.",
        is_held=True,
        lost_files=dict(QueryDict(held.file_names).lists()),
    )
    return give_back(request, QueryDict(held.typed), why, status=200)
