"""The milestone calendar."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from planning.dates.milestones import TW_MILESTONES, tw_minus, week_of
from rulebook.pages.days import day_asked_for
from rulebook.periods import milestones_ahead


def calendar_page(request: HttpRequest) -> HttpResponse:
    day, problem = day_asked_for(request)
    today = timezone.localdate()
    week = week_of(day if "day" in request.GET else today + timedelta(weeks=max(TW_MILESTONES) + 1))
    context = {
        "periods": milestones_ahead(today),
        "today": today,
        "problem": problem,
        "week": week,
        "weekly": [(weeks, tw_minus(week, weeks), what) for weeks, what in TW_MILESTONES.items()],
    }
    return render(request, "rulebook/calendar.html", context)
