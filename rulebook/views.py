"""The rules, the working timetable and the milestone calendar, to read."""

from dataclasses import replace
from datetime import date, timedelta

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from participants.models import Network
from planning.errors import InputError
from planning.formats.cells import parse_date
from planning.formats.csv_export import write_schedules
from planning.milestones import ASSUMED_D_MILESTONES, D_MILESTONES, TW_MILESTONES, d_minus, tw_minus, week_of
from planning.rules import PATTERNS
from planning.rules.sections import sections_by_leg
from planning.running_dates import Dates
from planning.schedule import show_time
from rulebook import timetables
from rulebook.models import Edition
from rulebook.periods import periods_between
from rulebook.rules import rules_in_force


def rules_page(request: HttpRequest) -> HttpResponse:
    rules = rules_in_force()
    links = [
        {
            "link": link,
            "origin": rules.label(link.origin),
            "destination": rules.label(link.destination),
            "values": [link.seconds.get(pattern) for pattern in PATTERNS],
        }
        for link in rules.links
    ]
    sections = [
        {"section": section, "origin": rules.label(section.points[0]), "destination": rules.label(section.points[-1])}
        for section in {id(k): k for k, _ in rules.derived(sections_by_leg).values()}.values()
    ]
    context: dict[str, object] = {
        "editions": rules.editions,
        "links": links,
        "sections": sections,
        "patterns": PATTERNS.values(),
    }
    context["revisions"] = Edition.objects.select_related("network")
    return render(request, "rulebook/rules.html", context)


def timetable_page(request: HttpRequest) -> HttpResponse:
    """The slots that start on one day."""
    day, problem = _day_asked_for(request)
    rules, words, on_day = rules_in_force(), request.GET.get("q", "").upper().split(), Dates.of([day])
    trains = [
        train
        for train in timetables.slots_around(day, day)
        if train.dates & on_day and all(word in f"{train.train} {train.uid} {train.operator}" for word in words)
    ]
    trains.sort(key=lambda train: train.points[0].left)
    if "download" in request.GET:
        content = write_schedules(replace(train, runs_from=day, runs_to=day) for train in trains)
        headers = {"Content-Disposition": f'attachment; filename="timetable-{day}.csv"'}
        return HttpResponse(content, "text/csv; charset=utf-8", headers=headers)
    page = Paginator(trains, 100).get_page(request.GET.get("page"))
    rows = [
        (train, *(f"{show_time(p.left)} {rules.label(p.location)}" for p in (train.points[0], train.points[-1])))
        for train in page
    ]
    complete = [network for network in Network.objects.all() if timetables.is_complete(network, day, day)]
    context = {"day": day, "problem": problem, "page": page, "rows": rows, "complete": complete}
    return render(request, "rulebook/timetable.html", context)


def calendar_page(request: HttpRequest) -> HttpResponse:
    (day, problem), today = _day_asked_for(request), timezone.localdate()
    periods = [
        (period, [(n, d_minus(period.starts, n), what, n in ASSUMED_D_MILESTONES) for n, what in D_MILESTONES.items()])
        for period in periods_between(today, today + timedelta(weeks=max(D_MILESTONES) + 26))[1:]
    ]
    week = week_of(day if "day" in request.GET else today + timedelta(weeks=max(TW_MILESTONES) + 1))
    context = {
        "periods": periods,
        "today": today,
        "problem": problem,
        "week": week,
        "weekly": [(n, tw_minus(week, n), what) for n, what in TW_MILESTONES.items()],
    }
    return render(request, "rulebook/calendar.html", context)


def _day_asked_for(request: HttpRequest) -> tuple[date, str]:
    try:
        return parse_date(request.GET.get("day") or str(timezone.localdate())), ""
    except InputError as error:
        return timezone.localdate(), str(error)
