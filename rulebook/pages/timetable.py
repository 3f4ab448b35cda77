"""The working timetable."""

from dataclasses import replace

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from participants.models import Network
from planning.formats.csv_export import write_schedules
from planning.running_dates import Dates
from planning.schedule import show_time
from rulebook import timetables
from rulebook.pages.days import day_asked_for
from rulebook.pages.graph import timetable_graph
from rulebook.rules import rules_in_force


def timetable_page(request: HttpRequest) -> HttpResponse:
    """The slots that start on one day."""
    day, problem = day_asked_for(request)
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
    context["graph"] = timetable_graph(request, day, trains)
    return render(request, "rulebook/timetable.html", context)
