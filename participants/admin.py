"""The site administrator's pages."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import AdminUserCreationForm
from django.contrib.auth.models import Group
from django.db import transaction
from django.http import HttpRequest, HttpResponse

from foundation import barrier
from participants import access
from participants.authentication import user_of
from participants.models import Holiday, Network, Organisation, Route, User

admin.site.unregister(Group)
admin.site.site_header = admin.site.site_title = "TPR Workflow settings"
admin.site.index_title = "People and networks"


class RailwayAdmin(admin.ModelAdmin):
    """For settings that deadlines are judged on. Those that have passed are settled before any change."""

    def changeform_view(self, request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponse:
        _settle_before(request)
        return super().changeform_view(request, *arguments, **options)

    def changelist_view(self, request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponse:
        _settle_before(request)
        return super().changelist_view(request, *arguments, **options)

    def delete_view(self, request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponse:
        _settle_before(request)
        return super().delete_view(request, *arguments, **options)


def _settle_before(request: HttpRequest) -> None:
    if request.method == "POST":
        barrier.wait_for_every_clock()


class KeptAdmin(admin.ModelAdmin):
    """For rows that the history of cases refers to."""

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Organisation)
class OrganisationAdmin(KeptAdmin):
    list_display = ("name", "code", "notice_address")
    filter_horizontal = ("routes",)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("code",) if obj else ()

    def save_model(self, request: HttpRequest, obj: Organisation, form: Any, change: bool) -> None:
        if change:
            stored = Organisation.objects.get(pk=obj.pk)
            access.tell(stored, access.new_notice_address(stored, obj.notice_address), user_of(request))
        super().save_model(request, obj, form, change)


class NewUserForm(AdminUserCreationForm):
    class Meta:
        model = User
        fields = ("email",)


@admin.register(User)
class UserAdmin(KeptAdmin, auth_admin.UserAdmin):
    add_form = NewUserForm
    list_display = ("email", "name", "organisation", "role", "is_active")
    list_filter = ("role", "is_active")
    search_fields = ("email", "name")
    ordering = ("email",)
    filter_horizontal = ()

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        password = ("password", "is_active") if obj else ("password1", "password2")
        return [(None, {"fields": ("email", "name", "role", "organisation", "is_superuser", *password)})]

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        access.tell_of_person(obj, user_of(request))
        super().save_model(request, obj, form, change)

    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        if request.method != "POST":
            return super().user_change_password(request, id, form_url)
        with transaction.atomic():
            before = self.get_object(request, id)
            response = super().user_change_password(request, id, form_url)
            if before and not User.objects.filter(pk=before.pk, password=before.password).exists():
                access.tell(before.organisation, [f"The password of {before.email} was set."], user_of(request))
        return response


@admin.register(Network)
class NetworkAdmin(RailwayAdmin):
    list_display = ("name", "code", "manager")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("code", "manager") if obj else ()

    def save_model(self, request: HttpRequest, obj: Network, form: Any, change: bool) -> None:
        if change:
            stored = Network.objects.get(pk=obj.pk)
            added = [agent for agent in form.cleaned_data["agents"] if agent not in stored.managers]
            access.tell_of_agents(stored, added, user_of(request))
            if "escalation_address" in form.changed_data:
                moved = f"Missed deadlines on {stored} are now also sent to {obj.escalation_address or 'nobody else'}."
                access.tell(stored.manager, [moved], user_of(request))
        super().save_model(request, obj, form, change)
        obj.note_changes(form.changed_data)


@admin.register(Holiday)
class HolidayAdmin(RailwayAdmin):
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
class RouteAdmin(RailwayAdmin):
    list_display = ("code", "name", "network")
