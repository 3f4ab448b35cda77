"""The milestone calendar."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from planning.milestones import ASSUMED_D_MILESTONES, D_MILESTONES, TW_MILESTONES, d_minus, tw_minus, week_of
from rulebook.pages.days import day_asked_for
from rulebook.periods import periods_between


def calendar_page(request: HttpRequest) -> HttpResponse:
    (day, problem), today = day_asked_for(request), timezone.localdate()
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
