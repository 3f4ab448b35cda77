"""Administrators manage their own organisation; a site administrator manages them all."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import AdminUserCreationForm
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest

from participants.authentication import user_of
from participants.models import Holiday, Network, Organisation, Route, Token, User

admin.site.unregister(Group)
admin.site.site_header = admin.site.site_title = "TPR Workflow settings"
admin.site.index_title = "People and networks"


class OwnOrganisationAdmin(admin.ModelAdmin):
    organisation_field = "organisation"
    # Otherwise an organisation's administrator could take over a site administrator's account.
    hidden_rows: dict[str, bool] = {}

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        user, rows = user_of(request), super().get_queryset(request)
        if user.is_superuser:
            return rows
        return rows.filter(**{self.organisation_field: user.organisation_id}).exclude(**self.hidden_rows)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return user_of(request).is_staff

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Organisation)
class OrganisationAdmin(OwnOrganisationAdmin):
    organisation_field = "code"
    list_display = ("name", "code", "notice_address")
    filter_horizontal = ("routes",)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("code",) if obj else ()


class NewUserForm(AdminUserCreationForm):
    class Meta:
        model = User
        fields = ("email",)


@admin.register(User)
class UserAdmin(OwnOrganisationAdmin, auth_admin.UserAdmin):
    hidden_rows = {"is_superuser": True}
    add_form = NewUserForm
    list_display = ("email", "name", "organisation", "role", "is_active")
    list_filter = ("role", "is_active")
    search_fields = ("email", "name")
    ordering = ("email",)
    filter_horizontal = ()

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        site_wide = ("organisation", "is_superuser") if user_of(request).is_superuser else ()
        password = ("password", "is_active") if obj else ("password1", "password2")
        return [(None, {"fields": ("email", "name", "role", *site_wide, *password)})]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return user_of(request).is_staff

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        if not user_of(request).is_superuser:
            obj.organisation = user_of(request).organisation
        super().save_model(request, obj, form, change)


@admin.register(Token)
class TokenAdmin(OwnOrganisationAdmin):
    """Deleting a token revokes it."""

    organisation_field = "user__organisation"
    hidden_rows = {"user__is_superuser": True}
    list_display = readonly_fields = ("user", "created_at")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return user_of(request).is_staff


@admin.register(Network)
class NetworkAdmin(admin.ModelAdmin):
    list_display = ("name", "code", "manager")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("code", "manager") if obj else ()

    def save_model(self, request: HttpRequest, obj: Network, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if {"holidays", "close_of_business"} & set(form.changed_data):
            obj.note_calendar_change()


@admin.register(Holiday)
class HolidayAdmin(admin.ModelAdmin):
    list_display = ("day", "name", "is_working_day")
    fields = ("day", "name", "is_working_day", "networks")
    actions = None

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"networks": list(Network.objects.all())}

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        before = set(form.instance.networks.all())
        super().save_related(request, form, formsets, change)
        for network in before | set(form.instance.networks.all()):
            network.note_calendar_change()

    def delete_model(self, request: HttpRequest, obj: Holiday) -> None:
        for network in obj.networks.all():
            network.note_calendar_change()
        super().delete_model(request, obj)


@admin.register(Route)
class RouteAdmin(admin.ModelAdmin):
    list_display = ("code", "name", "network")
