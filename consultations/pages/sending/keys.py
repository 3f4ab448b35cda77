"""The hidden key that each drawing of a form carries. It names the user whom it was drawn for."""

import hashlib
import secrets
from datetime import timedelta

from django.core import signing
from django.http import HttpRequest

from participants.models import User

FORM_KEY = "form_key"
# Longer than a sign-in lasts.
NAMES_ITS_USER_FOR = timedelta(days=30)
# A browser forgets a page when a form posts to that page's own address, and Back would then draw a new key.
SENDING = "sending"
# Their forms take passwords and secrets, so nothing of them is ever stored.
_LEFT_ALONE = ("/accounts/", "/admin/", "/api/")
_SALT = "form key"


def new_key(user: User) -> str:
    return signing.TimestampSigner(salt=_SALT).sign(f"{user.pk}:{secrets.token_urlsafe(24)}")


def key_of(request: HttpRequest) -> str:
    """It is empty for a program that sends none."""
    if request.method != "POST" or request.path.startswith(_LEFT_ALONE):
        return ""
    return request.POST.get(FORM_KEY, "")


def digest_of(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def owner_of(key: str) -> User | None:
    try:
        signed = signing.TimestampSigner(salt=_SALT).unsign(key, max_age=NAMES_ITS_USER_FOR)
    except signing.BadSignature:
        return None
    user_id, _, _ = signed.partition(":")
    return User.objects.filter(pk=user_id, is_active=True).first()


def address_of(request: HttpRequest) -> str:
    """The address of the page that the request is for, or that it posts to."""
    return request.get_full_path().removesuffix(f"?{SENDING}").removesuffix(f"&{SENDING}")


def address_to_post_to(request: HttpRequest) -> str:
    address = address_of(request)
    separator = "&" if "?" in address else "?"
    return f"{address}{separator}{SENDING}"
