"""How long the manager has to answer a TOVR, which depends on how soon the train runs. Every figure is assumed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time

from planning.dates.working_days import Calendar, london_date
from planning.phrases import LONDON

# Working days are numbered from 1, the day on which the request counts as received. For each number of the day on
# which the train first runs, this gives the day and the hour of the answer: for day 3, it is due on day 1 at 15:00.
ANSWER_BY = {3: (1, 15), 4: (2, 10), 5: (2, 15), 6: (3, 15), 7: (4, 10)}


@dataclass(frozen=True)
class Figures:
    """A request that arrives after `cut_off_hour` counts from the next working day.

    `otherwise` is the working days allowed where the train runs later than any day in `answer_by`.
    """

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
    train_day = _number_of_day(calendar, day_one, first_run)
    if train_day < min(figures.answer_by):
        due_at = None
    elif train_day in figures.answer_by:
        answer_day, hour = figures.answer_by[train_day]
        due_at = datetime.combine(calendar.add(day_one, answer_day - 1), time(hour), LONDON)
    else:
        due_at = calendar.after(day_one, figures.otherwise).due_at
    return ResponseTime(day_one, train_day, due_at)


def _number_of_day(calendar: Calendar, day_one: date, day: date) -> int:
    """A day that is not a working day takes the number of the working day before. Any before day 1 is day 0."""
    if day < day_one:
        return 0
    return 1 + calendar.days_left(calendar.close(day_one), calendar.close(day))
