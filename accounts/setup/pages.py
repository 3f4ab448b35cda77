"""The checklist's page, and those of its steps."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts import people
from accounts.models import MailCheck
from accounts.settings_page import SettingsPage
from accounts.setup import mail_check
from accounts.setup.checklist import checklist_of, network_to_set_up
from accounts.setup.coverage import coverage_of
from accounts.setup.figures import FiguresForm, networks_set_by, what_is_still_assumed
from accounts.setup.suggestions import SuggestionsForm
from consultations.refusals import OutOfRole
from participants.authentication import user_of
from planning.phrases import counted
from rulebook.imports import queue
from rulebook.models import Timetable
from rulebook.rules import rules_in_force


def checklist_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    checklist = checklist_of(user)
    page = SettingsPage(request, "setup/checklist")
    if page.pressed in ("hide", "show"):
        user.hides_checklist = page.pressed == "hide"
        user.save(update_fields=["hides_checklist"])
        if user.hides_checklist:
            return page.saved("The checklist is hidden. It is still under Settings.", then="home")
        return page.saved("The checklist is on your first page until it is done.")
    return page.shown(checklist=checklist)


def mail_page(request: HttpRequest) -> HttpResponse:
    user = people.site_administrator(user_of(request))
    page = SettingsPage(request, "setup/mail")
    if page.pressed == "test" and settings.EMAIL_HOST:
        mail_check.send_test(user)
        return redirect(request.path)
    check = MailCheck.objects.last()
    return page.shown(
        mail_settings=mail_check.mail_settings(),
        check=check if check and mail_check.is_current(check) else None,
        base_url=settings.BASE_URL,
    )


def suggestions_page(request: HttpRequest) -> HttpResponse:
    people.administrator(user_of(request))
    page = SettingsPage(request, "setup/suggestions")
    if accepted := page.handle("accept", SuggestionsForm):
        operators = counted(accepted.operators, "operator")
        return page.saved(f"Added {operators} and {counted(accepted.interests, 'route interest')}.")
    return page.shown(has_timetable=Timetable.objects.exclude(complete_to=None).exists())


def coverage_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    network = checklist_of(user).network
    return SettingsPage(request, "setup/rules").shown(
        coverage=coverage_of(network),
        editions=rules_in_force().editions,
        may_import=network in queue.networks_of(user),
    )


def figures_page(request: HttpRequest, code: str = "") -> HttpResponse:
    user = user_of(request)
    networks = {network.pk: network for network in networks_set_by(user)}
    network = networks.get(code) if code else network_to_set_up(user)
    if network is None:
        raise OutOfRole("A network's figures are set by a site administrator, or an administrator of its manager.")
    page = SettingsPage(request, "setup/figures")
    if page.handle("figures", FiguresForm, network=network):
        return page.saved(f"The figures of {network} are saved. {what_is_still_assumed(network)}")
    return page.shown(network=network, networks=networks.values())
