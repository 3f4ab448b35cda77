"""How long the manager has to answer a TOVR, which depends on how soon the train runs. Every figure is assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time

from planning.dates.working_days import Calendar, london_date
from planning.phrases import LONDON

# The day on which the train first runs: the day and hour by which to answer.
ANSWER_BY = {3: (1, 15), 4: (2, 10), 5: (2, 15), 6: (3, 15), 7: (4, 10)}


@dataclass(frozen=True)
class Figures:
    cut_off_hour: int = 10
    answer_by: Mapping[int, tuple[int, int]] = field(default_factory=lambda: ANSWER_BY)
    otherwise: int = 5


@dataclass(frozen=True)
class ResponseTime:
    """With no `due_at`, the answer is due as soon as practicable."""

    day_one: date
    train_day: int
    due_at: datetime | None


def response_time(calendar: Calendar, received: datetime, first_run: date, figures: Figures) -> ResponseTime:
    day_one = london_date(received)
    if not calendar.is_working_day(day_one) or received > datetime.combine(day_one, time(figures.cut_off_hour), LONDON):
        day_one = calendar.add(day_one, 1)
    # A train that runs on a day that is not a working day takes the number of the working day before.
    number = (first_run >= day_one) + calendar.days_left(calendar.close(day_one), calendar.close(first_run))
    if number < min(figures.answer_by):
        return ResponseTime(day_one, number, None)
    if number not in figures.answer_by:
        return ResponseTime(day_one, number, calendar.after(day_one, figures.otherwise).due_at)
    day, hour = figures.answer_by[number]
    return ResponseTime(day_one, number, datetime.combine(calendar.add(day_one, day - 1), time(hour), LONDON))
