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
