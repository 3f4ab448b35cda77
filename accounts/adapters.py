"""Fits allauth to a service that nobody joins unasked."""

from typing import Any, NoReturn

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.base import AuthError
from django.http import HttpRequest

from accounts import mail
from accounts.models import Provider
from accounts.sign_on_claims import Claims
from accounts.sign_on_failures import Failure, detail_of, failure_of, refuse, standard_error_in
from participants.models import User

_OIDC = "openid_connect"


class Accounts(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "The email address or the password is wrong.",
        "too_many_login_attempts": "There have been too many wrong tries. Wait 5 minutes, then try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *more: Any, **named: Any
    ) -> None:
        if "logged_" not in (message_template or ""):  # the page itself shows who is signed in
            super().add_message(request, level, message_template, *more, **named)

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        if user.may_sign_in and user.email == email.lower():
            mail.send_password_link(user)


class SignOn(DefaultSocialAccountAdapter):
    def list_apps(self, request: HttpRequest, provider: str | None = None, client_id: str | None = None) -> list[Any]:
        return [
            SocialApp(
                provider=_OIDC,
                provider_id=row.code,
                name=row.name,
                client_id=row.client_id,
                secret=row.client_secret,
                settings={"server_url": row.issuer.rstrip("/"), "oauth_pkce_enabled": True},
            )
            for row in Provider.objects.all()
            if provider in (None, _OIDC, row.code) and client_id in (None, row.client_id)
        ]

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """The first sign-on is matched by address. Later ones go by the provider's own id for the person."""
        provider = Provider.objects.get(pk=sociallogin.account.provider)
        claims = Claims.of(sociallogin.account.extra_data)
        if not claims.is_one_person:
            _refuse(request, provider, Failure.BAD_ANSWER)
        user = sociallogin.user if sociallogin.is_existing else _owner_of_address(request, provider, claims)
        if not provider.organisations.filter(pk=user.organisation_id).exists():
            _refuse(request, provider, Failure.OTHER_ORGANISATION, user)
        if not user.may_sign_in:
            _refuse(request, provider, Failure.DEACTIVATED, user)
        sociallogin.state["process"] = "login"  # never a link to whoever is signed in already
        if not sociallogin.is_existing:
            sociallogin.user = sociallogin.account.user = user
            sociallogin.account.save()

    def on_authentication_error(
        self,
        request: HttpRequest,
        provider: Any,
        error: str | None = None,
        exception: Exception | None = None,
        extra_context: dict[str, Any] | None = None,
    ) -> None:
        if exception:
            failure = failure_of(exception)
        elif "state" not in (extra_context or {}):
            failure = Failure.EXPIRED
        elif error == AuthError.CANCELLED:
            failure = Failure.CANCELLED
        else:
            failure = Failure.PROVIDER_REFUSED
        detail = detail_of(exception) if exception else standard_error_in(request.GET.get("error", ""))
        page = refuse(request, provider.app.provider_id, failure, status=401, detail=detail)
        if failure is not Failure.CANCELLED:  # which has a page of its own
            raise ImmediateHttpResponse(page)


def _owner_of_address(request: HttpRequest, provider: Provider, claims: Claims) -> User:
    """Whether an address has an account is told only to someone who has shown that it is theirs."""
    if not claims.address:
        _refuse(request, provider, Failure.NO_ADDRESS)
    is_trusted = provider.trust_addresses and not claims.is_from_outside
    is_signed_in_as_it = isinstance(request.user, User) and request.user.email == claims.address
    if not (claims.is_verified or is_trusted or is_signed_in_as_it):
        _refuse(request, provider, Failure.UNVERIFIED_ADDRESS)
    user = User.objects.filter(email=claims.address).first()
    if user is None:
        _refuse(request, provider, Failure.NO_ACCOUNT)
    return user


def _refuse(request: HttpRequest, provider: Provider, failure: Failure, user: User | None = None) -> NoReturn:
    detail = f"user {user.pk}" if user else ""
    raise ImmediateHttpResponse(refuse(request, provider.code, failure, status=403, detail=detail))
