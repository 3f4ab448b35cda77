"""Timetable periods: from one change date to the day before the next."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from planning.milestones import usual_change_dates
from planning.phrases import show_date
from rulebook.models import ChangeDate


@dataclass(frozen=True)
class TimetablePeriod:
    starts: date
    ends: date
    confirmed: bool

    def __str__(self) -> str:
        return f"{self.starts:%B %Y} timetable, from {show_date(self.starts)}"


def periods_between(first: date, last: date) -> list[TimetablePeriod]:
    published = {(row.day.year, row.is_winter): row.day for row in ChangeDate.objects.all()}
    starts = [
        published.get((year, bool(is_winter)), usual)
        for year in range(first.year - 1, last.year + 2)
        for is_winter, usual in enumerate(usual_change_dates(year))
    ]
    return [
        TimetablePeriod(start, following - timedelta(1), start in published.values())
        for start, following in pairwise(starts)
        if start <= last and following > first
    ]
