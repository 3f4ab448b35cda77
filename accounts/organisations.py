"""The site administrator's pages for every organisation and its people."""

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.cache import never_cache

from accounts import forms, pages, people
from accounts.settings_page import SettingsPage
from participants.authentication import user_of
from participants.models import Network, Organisation, Role, User


def operators() -> QuerySet[Organisation]:
    """Every organisation that neither manages a network nor acts for a manager."""
    managed = Network.objects.filter(Q(manager=OuterRef("pk")) | Q(agents=OuterRef("pk")))
    return Organisation.objects.filter(~Exists(managed))


def with_nobody_to_act(organisations: QuerySet[Organisation]) -> QuerySet[Organisation]:
    planners = User.objects.filter(organisation=OuterRef("pk"), is_active=True, role__gte=Role.PLANNER)
    return organisations.filter(~Exists(planners))


def organisations_page(request: HttpRequest) -> HttpResponse:
    people.site_administrator(user_of(request))
    page = SettingsPage(request, "organisations")
    if made := page.handle("add", forms.NewOrganisationForm):
        return page.saved(f"{made} is added. Now invite its people.", then=reverse("any-organisation", args=[made.pk]))
    organisations = Organisation.objects.order_by("name").annotate(
        people_count=Count("users", filter=Q(users__is_active=True), distinct=True),
        route_count=Count("routes", distinct=True),
    )
    return page.shown(organisations=organisations, unstaffed=set(with_nobody_to_act(Organisation.objects.all())))


@never_cache
def any_organisation_page(request: HttpRequest, code: str) -> HttpResponse:
    people.site_administrator(user_of(request))
    organisation = get_object_or_404(Organisation, pk=code)
    page = SettingsPage(request, "any_organisation")
    if page.handle("organisation", forms.NamedOrganisationForm, organisation=organisation):
        return page.saved(f"Saved: {organisation}.")
    invited, link = page.handle("invite", forms.InviteForm, organisation=organisation) or (None, "")
    if invited and not link:
        return page.saved(f"An invitation is on its way to {invited.email}.")
    users = organisation.users.order_by("-is_active", "email")
    return page.shown(organisation=organisation, people=users, person=invited, link=link)


@never_cache
def any_person_page(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    people.site_administrator(user_of(request))
    person = get_object_or_404(User, organisation=code, pk=pk)
    return pages.manage_person(request, person, back_to=reverse("any-organisation", args=[code]))
