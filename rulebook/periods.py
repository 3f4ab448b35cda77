"""Timetable periods: from one change date to the day before the next."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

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


class Milestone(NamedTuple):
    """One D-n: the day that is n weeks before a timetable change."""

    weeks_before: int
    day: date
    what: str
    is_assumed: bool


def periods_between(first: date, last: date) -> list[TimetablePeriod]:
    # By the year, and whether it is the winter change.
    published = {(row.day.year, row.is_winter): row.day for row in ChangeDate.objects.all()}
    starts = []
    for year in range(first.year - 1, last.year + 2):
        usual_in_summer, usual_in_winter = usual_change_dates(year)
        starts.append(published.get((year, False), usual_in_summer))
        starts.append(published.get((year, True), usual_in_winter))
    return [
        TimetablePeriod(starts=start, ends=following - timedelta(1), confirmed=start in published.values())
        for start, following in pairwise(starts)
        if start <= last and following > first
    ]


def milestones_ahead(today: date) -> list[tuple[TimetablePeriod, list[Milestone]]]:
    """Each coming change, with its milestones."""
    _current, *coming = periods_between(today, today + timedelta(weeks=max(D_MILESTONES) + 26))
    return [(period, _milestones_of(period)) for period in coming]


def _milestones_of(period: TimetablePeriod) -> list[Milestone]:
    return [
        Milestone(
            weeks_before=weeks,
            day=d_minus(period.starts, weeks),
            what=what,
            is_assumed=weeks in ASSUMED_D_MILESTONES,
        )
        for weeks, what in D_MILESTONES.items()
    ]
