"""The home page, and what every page says about the installation."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.views import PasswordChangeView
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse_lazy

from consultations import permissions, present
from consultations.models import Deadline, Mail
from consultations.sweep import up_to_date
from consultations.todo import tasks_of
from consultations.visibility import networks_run_by
from participants.authentication import user_of
from planning.formats.csv_export import schedule_rows, write_csv
from planning.working_days import london_date
from rulebook.pages.downloads import download
from rulebook.rules import rules_in_force
from tpr_workflow.demo.timetable import example_trains


def home(request: HttpRequest) -> HttpResponse:
    user, now = user_of(request), present.now()
    tasks = tasks_of(user.organisation)
    if due := {
        t.case for t in tasks if t.deadline and t.deadline.state == Deadline.State.OPEN and t.deadline.due_at <= now
    }:
        for case in due:
            up_to_date(case)
        tasks = tasks_of(user.organisation)
    optional = [task for task in tasks if task.deadline and task.deadline.clock.optional]
    stuck = Mail.objects.filter(
        state=Mail.State.PENDING,
        created_at__lt=now - timedelta(minutes=10),
        case__network__in=networks_run_by(user.organisation),
    )
    context = {
        "must": [task for task in tasks if not task.waiting and task not in optional],
        "may": optional,
        "later": [task for task in tasks if task.waiting],
        "can_start": bool(permissions.startable(user)),
        "stuck_mail": stuck.count(),
    }
    return render(request, "home.html", context)


def example_schedules(request: HttpRequest, ending: str) -> HttpResponse:
    """A template with every column, and two trains that pass the checks."""
    from planning.formats.workbooks import write_workbook  # openpyxl is slow to import

    rows = schedule_rows(example_trains(london_date(present.now()) + timedelta(days=28)))
    content = write_csv(rows) if ending == "csv" else write_workbook("Schedules", rows)
    return download(content, f"example-schedules.{ending}")


class ChangePassword(SuccessMessageMixin, PasswordChangeView):
    template_name = "accounts/password.html"
    success_url = reverse_lazy("home")
    success_message = "Your password has been changed."


def installation(request: HttpRequest) -> dict[str, Any]:
    def places() -> list[str]:
        rules = rules_in_force()
        return sorted(rules.label(tiploc) for tiploc in rules.gazetteer.places)

    return {
        "mail_is_kept": not settings.EMAIL_HOST,
        "is_demo": settings.DEMO,
        "places": places,
        "max_request_mb": settings.MAX_REQUEST_MB,
    }
