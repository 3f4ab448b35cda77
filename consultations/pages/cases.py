"""The list of cases, one case, and its files."""

from typing import Any

from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render
from rest_framework.request import Request

from consultations.actions.proposing import content_rows
from consultations.filters import CaseFilter
from consultations.models import Audience, Deadline
from consultations.reading import Reading
from consultations.refusals import Unknown
from consultations.visibility import visible_cases
from consultations.wording import describe
from participants.authentication import user_of


def case_list(request: HttpRequest) -> HttpResponse:
    cases = visible_cases(user_of(request).organisation).select_related("proposer", "network").defer("content")
    filtered = CaseFilter(request.GET, cases)
    page = Paginator(filtered.qs, 50).get_page(request.GET.get("page"))
    overdue = Deadline.objects.filter(case__in=[case.pk for case in page], state=Deadline.State.OVERDUE)
    context = {
        "filters": filtered.form,
        "page": page,
        "overdue": set(overdue.filter(audience=Audience.EVERYONE).values_list("case", flat=True)),
    }
    return render(request, "cases/list.html", context)


def case_page(request: HttpRequest, reference: str) -> HttpResponse:
    reading = Reading.open(reference, user_of(request))
    case, access = reading.case, reading.access
    entries = [(event, entry) for event in reading.events if not (entry := describe(event)).minor]
    running = [row for row in reading.deadlines if row.state in Deadline.RUNNING]
    own = [row for row in running if access.acts_for(row.about_id)]
    shared = ([row for row in running if row.about_id is None] or running)[:1]
    sooner = [row for row in shared if not own or row.due_at < own[0].due_at]
    context: dict[str, Any] = {
        "case": case,
        "reading": reading,
        "rows": [row for row in content_rows(case, case.content) if row.text],
        "timeline": entries[::-1],
        "decision": [(event, entry) for event, entry in entries if entry.is_outcome],
        "manager_view": next((entry.rows for event, entry in entries[::-1] if event.code == "notified"), []),
        "next_deadlines": [(row, row in own) for row in (*sooner, *own)],
        "overdue": any(row.state == Deadline.State.OVERDUE for row in running),
        "panels": [(template, context_of(access)) for template, context_of in case.procedure.panels],
        "wide_panels": [(name, build(access, request.GET.dict())) for name, build in case.procedure.wide_panels],
    }
    return render(request, "cases/case.html", context)


def download(request: HttpRequest | Request, reference: str, number: int) -> FileResponse:
    """Always a download, so that an uploaded page or image can never run as part of this site."""
    for attachment in Reading.open(reference, user_of(request)).attachments:
        if attachment.pk == number:
            file, name = attachment.file.open("rb"), attachment.name
            return FileResponse(file, as_attachment=True, filename=name, content_type="application/octet-stream")
    raise Unknown("There is no such file, or your organisation may not see it.")
