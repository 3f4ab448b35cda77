"""Times, dates and codes as they are typed in a cell."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from functools import lru_cache

from planning.dates.working_days import YEARS
from planning.errors import InputError, quoted
from planning.phrases import LONDON
from planning.trains.schedule import DAY_SECONDS

_TIME = re.compile(
    r"(?P<hours>\d{1,2})[:.,/ ]?(?P<minutes>[0-5]\d)"
    r"(?:[:.](?P<seconds>[0-5]\d)(?:\.0+)?| ?(?P<half>½|h|1[/⁄]2|\.5))?"
    r"(?: ?(?P<am_or_pm>[ap])\.?m\.?)?",
    re.ASCII,
)
# Not the calendar module's, which follow the locale.
_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
# Timetables write five past midnight as 24:05, and go on in that way until the morning.
_LATEST_HOUR = 29
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)


@lru_cache(maxsize=8192)
def parse_time(original: str) -> int:
    """Seconds after midnight from 07:46:30, 07:46½, 0746H, 07.46, 746 or a spreadsheet's fraction of a day."""
    text = " ".join(original.lower().split())
    # A spreadsheet may put the first day of its calendar before a time that has no date.
    text = re.sub(r"^(?:1899-12-3[01]|1900-01-0[01])[ t]", "", text)
    if re.fullmatch(r"0?[.,]\d{3,20}", text, re.ASCII):
        return round(float(text.replace(",", ".")) * DAY_SECONDS) % DAY_SECONDS
    if re.fullmatch(r"2[5-9]|[3-5]\d", text, re.ASCII):  # 0046, after a spreadsheet dropped its zeros
        return int(text) * 60
    match = _TIME.fullmatch(text)
    if match and (hours := _hours(match)) is not None:
        seconds = 30 if match["half"] else int(match["seconds"] or 0)
        return (hours * 3600 + int(match["minutes"]) * 60 + seconds) % DAY_SECONDS
    raise InputError(f"{quoted(original)} is not a clear time. Write it like 07:46, 07:46:30, 07:46½ or 0746H.")


def _hours(time: re.Match[str]) -> int | None:
    """On the 24-hour clock, or None if there is no such hour."""
    hours = int(time["hours"])
    if not time["am_or_pm"]:
        return hours if hours <= _LATEST_HOUR else None
    if not 1 <= hours <= 12:
        return None
    return hours % 12 + (12 if time["am_or_pm"] == "p" else 0)


@lru_cache(maxsize=1024)
def parse_date(original: str) -> date:
    """An ISO date, a British one (day first) or a spreadsheet's day number."""
    text = " ".join(original.lower().split())
    # A time of midnight after it, and a weekday before it, add nothing.
    text = re.sub(r"[ t]0?0:00(:00(\.0+)?)?z?$", "", text)
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", text)
    try:
        day = _date(text)
    except ValueError:
        raise InputError(
            f"{quoted(original)} is not a date. Write it day first, like 06/01/2027, or 2027-01-06."
        ) from None
    if day.year not in YEARS:
        raise InputError(f"{quoted(original)} is outside the years {YEARS[0]} to {YEARS[-1]}.")
    return day


def _date(text: str) -> date:
    if re.fullmatch(r"\d{5}", text):
        return _SPREADSHEET_DAY_ZERO + timedelta(int(text))
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text) or re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", text):
        return date(int(match[1]), int(match[2]), int(match[3]))
    if match := re.fullmatch(r"(\d\d?)(?:st|nd|rd|th)?[-/. ](\d\d?|[a-z]{3,9})[-/., ]{1,2}(\d\d|\d{4})", text):
        day, month, year = match.groups()
    elif match := re.fullmatch(r"([a-z]{3,9}) (\d\d?)(?:st|nd|rd|th)?,? (\d{4})", text):
        month, day, year = match.groups()
    else:
        raise ValueError(text)
    century = 2000 if len(year) == 2 else 0
    return date(century + int(year), _month_number(month), int(day))


def _month_number(text: str) -> int:
    for number, name in enumerate(_MONTHS, 1):
        if name.startswith(text):
            return number
    return int(text)


def parse_instant(text: str) -> datetime:
    """An ISO 8601 date and time. With no offset it is London time, and must name exactly one instant there."""
    try:
        if not re.search(r"\d[T ]\d", text.upper()):
            raise ValueError(text)
        instant = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise InputError(f"{quoted(text)} is not a date and time. Write it like 2026-12-18T16:59.") from None
    if instant.year not in YEARS:
        raise InputError(f"{quoted(text)} is outside the years {YEARS[0]} to {YEARS[-1]}.")
    if instant.tzinfo is None:
        instant = instant.replace(tzinfo=LONDON)
        if instant.utcoffset() != instant.replace(fold=1).utcoffset():
            raise InputError(f"The clocks change at {quoted(text)}. Add +00:00 for GMT or +01:00 for BST.")
    return instant


@lru_cache(maxsize=8192)
def parse_code(text: str) -> str:
    if len(text) > 40 or not text.isprintable():
        raise InputError(f"{quoted(text)} is not a code of up to 40 characters on one line.")
    if text.startswith("#"):
        raise InputError(f"{quoted(text)} is a spreadsheet error, and not a code.")
    code = unicodedata.normalize("NFKC", text).upper()
    if len(code) > 40:  # ß becomes SS, and ½ three characters
        raise InputError(f"{quoted(text)} is over the limit of 40 characters once it is in plain capitals.")
    if re.fullmatch(r"\d{1,6}([.,]0+|[.,]\d{1,9}E\+0\d)", code):  # 345, saved as 345.0 or 3.45E+02
        return f"{float(code.replace(',', '.')):g}"
    return code
