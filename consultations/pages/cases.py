"""The list of cases, one case, and its files."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from rest_framework.request import Request

from consultations.actions.overtaking import OVERTAKEN
from consultations.actions.proposing import content_rows
from consultations.actions.side import CommentForm
from consultations.bundle.archive import bundle
from consultations.cases.export import export
from consultations.cases.filters import CaseFilter, CasePages
from consultations.cases.reading import Reading
from consultations.models import Audience, Case, Deadline, Event
from consultations.procedure import Panel, tags_for
from consultations.record.visibility import Access, visible_cases
from consultations.record.wording import Entry, describe_all
from consultations.refusals import Invalid, Unknown
from foundation import current_time
from participants.authentication import user_of

_COLUMNS = {"reference": "Reference", "title": "Title", "proposer": "From", "started": "Started", "stage": "Stage"}


class _Column(NamedTuple):
    label: str
    # The `sort` that a click on its heading asks for.
    next_sort: str
    # How the list is sorted by it, if it is.
    direction: str | None


def _column(name: str, label: str, sort: str) -> _Column:
    if sort == name:
        return _Column(label, next_sort=f"-{name}", direction="ascending")
    is_descending = (sort or "-started") == f"-{name}"
    return _Column(label, next_sort=name, direction="descending" if is_descending else None)


def case_list(request: HttpRequest) -> HttpResponse:
    filtered = CaseFilter(request.GET, visible_cases(user_of(request).organisation))
    cases = filtered.qs if filtered.is_valid() else Case.objects.none()
    page = CasePages(cases, 50).get_page(request.GET.get("page"))
    if len(page) == 1 and request.GET.get("q", "").strip().upper() == page[0].reference:
        return redirect(page[0])
    public = Deadline.objects.filter(case__in=[case.pk for case in page], audience=Audience.EVERYONE).order_by()
    sort = filtered.form.cleaned_data.get("sort", "")
    tags = tags_for(user_of(request).organisation, list(page))
    context = {
        "filters": filtered.form,
        "page": page,
        "rows": [(case, tags.get(case.pk)) for case in page],
        "sort": sort,
        "columns": [_column(name, label, sort) for name, label in _COLUMNS.items()],
        "overdue": {pk for pk, state in public.values_list("case", "state") if state == Deadline.State.OVERDUE},
    }
    return render(request, "cases/list.html", context, status=200 if filtered.is_valid() else 400)


def case_export(request: HttpRequest | Request, ending: str) -> HttpResponse:
    filtered = CaseFilter(request.GET, visible_cases(user_of(request).organisation))
    if not filtered.is_valid():
        raise Invalid(filtered.form)
    return export(filtered.qs, ending)


def case_bundle(request: HttpRequest | Request, reference: str) -> FileResponse:
    with_private = request.GET.get("private", "").lower() in ("1", "true")
    return bundle(Reading.open(reference, user_of(request)), with_private)


def case_page(request: HttpRequest, reference: str) -> HttpResponse:
    reading = Reading.open(reference, user_of(request))
    case = reading.case
    access = reading.access
    comments = [event for event in reading.events if event.code == "commented"]
    entries = [
        (event, entry) for event, entry in describe_all(reading.events) if not entry.minor and event.code != "commented"
    ]
    running = [deadline for deadline in reading.deadlines if deadline.state in Deadline.RUNNING]
    own = [deadline for deadline in running if access.acts_for(deadline.about_id)]
    context: dict[str, Any] = {
        "case": case,
        "reading": reading,
        "rows": content_rows(case, case.content),
        "may_agree": "respond" in reading.action_names and any(deadline.name == "respond" for deadline in own),
        "comments": comments,
        "has_private": any(event.audience == Audience.OWN for event in comments),
        "comment_form": _comment_form(reading),
        "timeline": entries[::-1],
        "decision": _outcome_in(entries),
        "manager_view": next((entry.rows for event, entry in entries[::-1] if event.code == "notified"), []),
        "next_deadlines": [(deadline, deadline in own) for deadline in _next_deadlines(running, own)],
        "overdue": any(deadline.state == Deadline.State.OVERDUE for deadline in running),
        "tag": tags_for(access.organisation, [case]).get(case.pk),
        "verdict_panels": _filled(case.procedure.verdict_panels, access),
        "way_out_panels": _filled(case.procedure.way_out_panels, access),
        "panels": _filled(case.procedure.panels, access),
        "wide_panels": [(name, build(access, request.GET.dict())) for name, build in case.procedure.wide_panels],
    }
    return render(request, "cases/case.html", context)


def _next_deadlines(running: list[Deadline], own: list[Deadline]) -> list[Deadline]:
    """The reader's own, led by the next for the case as a whole if that comes sooner."""
    for_the_case = [deadline for deadline in running if deadline.about_id is None] or running
    if for_the_case and (not own or for_the_case[0].due_at < own[0].due_at):
        return [for_the_case[0], *own]
    return own


def _comment_form(reading: Reading) -> CommentForm | None:
    if "comment" not in reading.side_actions:
        return None
    return CommentForm(None, None, case=reading.case, organisation=reading.user.organisation, at=current_time.now())


def _filled(panels: Iterable[Panel], access: Access) -> list[tuple[str, dict[str, Any]]]:
    return [(template, context_of(access)) for template, context_of in panels]


def download(request: HttpRequest | Request, reference: str, number: int) -> FileResponse:
    """Always a download, so that an uploaded page or image can never run as part of this site."""
    for attachment in Reading.open(reference, user_of(request)).attachments:
        if attachment.pk == number:
            return FileResponse(
                attachment.file.open("rb"),
                as_attachment=True,
                filename=attachment.name,
                content_type="application/octet-stream",
            )
    raise Unknown("There is no such file, or your organisation may not see it.")


def _outcome_in(entries: list[tuple[Event, Entry]]) -> list[tuple[Event, Entry]]:
    """An outcome that recorded post has undone is left to the timeline."""
    undone_before = max((event.sequence for event, _ in entries if event.code == OVERTAKEN), default=0)
    return [(event, entry) for event, entry in entries if entry.is_outcome and event.sequence >= undone_before]
