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


def show_typed_instant(instant: datetime, separator: str = " ") -> str:
    """London time in ISO 8601, to be edited and read back. The hour that happens twice has its offset."""
    local = instant.astimezone(LONDON)
    happens_twice = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    shown = local if happens_twice else local.replace(tzinfo=None)
    return shown.isoformat(separator, "seconds" if local.second else "minutes")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed_with(names: Sequence[str], conjunction: str = "and") -> str:
    """A, B and C."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}"
