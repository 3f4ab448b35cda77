"""Lengths of time as planners write them. Inside the program they are whole seconds."""

import re
from decimal import Decimal

from planning.errors import InputError, quoted

HALF_MINUTE = 30
LONGEST = 3 * 3600

_HALF = re.compile(r"(\d{0,3}?) ?(?:½|1[/⁄]2|h)", re.ASCII)
_CLOCK = re.compile(r"(\d{1,3}) ?(?::|m|min) ?([0-5]\d) ?s?", re.ASCII)
_NUMBER = re.compile(
    r"(\d{1,5}(?:[.,]\d{1,2})?|[.,]\d{1,2}) ?(s|secs?|seconds?|m|mins?|minutes?)?",
    re.ASCII,
)
_SCIENTIFIC = re.compile(r"\d(?:[.,]\d{1,15})?[eE][+-]0[0-5]", re.ASCII)


def show_minutes(seconds: int) -> str:
    """150 reads 2½. A value off the half minute reads m:ss."""
    sign, (minutes, rest) = "-" if seconds < 0 else "", divmod(abs(seconds), 60)
    if rest == HALF_MINUTE:
        return f"{sign}{minutes or ''}½"
    return f"{sign}{minutes}:{rest:02}" if rest else f"{sign}{minutes}"


def show_duration(seconds: int) -> str:
    return f"{show_minutes(seconds)} min" if seconds % HALF_MINUTE == 0 else f"{seconds} s"


def parse_minutes(text: str) -> int:
    """A planning value or allowance, where a plain number is minutes: 2½, 2.5, 2H, 2:30 or 150s."""
    seconds = _parse(text, plain_unit=60)
    if seconds is None:
        raise InputError(f"{quoted(text)} is not a number of minutes. Write it like 2, 2½, 2.5 or 2:30.")
    return seconds


def parse_seconds(text: str) -> int:
    """A technical value, where a plain number is seconds: 74, 74s or 1:14."""
    if re.fullmatch(r"\d([.,]\d+)?", plain_number(text.strip())):
        raise InputError(f"{quoted(text)} could be minutes or seconds. Write it like 74 (seconds) or 1:14.")
    seconds = _parse(text, plain_unit=1)
    if seconds is None:
        raise InputError(f"{quoted(text)} is not a whole number of seconds. Write it like 74 or 1:14.")
    return seconds


def plain_number(text: str) -> str:
    """1.5, where a spreadsheet saved it as 1.5E+00. Any other text is left as it is."""
    return f"{float(text.replace(',', '.')):g}" if _SCIENTIFIC.fullmatch(text) else text


def _parse(original: str, plain_unit: int) -> int | None:
    text = plain_number(" ".join(original.lower().split()))
    if match := _HALF.fullmatch(re.sub(r" ?min(ute)?s?$", "", text)):
        seconds = Decimal(int(match[1] or 0) * 60 + HALF_MINUTE)
    elif match := _CLOCK.fullmatch(text):
        seconds = Decimal(int(match[1]) * 60 + int(match[2]))
    elif match := _NUMBER.fullmatch(text):
        unit = plain_unit if not match[2] else 1 if match[2].startswith("s") else 60
        seconds = Decimal(match[1].replace(",", ".")) * unit
        # 2.30 is 2½ minutes to one planner and 2 minutes 18 seconds to another.
        if unit == 60 and seconds % 15:
            return None
    else:
        return None
    if seconds > LONGEST:
        raise InputError(f"{quoted(original)} is over the limit of {LONGEST // 60} minutes.")
    return int(seconds) if seconds == int(seconds) else None
