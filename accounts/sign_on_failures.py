"""Why a sign-on failed, in words for the person and for the log. Nothing that a provider said is repeated."""

import logging
from enum import Enum

import jwt
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from requests import HTTPError, JSONDecodeError

from foundation import safe_errors

log = logging.getLogger(__name__)
# The codes of RFC 6749 and OpenID Connect. Any other text could be anyone's, since it arrives in an address.
_STANDARD_ERRORS = (
    "access_denied",
    "account_selection_required",
    "consent_required",
    "interaction_required",
    "invalid_client",
    "invalid_grant",
    "invalid_request",
    "invalid_scope",
    "login_required",
    "server_error",
    "temporarily_unavailable",
    "unauthorized_client",
    "unsupported_response_type",
)


class Failure(Enum):
    UNKNOWN_PROVIDER = "There is no such sign-on provider here."
    UNREACHABLE = "Your organisation's sign-on did not answer. Try again in a few minutes."
    BAD_ANSWER = "Your organisation's sign-on gave an answer that could not be used. Tell this site's administrator."
    EXPIRED = "This sign-on took too long, was used already, or was begun in another browser. Start it again."
    CANCELLED = "The sign-on was cancelled, or your organisation's sign-on did not allow it."
    PROVIDER_REFUSED = "Your organisation's sign-on refused the request. Tell this site's administrator."
    CODE_REFUSED = (
        "Your organisation's sign-on would not complete the sign-on with this site. "
        "If it happens again, ask this site's administrator to check the client id, and whether the secret has expired."
    )
    WRONG_ISSUER = (
        "The answer came from another issuer than the one that is set here. "
        "Tell this site's administrator. For Entra ID, the issuer must be the tenant's own."
    )
    BAD_TOKEN = "The proof of who you are was out of date, or was not for this site. Tell this site's administrator."
    NO_ADDRESS = (
        "Your organisation's sign-on gave no email address for you, so your account cannot be found. "
        "Ask whoever runs it to send the email claim."
    )
    UNVERIFIED_ADDRESS = (
        "Your organisation's sign-on gave an email address, but did not say that it is verified. "
        "That alone cannot open an account here."
    )
    NO_ACCOUNT = (
        "No account here has the address that your organisation's sign-on gave. "
        "Ask your organisation's administrator to invite you."
    )
    OTHER_ORGANISATION = "This sign-on is not set up for the organisation that your account belongs to."
    DEACTIVATED = "Your account has been deactivated. Ask your organisation's administrator."


def failure_of(error: BaseException) -> Failure:
    if isinstance(error.__cause__, jwt.InvalidIssuerError):
        return Failure.WRONG_ISSUER
    if isinstance(error.__cause__, jwt.PyJWTError):
        return Failure.BAD_TOKEN
    if isinstance(error, JSONDecodeError):
        return Failure.BAD_ANSWER
    if isinstance(error, HTTPError) and error.response is not None and error.response.status_code < 500:
        return Failure.BAD_ANSWER
    if isinstance(error, OSError):  # which is what `requests` raises
        return Failure.UNREACHABLE
    return Failure.CODE_REFUSED if str(error).startswith("Error retrieving access token") else Failure.BAD_ANSWER


def detail_of(error: BaseException) -> str:
    return standard_error_in(str(error)) or safe_errors.describe(error.__cause__ or error)


def standard_error_in(text: str) -> str:
    return next((code for code in _STANDARD_ERRORS if code in text), "")


def refuse(request: HttpRequest, provider_code: str, failure: Failure, status: int, detail: str = "") -> HttpResponse:
    """Logs it, and gives the page that says why."""
    reason = f"{failure.name.lower()} ({detail})" if detail else failure.name.lower()
    log.warning("A sign-on with %s failed: %s", provider_code, reason)
    context = {
        "why": failure.value,
        "provider_code": provider_code,
        "can_be_linked": failure is Failure.UNVERIFIED_ADDRESS,
    }
    return render(request, "socialaccount/authentication_error.html", context, status=status)
