"""The to-do list, answering several consultations from it, and a manager's view of its team."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from consultations import bulk, permissions
from consultations.actions.proposing import content_rows
from consultations.forms.base import problems_of
from consultations.reading import Reading
from consultations.refusals import TooMuch, Unknown
from consultations.team import Team
from consultations.todo import SECTIONS, WHOSE, Inbox
from participants.authentication import user_of
from planning.phrases import counted

AT_FIRST = 15
PAGE = 50


def home(request: HttpRequest) -> HttpResponse:
    inbox = _inbox(request)
    sections = []
    for name in SECTIONS:
        rows = inbox.rows(name)
        if first := list(rows[:AT_FIRST]):
            sections.append(_section(inbox, name, first, len(first) if len(first) < AT_FIRST else rows.count()))
    return _page(request, inbox, {"sections": sections})


def section_page(request: HttpRequest, name: str) -> HttpResponse:
    if name not in SECTIONS:
        raise Unknown("There is no such list.")
    inbox = _inbox(request)
    page = Paginator(inbox.rows(name), PAGE).get_page(request.GET.get("page"))
    return _page(request, inbox, {"sections": [_section(inbox, name, list(page), page.paginator.count)], "page": page})


def _inbox(request: HttpRequest) -> Inbox:
    whose = request.GET.get("whose", "")
    inbox = Inbox(user_of(request), whose if whose in WHOSE else "all")
    inbox.catch_up()
    return inbox


def _section(inbox: Inbox, name: str, rows: list[Any], count: int) -> dict[str, Any]:
    tasks = inbox.tasks(rows)
    may_tick = inbox.user.can_plan and sum(task.is_response for task in tasks) > 1
    return {"name": name, "heading": SECTIONS[name], "tasks": tasks, "count": count, "may_tick": may_tick}


def _page(request: HttpRequest, inbox: Inbox, context: dict[str, Any]) -> HttpResponse:
    context |= {
        "inbox": inbox,
        "views": WHOSE.items() if inbox.networks else (),
        "can_start": bool(permissions.startable(inbox.user)),
        "stuck_mail": inbox.stuck_mail(),
    }
    return render(request, "home.html", context)


def respond_to_several(request: HttpRequest) -> HttpResponse:
    """Shows what was ticked, to be read before one response goes to it all."""
    user, posted = user_of(request), request.POST if request.method == "POST" else None
    references = list(dict.fromkeys((request.GET if posted is None else posted).getlist("case")))
    if len(references) > bulk.MOST_CASES:
        raise TooMuch(f"Tick up to {bulk.MOST_CASES} consultations at a time.")
    form = bulk.BulkResponseForm(posted, initial={"position": "agree"}, label_suffix="")
    outcomes = []
    if posted is not None and references and form.is_valid():
        outcomes = bulk.respond_to_all(user, {k: posted.get(f"version-{k}") for k in references}, form.cleaned_data)
        if all(outcome.recorded and not outcome.is_late for outcome in outcomes):
            messages.success(request, f"Recorded: your response to {counted(len(outcomes), 'consultation')}.")
            return redirect("home")
        references = [outcome.reference for outcome in outcomes if not outcome.recorded]
    readings = [Reading.open(reference, user) for reference in references]
    context = {
        "form": form,
        "problems": list(problems_of(form)),
        "outcomes": outcomes,
        "cases": [(k.case, content_rows(k.case, k.case.content)) for k in readings if "respond" in k.action_names],
        "closed": [k.case for k in readings if "respond" not in k.action_names],
    }
    return render(request, "cases/respond_to_several.html", context, status=400 if form.errors else 200)


def team_page(request: HttpRequest) -> HttpResponse:
    team = Team(user_of(request))
    months = team.months()
    most = max(month.on_time + month.missed for month in months)
    bars = [
        {"month": k, "x": 10 + 60 * index, "on_time": on_time, "missed": missed, "top": on_time + missed}
        for index, k in enumerate(months)
        for on_time, missed in [(_height(k.on_time, most), _height(k.missed, most))]
    ]
    return render(request, "team.html", {"loads": team.loads(), "bars": bars, "has_record": bool(most)})


def _height(count: int, most: int) -> int:
    return max(150 * count // most, 2) if count else 0
