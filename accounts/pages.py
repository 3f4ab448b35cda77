"""A person's own settings, and an administrator's."""

from allauth.mfa.utils import is_mfa_enabled
from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts import forms, people
from accounts.settings_page import SettingsPage
from consultations.feed.webhooks import retry_failed
from consultations.models import Delivery
from consultations.pages.calendar import new_calendar_address
from participants.authentication import user_of
from participants.models import User


@never_cache
def account_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    page = SettingsPage(request, "account")
    if page.handle("profile", forms.ProfileForm):
        return page.saved("Saved.")
    if page.pressed == "stop-calendar":
        user.revoke_calendar()
        return page.saved("The calendar's address no longer works.")
    calendar = new_calendar_address(user) if page.pressed == "calendar" else ""
    return page.shown(calendar=calendar, has_second_step=is_mfa_enabled(user))


@never_cache
def tokens_page(request: HttpRequest) -> HttpResponse:
    page = SettingsPage(request, "tokens")
    return page.shown(secret=page.handle("token", forms.TokenForm), tokens=people.tokens_of(user_of(request)))


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    people.revoke(user_of(request), pk)
    messages.success(request, "The token is revoked.")
    return redirect("tokens")


@never_cache
def people_page(request: HttpRequest) -> HttpResponse:
    users = people.managed_by(user_of(request))
    page = SettingsPage(request, "people")
    invited, link = page.handle("invite", forms.InviteForm) or (None, "")
    if invited and not link:
        return page.saved(f"An invitation is on its way to {invited.email}.")
    return page.shown(people=users.order_by("-is_active", "email"), person=invited, link=link)


@never_cache
def person_page(request: HttpRequest, pk: int) -> HttpResponse:
    return manage_person(request, people.find(user_of(request), pk), back_to="people")


def manage_person(request: HttpRequest, person: User, back_to: str) -> HttpResponse:
    """The caller must already have checked that this administrator may manage this person."""
    page = SettingsPage(request, "person", person)
    link = ""
    if page.handle("person", forms.PersonForm):
        return page.saved(f"Saved: {person}.", then=back_to)
    if page.pressed == "second-step":
        people.turn_off_second_step(person, by=user_of(request))
        return page.saved(f"{person} can now sign in with a password alone.")
    if page.pressed == "link" and person.is_active:
        link = people.send_password_link(person, by=user_of(request))
        if not link:  # it was mailed, so there is none to show
            return page.saved(f"A link is on its way to {person.email}.")
    return page.shown(person=person, link=link, has_second_step=is_mfa_enabled(person))


def organisation_page(request: HttpRequest) -> HttpResponse:
    people.administrator(user_of(request))
    page = SettingsPage(request, "organisation")
    return page.saved("Saved.") if page.handle("organisation", forms.OrganisationForm) else page.shown()


@never_cache
def webhooks_page(request: HttpRequest) -> HttpResponse:
    webhooks = people.administrator(user_of(request)).organisation.webhooks
    page = SettingsPage(request, "webhooks")
    counts = {state: Count("deliveries", filter=Q(deliveries__state=state)) for state in Delivery.State.values}
    return page.shown(made=page.handle("webhook", forms.WebhookForm), webhooks=webhooks.annotate(**counts))


def webhook_page(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(people.administrator(user_of(request)).organisation.webhooks, pk=pk)
    page = SettingsPage(request, "webhook")
    if page.pressed == "remove":
        webhook.delete()
        messages.success(request, "The webhook is removed.")
        return redirect("webhooks")
    if page.pressed == "retry":
        return page.saved(f"To be tried again: {retry_failed(webhook.deliveries.all())}.")
    return page.shown(webhook=webhook, deliveries=webhook.deliveries.with_events()[:50])
