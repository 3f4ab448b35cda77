from datetime import date
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from rest_framework.request import Request

from consultations.forms.base import problems_of
from consultations.forms.kept_uploads import Uploads
from consultations.record.visibility import visible_cases
from consultations.refusals import Invalid
from foundation.downloads import spreadsheet
from participants.authentication import user_of
from participants.models import User
from planning.dates.milestones import week_of
from planning.formats.psn_sheet import RESTRICTION_COLUMNS
from proposals.psn.register import may_record
from proposals.register import searching
from proposals.register.forms import EntryForm, ImportForm, PlacesForm, WithdrawalForm, manages
from proposals.register.graph_link import graph_address
from rulebook.models import RegisterEntry
from rulebook.restrictions import Origin, listing
from rulebook.restrictions.listing import Listed

ENTRIES_ON_A_PAGE = 100
TRAINS_ON_A_PAGE = 100


def register_page(request: HttpRequest) -> HttpResponse:
    """It opens on this week and those after it."""
    user = user_of(request)
    query = request.GET.copy()
    if not query.keys() - {"page"}:
        query["since"] = week_of(timezone.localdate()).isoformat()
    search = searching.SearchForm(query)
    context: dict[str, Any] = {
        "filters": search,
        "may_import": may_record(user),
        "unchecked": searching.unchecked_count(user),
    }
    if search.is_valid():
        earliest = search.week_asked or search.cleaned_data["since"]

        def week_shown(listed: Listed) -> date:
            """One that began before the first week shown is listed in that week."""
            return max(listed.week, week_of(earliest)) if earliest else listed.week

        found = sorted(search.found(), key=lambda listed: (week_shown(listed), listed.understood.routes))
        page = Paginator(found, ENTRIES_ON_A_PAGE).get_page(query.pop("page", [""])[-1])
        weeks = [(week, list(entries)) for week, entries in groupby(page, week_shown)]
        context |= {"page": page, "weeks": weeks, "query": query.urlencode()}
    return render(request, "restrictions/list.html", context)


def register_sheet(request: HttpRequest | Request, ending: str) -> HttpResponse:
    search = searching.SearchForm(request.GET)
    if not search.is_valid():
        raise Invalid(search)
    return spreadsheet("Restrictions", searching.sheet_rows(search.found()), f"restrictions.{ending}")


def template(request: HttpRequest | Request, ending: str) -> HttpResponse:
    return spreadsheet("Restrictions", [RESTRICTION_COLUMNS], f"restrictions-template.{ending}")


def entry_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    listed = listing.listed_by_id(pk)
    entry = listed.entry
    is_manager = manages(user, entry)
    context = {
        "listed": listed,
        "entry": entry,
        "source_url": _source_url(entry, user),
        "graph_url": graph_address(listed),
        "page": Paginator(searching.trains_seen_by(user, listed), TRAINS_ON_A_PAGE).get_page(request.GET.get("page")),
        "sees_every_train": user.organisation in entry.network.managers,
        "may_locate": is_manager and not PlacesForm.why_not(entry),
        "may_withdraw": is_manager and not WithdrawalForm.why_not(entry),
    }
    return render(request, "restrictions/entry.html", context)


def _source_url(entry: RegisterEntry, user: User) -> str:
    if entry.origin == Origin.PSN:
        return reverse("psn", args=[entry.source])
    if entry.origin == Origin.IMPORT:
        return f"{reverse('restrictions')}?source={entry.source}"
    case = visible_cases(user.organisation).filter(reference=entry.source).first()
    return case.get_absolute_url() if case else ""


def import_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    heading = "Import restrictions of use"
    if request.method != "POST":
        return render(request, "cases/form.html", {"form": ImportForm.of(user, None), "heading": heading})
    uploads = Uploads(request)
    form = ImportForm.of(user, request.POST, uploads.files)
    try:
        imported = form.record(user)
    except Invalid:
        kept = uploads.hold(form.file_fields())
        context = {"form": form, "heading": heading, "problems": list(problems_of(form)), "kept": kept}
        return render(request, "cases/form.html", context, status=400)
    uploads.release()
    # Sending the same file again enters nothing, so reloading this page is harmless.
    return render(request, "restrictions/imported.html", {"imported": imported, "warnings": form.warnings})


def places_page(request: HttpRequest, pk: int) -> HttpResponse:
    return _act_on_entry(request, pk, PlacesForm)


def withdrawal_page(request: HttpRequest, pk: int) -> HttpResponse:
    return _act_on_entry(request, pk, WithdrawalForm)


def _act_on_entry(request: HttpRequest, pk: int, form_class: type[EntryForm]) -> HttpResponse:
    user = user_of(request)
    is_sent = request.method == "POST"
    form = form_class.about(listing.listed_by_id(pk).entry, user, request.POST if is_sent else None)
    context: dict[str, Any] = {"form": form, "heading": form.heading}
    if not is_sent:
        return render(request, "cases/form.html", context)
    try:
        entry = form.record(user)
    except Invalid:
        return render(request, "cases/form.html", context | {"problems": list(problems_of(form))}, status=400)
    messages.success(request, form.confirm(entry))
    return redirect(entry)
