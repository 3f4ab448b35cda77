"""The to-do list, answering several consultations from it, and a manager's view of its team."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from consultations.engine import permissions
from consultations.inbox.team import Month, Team
from consultations.inbox.todo import SECTIONS, WHOSE, Inbox
from consultations.pages.several import respond_to_several as respond_to_several
from consultations.refusals import Unknown
from participants.authentication import user_of

AT_FIRST = 15
PAGE = 50


def home(request: HttpRequest) -> HttpResponse:
    inbox = _inbox(request)
    sections = []
    for name in SECTIONS:
        rows = inbox.rows(name)
        if first := list(rows[:AT_FIRST]):
            count = len(first) if len(first) < AT_FIRST else rows.count()
            sections.append(_section(inbox, name, first, count))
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


def team_page(request: HttpRequest) -> HttpResponse:
    team = Team(user_of(request))
    months = team.months()
    most = max(month.on_time + month.missed for month in months)
    bars = [_bar(month, index, most) for index, month in enumerate(months)]
    return render(request, "team.html", {"loads": team.loads(), "bars": bars, "has_record": bool(most)})


def _bar(month: Month, index: int, most: int) -> dict[str, Any]:
    """Where one month's bar stands in the chart, and the heights of its parts."""
    on_time = _height(month.on_time, most)
    missed = _height(month.missed, most)
    return {"month": month, "x": 10 + 60 * index, "on_time": on_time, "missed": missed, "top": on_time + missed}


def _height(count: int, most: int) -> int:
    return max(150 * count // most, 2) if count else 0
