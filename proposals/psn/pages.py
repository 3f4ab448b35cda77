from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from consultations import present
from consultations.forms.base import problems_of
from consultations.refusals import Invalid
from consultations.visibility import visible_cases
from participants.authentication import user_of
from proposals import restrictions
from proposals.models import AccessStatement, Psn
from proposals.psn.amendments import why_barred
from proposals.psn.register import AccessStatementForm, PsnForm, RecordForm, may_record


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
    before: dict | None = None
    for version in psn.versions.select_related("case"):
        keys = sorted({*version.items, *(before or ())}, key=int)
        changed = [
            (key, restrictions.in_words(before.get(key)), restrictions.in_words(version.items.get(key)))
            for key in keys
            if before is not None and before.get(key) != version.items.get(key)
        ]
        versions.append((version, changed, version.case if version.case in visible else None))
        before = version.items
    items = [(key, restrictions.in_words(psn.latest.items[key])) for key in sorted(psn.latest.items, key=int)]
    context = {"psn": psn, "items": items, "versions": versions[::-1], "barred": why_barred(psn, present.now())}
    return render(request, "psns/psn.html", context)


def new_psn(request: HttpRequest) -> HttpResponse:
    return _record(request, PsnForm, "Record an issued PSN")


def access_statement(request: HttpRequest) -> HttpResponse:
    return _record(request, AccessStatementForm, "Record version 1 of an Engineering Access Statement")


def _record(request: HttpRequest, form_class: type[RecordForm], heading: str) -> HttpResponse:
    user = user_of(request)
    form = form_class.of(user, request.POST if request.method == "POST" else None)
    context = {"form": form, "heading": heading}
    if not form.is_bound:
        return render(request, "cases/form.html", context)
    try:
        messages.success(request, f"Recorded: {form.record(user)}.")
    except Invalid:
        return render(request, "cases/form.html", context | {"problems": list(problems_of(form))}, status=400)
    return redirect("psns")
