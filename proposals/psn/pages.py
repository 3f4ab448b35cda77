from typing import NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from rest_framework.request import Request

from consultations.forms.base import problems_of
from consultations.forms.kept_uploads import Uploads
from consultations.models import Case
from consultations.record.visibility import visible_cases
from consultations.refusals import Invalid
from foundation import current_time
from foundation.downloads import spreadsheet
from participants.authentication import user_of
from planning.formats.psn_sheet import CHANGE_COLUMNS, ITEM_COLUMNS
from proposals import restrictions
from proposals.models import AccessStatement, Psn, PsnVersion
from proposals.psn import sheets
from proposals.psn.amendments import why_barred
from proposals.psn.register import AccessStatementForm, PsnForm, RecordForm, may_record


class _ChangedItem(NamedTuple):
    number: str
    before: str
    after: str


class _ShownVersion(NamedTuple):
    version: PsnVersion
    changed: list[_ChangedItem]
    # The amendment that issued it, if the reader may see that.
    case: Case | None


def psn_list(request: HttpRequest) -> HttpResponse:
    context = {
        "psns": Psn.objects.select_related("network"),
        "statements": AccessStatement.objects.select_related("network"),
        "may_record": may_record(user_of(request)),
    }
    return render(request, "psns/list.html", context)


def psn_page(request: HttpRequest, reference: str) -> HttpResponse:
    psn = get_object_or_404(Psn, reference=reference)
    visible = set(visible_cases(user_of(request).organisation).filter(psn_versions__psn=psn))
    versions = []
    previous: PsnVersion | None = None
    for version in psn.versions.select_related("case"):
        changed = _changed_items(previous, version) if previous else []
        versions.append(_ShownVersion(version, changed, version.case if version.case in visible else None))
        previous = version
    latest = psn.latest
    items = [(number, restrictions.in_words(latest.items[number])) for number in sorted(latest.items, key=int)]
    barred = why_barred(psn, current_time.now())
    user = user_of(request)
    may_amend = not barred and user.can_plan and user.organisation in psn.network.managers
    context = {
        "psn": psn,
        "items": items,
        "versions": versions[::-1],
        "barred": barred,
        "amend_url": f"{reverse('new-case', args=['psn_amendment'])}?psn={psn.reference}" if may_amend else "",
    }
    return render(request, "psns/psn.html", context)


def _changed_items(previous: PsnVersion, version: PsnVersion) -> list[_ChangedItem]:
    changed = []
    for number in sorted({*previous.items, *version.items}, key=int):
        before = previous.items.get(number)
        after = version.items.get(number)
        if before != after:
            changed.append(_ChangedItem(number, restrictions.in_words(before), restrictions.in_words(after)))
    return changed


def items_template(request: HttpRequest | Request, ending: str) -> HttpResponse:
    return spreadsheet("Items", [ITEM_COLUMNS], f"psn-items.{ending}")


def changes_template(request: HttpRequest, ending: str) -> HttpResponse:
    return spreadsheet("Changes", [CHANGE_COLUMNS], f"psn-changes.{ending}")


def items_to_amend(request: HttpRequest | Request, reference: str, ending: str) -> HttpResponse:
    psn = get_object_or_404(Psn, reference=reference)
    return spreadsheet("Changes", sheets.rows_to_amend(psn), f"{psn.reference}-items.{ending}")


def new_psn(request: HttpRequest) -> HttpResponse:
    return _record(request, PsnForm, "Record an issued PSN")


def access_statement(request: HttpRequest) -> HttpResponse:
    return _record(request, AccessStatementForm, "Record version 1 of an Engineering Access Statement")


def _record(request: HttpRequest, form_class: type[RecordForm], heading: str) -> HttpResponse:
    user = user_of(request)
    if request.method != "POST":
        return render(request, "cases/form.html", {"form": form_class.of(user, None), "heading": heading})
    uploads = Uploads(request)
    form = form_class.of(user, request.POST, uploads.files)
    try:
        recorded = form.record(user)
    except Invalid:
        context = {
            "form": form,
            "heading": heading,
            "problems": list(problems_of(form)),
            "kept": uploads.hold(form.file_fields()),
        }
        return render(request, "cases/form.html", context, status=400)
    uploads.release()
    messages.success(request, form.confirm(recorded))
    return redirect(recorded if isinstance(recorded, Psn) else "psns")
