from typing import Any

from allauth.account.decorators import secure_admin_login
from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django import forms
from django.contrib import admin
from django.http import HttpRequest

from accounts.models import Provider


@admin.register(Provider)
class ProviderAdmin(admin.ModelAdmin):
    list_display = ("name", "issuer")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("code",) if obj else ()

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> forms.Field | None:
        own: dict[str, dict[str, Any]] = {
            "client_secret": {"widget": forms.PasswordInput(render_value=True)},
            "issuer": {"assume_scheme": "https"},
        }
        return super().formfield_for_dbfield(db_field, request, **options, **own.get(db_field.name, {}))


def secure(site: admin.AdminSite) -> admin.AdminSite:
    """Its own sign-in page would pass by the limits and the second step, and allauth's lists would show secrets."""
    site.login = secure_admin_login(site.login)  # type: ignore[method-assign]
    for model in (EmailAddress, Authenticator, SocialAccount, SocialApp, SocialToken):
        if site.is_registered(model):
            site.unregister(model)
    return site
