"""The schedule spreadsheet that the forms offer as a template."""

from dataclasses import replace
from datetime import date, timedelta

from django.http import HttpRequest, HttpResponse

from foundation import current_time
from foundation.downloads import spreadsheet
from participants.authentication import user_of
from planning.dates.working_days import london_date
from planning.formats.csv_export import schedule_rows
from planning.trains.schedule import Schedule
from tpr_workflow.demo import western_services, western_timetable
from tpr_workflow.demo.western_timetable import HOUR, MINUTE

MADE_UP = "These two trains and their running times are made up. Replace them with your own. This row is not read."


def example_schedules(request: HttpRequest, ending: str) -> HttpResponse:
    """It has every column, and two trains that pass the checks."""
    organisation = user_of(request).organisation
    trains = _to_reading_and_back(london_date(current_time.now()) + timedelta(days=28))
    if not organisation.manages_a_network:  # an operator may ask only for its own trains
        trains = [replace(train, operator=organisation.pk) for train in trains]
    return spreadsheet("Made-up schedules", [[MADE_UP], *schedule_rows(trains)], f"example-schedules.{ending}")


def _to_reading_and_back(day: date) -> list[Schedule]:
    """They fit the demo's timetable."""
    out = western_timetable.train(
        western_services.DOWN_FAST,
        headcode="1Z01",
        uid="Z00001",
        departs=11 * HOUR + 20 * MINUTE,
        first=day,
        last=day,
    )
    back = western_timetable.train(
        western_services.UP_FAST,
        headcode="1Z02",
        uid="Z00002",
        departs=12 * HOUR + 5 * MINUTE,
        first=day,
        last=day,
    )
    return [out, back]
