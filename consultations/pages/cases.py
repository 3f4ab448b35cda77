"""The list of cases, one case, and its files."""

from collections.abc import Iterable
from typing import Any

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from rest_framework.request import Request

from consultations.actions.proposing import content_rows
from consultations.actions.side import CommentForm
from consultations.bundle.archive import bundle
from consultations.cases.export import export
from consultations.cases.filters import CaseFilter, CasePages
from consultations.cases.reading import Reading
from consultations.models import Audience, Case, Deadline
from consultations.procedure import Panel, tags_for
from consultations.record.visibility import Access, visible_cases
from consultations.record.wording import describe_all
from consultations.refusals import Invalid, Unknown
from foundation import current_time
from participants.authentication import user_of

_COLUMNS = {"reference": "Reference", "title": "Title", "proposer": "From", "started": "Started", "stage": "Stage"}


def case_list(request: HttpRequest) -> HttpResponse:
    filtered = CaseFilter(request.GET, visible_cases(user_of(request).organisation))
    cases = filtered.qs if filtered.is_valid() else Case.objects.none()
    page = CasePages(cases, 50).get_page(request.GET.get("page"))
    if len(page) == 1 and request.GET.get("q", "").strip().upper() == page[0].reference:
        return redirect(page[0])
    overdue = Deadline.objects.filter(case__in=[case.pk for case in page], audience=Audience.EVERYONE).order_by()
    sort = filtered.form.cleaned_data.get("sort", "")
    directions = {name: {name: "ascending", f"-{name}": "descending"}.get(sort or "-started") for name in _COLUMNS}
    tags = tags_for(user_of(request).organisation, list(page))
    context = {
        "filters": filtered.form,
        "page": page,
        "rows": [(case, tags.get(case.pk)) for case in page],
        "sort": sort,
        "columns": [(label, "-" * (sort == name) + name, directions[name]) for name, label in _COLUMNS.items()],
        "overdue": {pk for pk, state in overdue.values_list("case", "state") if state == Deadline.State.OVERDUE},
    }
    return render(request, "cases/list.html", context, status=200 if filtered.is_valid() else 400)


def case_export(request: HttpRequest | Request, ending: str) -> HttpResponse:
    filtered = CaseFilter(request.GET, visible_cases(user_of(request).organisation))
    if not filtered.is_valid():
        raise Invalid(filtered.form)
    return export(filtered.qs, ending)


def case_bundle(request: HttpRequest | Request, reference: str) -> FileResponse:
    return bundle(Reading.open(reference, user_of(request)), request.GET.get("private", "").lower() in ("1", "true"))


def case_page(request: HttpRequest, reference: str) -> HttpResponse:
    reading = Reading.open(reference, user_of(request))
    case, access = reading.case, reading.access
    comments = [event for event in reading.events if event.code == "commented"]
    entries = [(k, entry) for k, entry in describe_all(reading.events) if not entry.minor and k.code != "commented"]
    running = [row for row in reading.deadlines if row.state in Deadline.RUNNING]
    own = [row for row in running if access.acts_for(row.about_id)]
    shared = ([row for row in running if row.about_id is None] or running)[:1]
    sooner = [row for row in shared if not own or row.due_at < own[0].due_at]
    context: dict[str, Any] = {
        "case": case,
        "reading": reading,
        "rows": content_rows(case, case.content),
        "may_agree": "respond" in reading.action_names and any(row.name == "respond" for row in own),
        "comments": comments,
        "has_private": any(event.audience == Audience.OWN for event in comments),
        "comment_form": "comment" in reading.side_actions
        and CommentForm(None, None, case=case, organisation=access.organisation, at=current_time.now()),
        "timeline": entries[::-1],
        "decision": [(event, entry) for event, entry in entries if entry.is_outcome],
        "manager_view": next((entry.rows for event, entry in entries[::-1] if event.code == "notified"), []),
        "next_deadlines": [(row, row in own) for row in (*sooner, *own)],
        "overdue": any(row.state == Deadline.State.OVERDUE for row in running),
        "tag": tags_for(access.organisation, [case]).get(case.pk),
        "verdict_panels": _filled(case.procedure.verdict_panels, access),
        "way_out_panels": _filled(case.procedure.way_out_panels, access),
        "panels": _filled(case.procedure.panels, access),
        "wide_panels": [(name, build(access, request.GET.dict())) for name, build in case.procedure.wide_panels],
    }
    return render(request, "cases/case.html", context)


def _filled(panels: Iterable[Panel], access: Access) -> list[tuple[str, dict[str, Any]]]:
    return [(template, context_of(access)) for template, context_of in panels]


def download(request: HttpRequest | Request, reference: str, number: int) -> FileResponse:
    """Always a download, so that an uploaded page or image can never run as part of this site."""
    for attachment in Reading.open(reference, user_of(request)).attachments:
        if attachment.pk == number:
            file, name = attachment.file.open("rb"), attachment.name
            return FileResponse(file, as_attachment=True, filename=name, content_type="application/octet-stream")
    raise Unknown("There is no such file, or your organisation may not see it.")
