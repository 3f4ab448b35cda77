"""The working timetable."""

from dataclasses import replace

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, render

from foundation.downloads import download, headers_for
from participants.authentication import user_of
from participants.models import Network
from planning.dates.running_dates import Dates
from planning.formats.csv_export import write_schedules
from planning.trains.schedule import show_time
from rulebook import timetables
from rulebook.imports.queue import networks_of
from rulebook.models import Timetable
from rulebook.pages.days import day_asked_for
from rulebook.pages.graph import timetable_graph
from rulebook.pages.train import address_of
from rulebook.rules import rules_in_force
from rulebook.timetables import listing

MOST_IN_A_SPREADSHEET = 2000


def timetable_page(request: HttpRequest) -> HttpResponse:
    """The slots that start on one day."""
    user = user_of(request)
    day, problem = day_asked_for(request)
    rules = timetables.with_timetable(rules_in_force())
    every = listing.trains_starting(day)
    trains = listing.matching(every, request.GET.get("q", ""))
    if "download" in request.GET:
        if len(trains) <= MOST_IN_A_SPREADSHEET:
            that_day = (
                replace(schedule, runs_from=day, runs_to=day, except_on=Dates())
                for schedule in listing.schedules_of(trains)
            )
            return download(write_schedules(that_day), f"timetable-{day}.csv")
        problem = f"A spreadsheet holds up to {MOST_IN_A_SPREADSHEET:,} trains. Narrow the search, or download CIF."
    page = Paginator(trains, 100).get_page(request.GET.get("page"))
    listed = listing.with_networks(list(page))
    shown = [train for _, train in listed]
    rows = [
        {
            "train": train,
            "address": address_of(network, train, day),
            "start": f"{show_time(train.points[0].left)} {rules.label(train.points[0].location)}",
            "end": f"{show_time(train.points[-1].left)} {rules.label(train.points[-1].location)}",
        }
        for network, train in listed
    ]
    context = {
        "day": day,
        "problem": problem,
        "page": page,
        "rows": rows,
        "complete": [network for network in Network.objects.all() if timetables.is_complete(network, day, day)],
        "stored": Timetable.objects.filter(version__gt=0).select_related("network").order_by("network__name"),
        "may_request": user.can_plan and not user.organisation.manages_a_network,
        "may_import": bool(networks_of(user)),
        "graph": timetable_graph(request, day, shown if len(shown) == len(trains) else (), len(every)),
    }
    return render(request, "rulebook/timetable.html", context)


def whole_cif(request: HttpRequest, network: str) -> StreamingHttpResponse:
    return cif_download(network)


def cif_download(network: str) -> StreamingHttpResponse:
    timetable = get_object_or_404(Timetable, network=network)
    return StreamingHttpResponse(listing.as_cif(timetable), headers=headers_for(f"{network}-timetable.cif"))
