"""How dates, instants and counts are written for planners."""

from collections.abc import Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

LONDON = ZoneInfo("Europe/London")


def show_date(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"


def show_instant(instant: datetime) -> str:
    local = instant.astimezone(LONDON)
    return f"{show_date(local)}, {local:%H:%M}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed_with(names: Sequence[str], conjunction: str = "and") -> str:
    """A, B and C."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}"
