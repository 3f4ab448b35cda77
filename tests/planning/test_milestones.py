from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planning.dates.milestones import d_minus, tw_minus, usual_change_dates, week_of
from planning.dates.tovr_clock import Figures, response_time
from planning.dates.working_days import Calendar
from planning.errors import InputError
from planning.formats.cells import parse_instant


@pytest.mark.parametrize(
    ("change", "weeks", "issued"),
    [("2024-12-15", 44, "2024-02-09"), ("2024-06-02", 44, "2023-07-28"), ("2019-12-15", 59, "2018-10-26")],
)
def test_d_minus_fits_the_published_issue_dates(change, weeks, issued):
    assert str(d_minus(date.fromisoformat(change), weeks)) == issued


def test_a_change_is_on_a_sunday():
    with pytest.raises(InputError, match="Sunday"):
        d_minus(date(2024, 12, 14), 44)


def test_change_dates():
    dates = [str(day) for year in (2019, 2023, 2024) for day in usual_change_dates(year)]
    assert dates == ["2019-05-19", "2019-12-15", "2023-05-21", "2023-12-10", "2024-06-02", "2024-12-15"]


@given(st.dates(date(2020, 1, 1), date(2060, 1, 1)))
def test_tw_12_is_the_friday_of_the_week_from_the_sunday_13_weeks_before(day):
    saturday = week_of(day)
    assert (saturday.weekday(), 0 <= (day - saturday).days < 7) == (5, True)
    assert tw_minus(day, 12) == saturday + timedelta(days=1, weeks=-13) + timedelta(days=5)


@pytest.mark.parametrize(
    ("received", "first_run", "due"),
    [
        ("2026-10-05T09:00", "2026-10-05", None),
        ("2026-10-05T09:00", "2026-10-06", None),
        ("2026-10-05T09:00", "2026-10-07", "2026-10-05T15:00"),
        ("2026-10-05T09:00", "2026-10-08", "2026-10-06T10:00"),
        ("2026-10-05T09:00", "2026-10-09", "2026-10-06T15:00"),
        ("2026-10-05T09:00", "2026-10-11", "2026-10-06T15:00"),  # a Sunday takes Friday's number
        ("2026-10-05T09:00", "2026-10-12", "2026-10-07T15:00"),
        ("2026-10-05T09:00", "2026-10-13", "2026-10-08T10:00"),
        ("2026-10-05T09:00", "2026-10-14", "2026-10-12T17:00"),
        ("2026-10-05T10:00:00", "2026-10-07", "2026-10-05T15:00"),
        ("2026-10-05T10:00:01", "2026-10-07", None),
        ("2026-10-23T10:30", "2026-10-28", "2026-10-26T15:00"),  # the clocks go back in between
        ("2026-10-23T10:30", "2026-10-24", None),
        ("2026-12-24T09:00", "2026-12-31", "2026-12-29T10:00"),
        ("2027-03-25T09:00", "2027-04-01", "2027-03-30T10:00"),  # Easter, and the clocks go forward
    ],
)
def test_the_time_to_answer_a_tovr(received, first_run, due):
    time = response_time(Calendar(), parse_instant(received), date.fromisoformat(first_run), Figures())
    assert time.due_at == (due and parse_instant(due))
