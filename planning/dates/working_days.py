"""Working days, and periods counted in them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache

from planning.errors import InputError
from planning.phrases import LONDON

REGIONS = {"ENG": "England and Wales", "SCT": "Scotland"}
YEARS = range(2000, 2100)
DAY = timedelta(days=1)


@cache
def bank_holidays(region: str, year: int) -> Mapping[date, str]:
    import holidays  # slow to import, and most runs of `tpr check` never need it

    if year not in YEARS:
        raise InputError(f"Bank holidays are known for {YEARS[0]} to {YEARS[-1]}, not for {year}.")
    # Without a subdivision the library leaves out Easter Monday and the August holiday.
    return dict(holidays.country_holidays("GB", subdiv=region, years=year, language="en_GB"))


def london_date(instant: datetime) -> date:
    if instant.utcoffset() is None:
        raise ValueError("An instant needs a time zone.")
    return instant.astimezone(LONDON).date()


@dataclass(frozen=True)
class Period:
    """A deadline, with what is needed to show how it was counted."""

    day_zero: date
    working_days: int
    due_at: datetime
    holidays_skipped: tuple[tuple[date, str], ...]


@dataclass(frozen=True)
class Calendar:
    """`declared` adds a holiday by name, or removes one with None."""

    region: str = "ENG"
    close_of_business: time = time(17)
    declared: Mapping[date, str | None] = field(default_factory=dict)

    def holiday(self, day: date) -> str | None:
        return self.declared.get(day, bank_holidays(self.region, day.year).get(day))

    def is_working_day(self, day: date) -> bool:
        return self.holiday(day) is None and day.weekday() < 5

    def add(self, day: date, working_days: int) -> date:
        """The Nth working day after `day`, or before it for a negative N."""
        step = DAY if working_days > 0 else -DAY
        for _ in range(abs(working_days)):
            day += step
            while not self.is_working_day(day):
                day += step
        return day

    def close(self, day: date) -> datetime:
        """Close of business on that day."""
        return datetime.combine(day, self.close_of_business, LONDON)

    def day_of_receipt(self, received: datetime) -> date:
        """What arrives after close of business, or on a day off, counts as received on the next working day."""
        day = london_date(received)
        return day if self.is_working_day(day) and received < self.close(day) else self.add(day, 1)

    def within(self, received: datetime, working_days: int) -> Period:
        """The period "within N working days" of a receipt. In time means before its `due_at`."""
        return self._period(london_date(received), self.day_of_receipt(received), working_days)

    def after(self, day: date, working_days: int) -> Period:
        """A period counted from a date, such as the last date for responses, which is day 0."""
        return self._period(day, day, working_days)

    def days_left(self, now: datetime, due_at: datetime) -> int:
        """Working days after today, up to and including the day of the deadline."""
        return sum(self.is_working_day(day) for day in _days(london_date(now) + DAY, london_date(due_at)))

    def _period(self, first: date, day_zero: date, working_days: int) -> Period:
        last = self.add(day_zero, working_days)
        skipped = tuple((day, name) for day in _days(first, last) if day.weekday() < 5 and (name := self.holiday(day)))
        return Period(day_zero, working_days, self.close(last), skipped)


def _days(first: date, last: date) -> list[date]:
    return [first + DAY * offset for offset in range((last - first).days + 1)]
