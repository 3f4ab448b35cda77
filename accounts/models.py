from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.db import models

from participants.models import Organisation


def _secure(issuer: str) -> None:
    parts = urlsplit(issuer)
    if parts.scheme != "https" and parts.hostname not in ("localhost", "127.0.0.1"):
        raise ValidationError("It must use https.")


class Provider(models.Model):
    """An OpenID Connect provider. It can sign in only existing users of its own organisations."""

    code = models.SlugField(
        primary_key=True, help_text="Give the provider the redirect address /accounts/oidc/CODE/login/callback/."
    )
    name = models.CharField(max_length=40, help_text="The sign-in page offers “Sign in with” this.")
    organisations = models.ManyToManyField(Organisation, related_name="+")
    issuer = models.URLField(validators=[_secure])
    client_id = models.CharField(max_length=190)
    client_secret = models.CharField(max_length=190)
    trust_addresses = models.BooleanField(
        default=False,
        help_text="Accept an email address that it does not mark as verified. Only if people cannot set their own.",
    )

    class Meta:
        ordering = ("name",)
        verbose_name = "sign-on provider"

    def __str__(self) -> str:
        return self.name


class MailCheck(models.Model):
    """One try at sending a test message."""

    class Outcome(models.TextChoices):
        ACCEPTED = "accepted", "The mail server accepted it. Check that it arrived, and not as junk."
        NO_SUCH_HOST = "no_such_host", "No server has that name. Check EMAIL_HOST."
        UNREACHABLE = "unreachable", "Nothing could be reached there. Check EMAIL_HOST, EMAIL_PORT and any firewall."
        NO_ANSWER = (
            "no_answer",
            "The server did not answer, or hung up. Check EMAIL_PORT and any firewall. Port 465 needs EMAIL_USE_SSL.",
        )
        BAD_CERTIFICATE = (
            "bad_certificate",
            "The server's certificate is not trusted here, has expired, or is not for the name in EMAIL_HOST.",
        )
        NO_ENCRYPTION = (
            "no_encryption",
            "Encryption could not be started. Port 587 usually needs EMAIL_USE_TLS, and port 465 EMAIL_USE_SSL.",
        )
        NOT_OFFERED = (
            "not_offered",
            "The server does not offer the encryption or the sign-in that is set. "
            "Check EMAIL_USE_TLS: most offer a sign-in only with it.",
        )
        WRONG_SIGN_IN = (
            "wrong_sign_in",
            "The server refused the sign-in. Check EMAIL_HOST_USER and its password or its OAuth permissions.",
        )
        SIGN_IN_NEEDED = (
            "sign_in_needed",
            "The server wants encryption or a sign-in first. "
            "Set EMAIL_USE_TLS, EMAIL_HOST_USER and EMAIL_HOST_PASSWORD.",
        )
        NO_TOKEN = (
            "no_token",
            "No OAuth token could be used. Check each EMAIL_OAUTH_ setting, and that EMAIL_USE_TLS is set.",
        )
        SENDER_REFUSED = (
            "sender_refused",
            "The server refused the sender. Check that it allows DEFAULT_FROM_EMAIL, "
            "that this machine may send through it, and that no quota is used up.",
        )
        RECIPIENT_REFUSED = (
            "recipient_refused",
            "The server refused your address. Ask whoever runs it whether this machine may send mail through it.",
        )
        MESSAGE_REFUSED = "message_refused", "The server refused the message. Its own log should say why."
        FAILED = "failed", "The server and these settings do not fit. Check each one with whoever runs the server."

    address = models.EmailField()
    mail_settings = models.TextField(help_text="Those that it was sent with. Never the user name or the password.")
    tried_at = models.DateTimeField()
    outcome = models.CharField(max_length=20, choices=Outcome)
    reply_code = models.PositiveSmallIntegerField(null=True, help_text="Of the server's refusal.")

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return f"Test message to {self.address}"

    @property
    def worked(self) -> bool:
        return self.outcome == self.Outcome.ACCEPTED
