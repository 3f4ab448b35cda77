"""Access tokens by OAuth's client credentials grant, for signing in to SMTP and IMAP with XOAUTH2.

A token is kept in the memory of its process, and nowhere else.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any
from urllib.parse import urlsplit

import requests
from django.conf import settings

from foundation import current_time
from foundation.safe_errors import SafeError, describe

WAIT_SECONDS = 10
RENEW_EARLY_BY = timedelta(minutes=5)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_LONGEST_LIFE_SECONDS = 24 * 3600
# RFC 6749, section 5.2. Nothing else that the server says is repeated.
_ERRORS = (
    "invalid_request",
    "invalid_client",
    "invalid_grant",
    "unauthorized_client",
    "unsupported_grant_type",
    "invalid_scope",
)


class NoToken(SafeError):
    pass


@dataclass(frozen=True)
class _Client:
    token_url: str
    client_id: str
    scope: str
    secret: str = field(repr=False)


@dataclass(frozen=True)
class _Token:
    text: str = field(repr=False)
    renew_at: datetime


_tokens: dict[_Client, _Token] = {}


def is_set() -> bool:
    return bool(settings.EMAIL_OAUTH_TOKEN_URL)


def sign_in(
    present: Callable[[bytes], object], *, user: str, host: str, is_encrypted: bool, refusal: type[Exception]
) -> None:
    """`present` gives the server an XOAUTH2 response. A kept token that meets a `refusal` is replaced, once."""
    if not is_encrypted and host not in _LOOPBACK:
        raise NoToken("An OAuth token is never sent to another machine without encryption.")
    client = _Client(
        token_url=settings.EMAIL_OAUTH_TOKEN_URL,
        client_id=settings.EMAIL_OAUTH_CLIENT_ID,
        scope=settings.EMAIL_OAUTH_SCOPE,
        secret=settings.EMAIL_OAUTH_CLIENT_SECRET,
    )
    token = _tokens.get(client)
    if token and current_time.now() < token.renew_at:
        try:
            present(_response(user, token))
        except refusal:
            _tokens.pop(client, None)
        else:
            return
    token = _fetch(client)
    present(_response(user, token))
    _tokens[client] = token


def _response(user: str, token: _Token) -> bytes:
    return f"user={user}\x01auth=Bearer {token.text}\x01\x01".encode()


def _fetch(client: _Client) -> _Token:
    answer = _ask(client)
    body = _body_of(answer)
    if answer.status_code != 200:
        known = [error for error in _ERRORS if error == body.get("error")]
        summary = " ".join([str(answer.status_code), *known])
        raise NoToken(f"The OAuth server gave no token ({summary}).")
    text = body.get("access_token")
    if not (isinstance(text, str) and text and text.isascii() and text.isprintable()):
        raise NoToken("The OAuth server's answer held no token.")
    seconds = str(body.get("expires_in"))
    # One whose life is not stated is used once.
    life = timedelta(seconds=min(int(seconds), _LONGEST_LIFE_SECONDS) if seconds.isdecimal() else 0)
    return _Token(text, current_time.now() + life - min(RENEW_EARLY_BY, life / 2))


def _ask(client: _Client) -> requests.Response:
    address = urlsplit(client.token_url)
    is_local = address.hostname in _LOOPBACK
    if address.scheme != "https" and not is_local:
        raise NoToken("EMAIL_OAUTH_TOKEN_URL must use https.")
    form = {"grant_type": "client_credentials", "client_id": client.client_id, "client_secret": client.secret}
    if client.scope:
        form["scope"] = client.scope
    try:
        with requests.Session() as session:
            session.trust_env = not is_local  # no proxy can reach this machine's loopback
            return session.post(client.token_url, data=form, timeout=WAIT_SECONDS, allow_redirects=False)
    except OSError as error:  # which is what `requests` raises
        raise NoToken(f"The OAuth server could not be reached ({describe(error)}).") from None


def _body_of(answer: requests.Response) -> dict[str, Any]:
    try:
        body = answer.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}
