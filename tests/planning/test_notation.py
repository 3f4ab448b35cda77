from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planning.dates.running_dates import Dates, Days, dates_between, parse_days
from planning.durations import parse_minutes, parse_seconds, show_minutes
from planning.errors import InputError
from planning.formats.cells import parse_date, parse_instant, parse_time


@pytest.mark.parametrize("text", ["2½", "2 ½", "2.5", "2,5", "2H", "2 1/2", "21⁄2", "2:30", "150s", "2½ min", "2m30s"])
def test_two_and_a_half_minutes(text):
    assert parse_minutes(text) == 150


@pytest.mark.parametrize("text", ["2.30", "two", "-1", "2:75", "1e3", "9999"])
def test_unclear_minutes_are_refused(text):
    with pytest.raises(InputError):
        parse_minutes(text)


@pytest.mark.parametrize("text", ["74", "74 s", "1:14", "1m14s"])
def test_a_technical_value(text):
    assert parse_seconds(text) == 74


@pytest.mark.parametrize("text", ["2", "1.14", "74.5"])
def test_a_technical_value_that_might_be_minutes_is_refused(text):
    with pytest.raises(InputError):
        parse_seconds(text)


@given(st.integers(0, 3600))
def test_minutes_read_back(seconds):
    assert parse_minutes(show_minutes(seconds)) == seconds


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, 27_990) for text in ("07:46:30", "07:46½", "0746H", "07.46½", "7:46:30 AM", "0.32395833", "07/46h")),
        *((text, 27_960) for text in ("07.46", "746", "0746", "7:46")),
        ("12:05 am", 300),
        ("24:05", 300),
        ("46", 2760),
    ],
)
def test_times(text, expected):
    assert parse_time(text) == expected


@pytest.mark.parametrize("text", ["7", "7.5", "07:61", "31:00", "13:00 pm", "noon"])
def test_unclear_times_are_refused(text):
    with pytest.raises(InputError):
        parse_time(text)


@pytest.mark.parametrize(
    "text", ["2024-06-04", "04/06/2024", "4/6/24", "04.06.2024", "4 June 2024", "04-Jun-24", "Tue 4 Jun 2024", "45447"]
)
def test_dates_are_day_first(text):
    assert parse_date(text) == date(2024, 6, 4)


@pytest.mark.parametrize(
    ("code", "pattern"),
    [
        ("SX", "1111100"),
        ("MSX", "0111100"),
        ("ThO", "0001000"),
        ("TThO", "0101000"),
        ("EWD", "1111110"),
        ("daily", "1111111"),
        ("SO", "0000010"),
        ("SuO", "0000001"),
        ("SUN", "0000001"),
        ("Mon-Fri", "1111100"),
    ],
)
def test_days_codes(code, pattern):
    assert parse_days(code) == parse_days(pattern)


def test_days_with_lost_zeros_are_not_guessed():
    with pytest.raises(InputError, match="seven digits"):
        parse_days("111100")


def test_bhx_leaves_out_bank_holidays():
    days = dates_between(date(2026, 12, 24), date(2026, 12, 29), parse_days("SX BHX"))
    assert list(days) == [date(2026, 12, 24), date(2026, 12, 29)]


@given(st.frozensets(st.integers(0, 6), min_size=1), st.booleans())
def test_days_read_back(weekdays, bank_holidays):
    assert parse_days(str(Days(weekdays, bank_holidays))) == Days(weekdays, bank_holidays)


@given(st.sets(st.dates(date(2000, 1, 1), date(2099, 12, 31))))
def test_dates_survive_storage(days):
    assert list(Dates.unpack(Dates.of(days).pack())) == sorted(days)


@given(st.text() | st.text("0123456789:./- ½hTZ+²٣", max_size=12))
def test_any_text_gives_a_value_or_a_clear_error(text):
    for parse in (parse_minutes, parse_seconds, parse_time, parse_date, parse_days, parse_instant):
        try:
            assert parse(text) is not None
        except InputError as error:
            assert error.problems[0].isprintable()
