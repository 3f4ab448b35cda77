from typing import Any

from allauth.account.decorators import secure_admin_login
from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django import forms
from django.contrib import admin
from django.http import HttpRequest

from accounts.models import Provider
from participants import access
from participants.authentication import user_of


@admin.register(Provider)
class ProviderAdmin(admin.ModelAdmin):
    list_display = ("name", "issuer")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("code",) if obj else ()

    def save_model(self, request: HttpRequest, obj: Provider, form: Any, change: bool) -> None:
        """Whoever chooses the provider chooses who may sign in as anyone at those organisations."""
        sentence = f"The sign-on provider {obj.name}, at {obj.issuer}, is new or changed. It can sign your people in."
        for organisation in form.cleaned_data["organisations"] if form.has_changed() else ():
            access.tell(organisation, [sentence], user_of(request))
        super().save_model(request, obj, form, change)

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
