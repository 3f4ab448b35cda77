"""Who a request is from: a password for the pages, a bearer token for the API."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from participants.models import Token, User, digest_of


def user_of(request: HttpRequest | Request) -> User:
    """The user of a request that the sign-in middleware or the API's permission has let through."""
    assert isinstance(request.user, User)
    return request.user


class PasswordBackend(ModelBackend):
    def user_can_authenticate(self, user: Any) -> bool:
        return bool(user.may_sign_in)


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = Token.objects.select_related("user__organisation").filter(digest=digest_of(key)).first()
        if token is None or token.revoked_at or not token.user.may_sign_in:
            raise AuthenticationFailed("The token is unknown or revoked, or its user can no longer sign in.")
        if not token.last_used_at or timezone.now() - token.last_used_at > timedelta(hours=1):
            Token.objects.filter(pk=token.pk).update(last_used_at=timezone.now())
        return token.user, token


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "bearer"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {
            "type": "http",
            "scheme": "bearer",
            "description": "Make one under Settings, or with `tpr token EMAIL`.",
        }
