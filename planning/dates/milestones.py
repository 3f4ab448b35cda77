"""The milestone dates of Part D.

D-n is n weeks before a timetable change, and TW-n is n weeks before a timetable week. Each falls on a Friday.
"""

from datetime import date, datetime, time, timedelta

from planning.errors import InputError
from planning.phrases import LONDON, show_date

SATURDAY = 5
SUNDAY = 6
# By the number of weeks before.
D_MILESTONES = {
    70: "International Freight Capacity Notice",
    64: "Consultation on the Rules opens",
    59: "Draft Rules issued",
    55: "Strategic Capacity Statement published",
    54: "Representations on the draft Rules close",
    45: "Prior Working Timetable established",
    44: "Final Rules issued",
    40: "Priority Date",
    26: "New Working Timetable published; TOVRs open",
    21: "Loading of the new timetable into TRUST starts",
    18: "Loading of the new timetable into TRUST ends",
}
ASSUMED_D_MILESTONES = (64, 59, 44, 40)
TW_MILESTONES = {
    30: "Restrictions of use proposed",
    26: "Consultation ends",
    22: "Revised bids required",
    18: "Revised bids due",
    14: "Decision notified",
    13: "Decision accepted or disputed",
    12: "Variations published",
}
_UNUSUAL_SUMMERS = {2024: date(2024, 6, 2)}


def d_minus(change_date: date, weeks: int) -> date:
    """The Friday n weeks and 2 days before the change. The rule is inferred from the published issue dates."""
    if change_date.weekday() != SUNDAY:
        raise InputError(f"A timetable changes on a Sunday, and {show_date(change_date)} is not one.")
    return change_date - timedelta(weeks=weeks, days=2)


def week_of(day: date) -> date:
    """The Saturday that starts the timetable week (National 3.1.3)."""
    return day - timedelta((day.weekday() - SATURDAY) % 7)


def tw_minus(day: date, weeks: int) -> date:
    """The Friday n weeks and 1 day before the Saturday of the week that holds `day`."""
    return week_of(day) - timedelta(weeks=weeks, days=1)


def at_five(friday: date) -> datetime:
    """A milestone is at 17:00, even on a bank holiday."""
    return datetime.combine(friday, time(17), LONDON)


def usual_change_dates(year: int) -> tuple[date, date]:
    """The third Sunday of May, and the Sunday after the second Saturday of December."""
    summer = _UNUSUAL_SUMMERS.get(year, _sunday_on_or_after(date(year, 5, 15)))
    winter = _sunday_on_or_after(date(year, 12, 9))
    return summer, winter


def _sunday_on_or_after(day: date) -> date:
    return day + timedelta((SUNDAY - day.weekday()) % 7)
