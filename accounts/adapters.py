"""Fits allauth to a service that nobody joins unasked."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp
from django.http import HttpRequest
from django.shortcuts import render

from accounts import mail
from accounts.models import Provider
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
        users = User.objects.filter(organisation__in=provider.organisations.all())
        if sociallogin.is_existing:
            user = users.filter(pk=sociallogin.user.pk).first()
        else:
            vouched = [
                address.email.lower()
                for address in sociallogin.email_addresses
                if address.verified or provider.trust_addresses
            ]
            user = users.filter(email__in=vouched).first()
        if user is None or not user.may_sign_in:
            raise ImmediateHttpResponse(render(request, "accounts/no_account.html", {"provider": provider}, status=403))
        sociallogin.state["process"] = "login"  # never a link to whoever is signed in already
        if not sociallogin.is_existing:
            sociallogin.user = sociallogin.account.user = user
            sociallogin.account.save()
