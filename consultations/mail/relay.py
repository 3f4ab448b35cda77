"""The connection to the mail server. It adds to Django's a sign-in by OAuth, or with a password that is not ASCII."""

import base64
import smtplib
from functools import partial
from typing import Any

from django.conf import settings
from django.core.mail import get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.mail.backends.smtp import EmailBackend

from consultations.mail import oauth

_DJANGOS_OWN = "django.core.mail.backends.smtp.EmailBackend"
_SIGNED_IN = 235
_GO_ON = 334
# A first response that would make the command too long waits to be asked for (RFC 4954, section 4).
_LONGEST_COMMAND = 510


def connect(timeout: int | None = None) -> BaseEmailBackend:
    """It is not yet open."""
    if settings.EMAIL_BACKEND == _DJANGOS_OWN:
        return Relay(timeout=timeout)
    other: BaseEmailBackend = get_connection(timeout=timeout)
    return other


class Relay(EmailBackend):
    def __init__(self, **options: Any) -> None:
        super().__init__(username="", password="", **options)

    def open(self) -> bool | None:
        is_new = super().open()
        if is_new and self.connection:
            try:
                self._sign_in(self.connection)
            except Exception:
                self.connection.close()
                self.connection = None
                raise
        return is_new

    def _sign_in(self, server: smtplib.SMTP) -> None:
        user = settings.EMAIL_HOST_USER
        password = settings.EMAIL_HOST_PASSWORD
        if oauth.is_set():
            _first_offered(server, "XOAUTH2")
            oauth.sign_in(
                partial(_authenticate, server, "XOAUTH2"),
                user=user,
                host=self.host,
                is_encrypted=self.use_tls or self.use_ssl,
                refusal=smtplib.SMTPAuthenticationError,
            )
        elif not (user and password):
            return
        elif (user + password).isascii():
            server.login(user, password)
        elif _first_offered(server, "PLAIN", "LOGIN") == "PLAIN":
            _authenticate(server, "PLAIN", as_bytes(f"\0{user}\0{password}"))
        else:
            _authenticate(server, "LOGIN", as_bytes(user), as_bytes(password))


def as_bytes(credential: str) -> bytes:
    """UTF-8, or the environment's own bytes if they were not that."""
    return credential.encode(errors="surrogateescape")


def _first_offered(server: smtplib.SMTP, *mechanisms: str) -> str:
    server.ehlo_or_helo_if_needed()
    offered = server.esmtp_features.get("auth", "").upper().split()
    for mechanism in mechanisms:
        if mechanism in offered:
            return mechanism
    raise smtplib.SMTPNotSupportedError


def _authenticate(server: smtplib.SMTP, mechanism: str, *responses: bytes) -> None:
    lines = [base64.b64encode(response).decode() for response in responses]
    command = f"AUTH {mechanism}"
    if len(lines) == 1 and len(f"{command} {lines[0]}") <= _LONGEST_COMMAND:
        command += f" {lines.pop()}"
    code, text = server.docmd(command)
    # XOAUTH2 explains a refusal in a further challenge, which takes an empty answer.
    for line in [*lines, ""]:
        if code == _GO_ON:
            code, text = server.docmd(line)
    if code != _SIGNED_IN:
        raise smtplib.SMTPAuthenticationError(code, text)
