"""The schedule spreadsheet that the forms offer as a template."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse

from consultations import present
from planning.formats.csv_export import schedule_rows
from planning.working_days import london_date
from rulebook.pages.downloads import spreadsheet
from tpr_workflow.demo.timetable import example_trains


def example_schedules(request: HttpRequest, ending: str) -> HttpResponse:
    """It has every column, and two trains that pass the checks."""
    rows = schedule_rows(example_trains(london_date(present.now()) + timedelta(days=28)))
    return spreadsheet("Schedules", rows, f"example-schedules.{ending}")
