from datetime import UTC, date, datetime, timedelta

import numpy
import pytest
from dateutil.easter import easter
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.dates.working_days import Calendar
from planning.errors import InputError
from planning.formats.cells import parse_instant

WORKED_DATES = [
    ("2026-12-18T16:59", 10, "2027-01-06T17:00:00+00:00"),
    ("2026-12-18T17:00", 10, "2027-01-07T17:00:00+00:00"),
    ("2026-10-16T12:00", 10, "2026-10-30T17:00:00+00:00"),
    ("2027-03-19T09:00", 5, "2027-03-30T17:00:00+01:00"),
    ("2027-03-20T09:00", 7, "2027-04-02T17:00:00+01:00"),
    ("2027-06-01T16:30Z", 5, "2027-06-09T17:00:00+01:00"),
    ("2022-09-09T12:00", 10, "2022-09-26T17:00:00+01:00"),
    ("2023-04-21T12:00", 20, "2023-05-23T17:00:00+01:00"),
]


@pytest.mark.parametrize(("received", "days", "due"), WORKED_DATES)
def test_worked_dates(received, days, due):
    assert Calendar().within(parse_instant(received), days).due_at.isoformat() == due


def test_a_period_names_the_holidays_that_it_skips():
    period = Calendar().within(parse_instant("2026-12-18T16:59"), 10)
    assert [str(day) for day, _ in period.holidays_skipped] == ["2026-12-25", "2026-12-28", "2027-01-01"]


def test_a_period_from_a_date_counts_that_date_as_day_zero():
    assert Calendar().after(date(2026, 10, 19), 5).due_at.date() == date(2026, 10, 26)


def test_scotland_has_its_own_holidays():
    received = parse_instant("2026-11-27T09:00")  # St Andrew's Day is the Monday after
    assert Calendar("SCT").within(received, 1).due_at.day == 1
    assert Calendar("ENG").within(received, 1).due_at.day == 30


def test_a_holiday_can_be_declared_or_cancelled():
    calendar = Calendar(declared={date(2026, 12, 21): "Declared", date(2026, 12, 25): None})
    assert not calendar.is_working_day(date(2026, 12, 21))
    assert calendar.is_working_day(date(2026, 12, 25))


def test_working_days_left():
    assert Calendar().days_left(parse_instant("2026-12-22T10:00"), parse_instant("2027-01-06T17:00")) == 8


@pytest.mark.parametrize("text", ["2026-10-25T01:30", "2027-03-28T01:30", "2026-12-18", "soon", "9999-01-01T09:00"])
def test_a_time_that_names_no_one_instant_is_refused(text):
    with pytest.raises(InputError):
        parse_instant(text)


def statutory_holidays(year):
    """From the Banking and Financial Dealings Act's pattern, without the library that the product uses."""

    def on(day, offset=0, roll="forward", mask="Mon Tue Wed Thu Fri"):
        return numpy.busday_offset(f"{year}-{day}", offset, roll, mask)

    around_easter = [numpy.datetime64(easter(year) + timedelta(days)) for days in (-2, 1)]
    mondays = [on("05-01", mask="Mon"), on("05-31", 0, "backward", "Mon"), on("08-31", 0, "backward", "Mon")]
    return [on("01-01"), *around_easter, *mondays, on("12-25"), on("12-25", 1)]


def hours_ahead_of_utc(instant):
    start, end = (
        datetime.combine(numpy.busday_offset(f"{instant.year}-{day}", 0, "backward", "Sun").item(), datetime.min.time())
        for day in ("03-31", "10-31")
    )
    return timedelta(hours=start <= instant - timedelta(hours=1) < end)


@settings(max_examples=1500)
@given(
    st.dates(date(2024, 1, 1), date(2060, 12, 31)),
    st.one_of(st.integers(0, 86_399), st.sampled_from([57_599, 57_600, 61_199, 61_200, 82_800])),
    st.integers(0, 60),
)
def test_the_calendar_agrees_with_an_independent_count(day, second, days):
    received = datetime.combine(day, datetime.min.time()) + timedelta(seconds=second)
    local = received + hours_ahead_of_utc(received)
    holidays = [*statutory_holidays(day.year), *statutory_holidays(day.year + 1)]
    last = numpy.busday_offset(local.date() + timedelta(local.hour >= 17), days, "forward", holidays=holidays).item()
    close = datetime(last.year, last.month, last.day, 17)
    expected = (close - hours_ahead_of_utc(close)).replace(tzinfo=UTC)
    assert Calendar().within(received.replace(tzinfo=UTC), days).due_at == expected
