"""Who a request is from: a password for the pages, a bearer token for the API."""

from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from participants.models import Token, User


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
        token = Token.objects.select_related("user__organisation").filter(digest=Token.digest_of(key)).first()
        if token is None or not token.user.may_sign_in:
            raise AuthenticationFailed("The token is unknown, or its user can no longer sign in.")
        return token.user, token


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "bearer"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Make one with `tpr token EMAIL`."}
