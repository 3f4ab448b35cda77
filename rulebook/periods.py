"""Timetable periods: from one change date to the day before the next."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from planning.dates.milestones import ASSUMED_D_MILESTONES, D_MILESTONES, d_minus, usual_change_dates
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


def milestones_ahead(today: date) -> list[tuple[TimetablePeriod, list[tuple[int, date, str, bool]]]]:
    """For each coming change, each D-n: n, its day, what happens, and whether that is assumed."""
    return [
        (period, [(n, d_minus(period.starts, n), what, n in ASSUMED_D_MILESTONES) for n, what in D_MILESTONES.items()])
        for period in periods_between(today, today + timedelta(weeks=max(D_MILESTONES) + 26))[1:]
    ]
