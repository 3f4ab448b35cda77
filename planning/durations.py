"""Lengths of time as planners write them. Inside the program they are whole seconds."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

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
_MINUS_SIGNS = ("-", "−")
# From the full-width forms of digits and signs, which some documents use, to the ordinary ones.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


def show_minutes(seconds: int) -> str:
    """150 reads 2½. A value off the half minute reads m:ss."""
    sign = "-" if seconds < 0 else ""
    minutes, rest = divmod(abs(seconds), 60)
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


@lru_cache(maxsize=512)
def parse_signed_minutes(typed: str, parse_unsigned: Callable[[str], int] = parse_minutes) -> int:
    """Seconds, from minutes that may have a sign, and the braces of an adjustment: -1, +2½, {-½} or -{1}.

    `parse_unsigned` reads what is left, for a caller that allows more ways of writing minutes.
    """
    bare = typed.translate(_FULL_WIDTH).strip("+{} ")
    if bare.startswith(_MINUS_SIGNS):
        return -parse_unsigned(bare[1:].strip("{ "))
    return parse_unsigned(bare)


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
    """Whole seconds, or None if it cannot be read. `plain_unit` is the seconds in a number that names no unit."""
    text = plain_number(" ".join(original.lower().split()))
    if match := _HALF.fullmatch(re.sub(r" ?min(ute)?s?$", "", text)):
        seconds = Decimal(int(match[1] or 0) * 60 + HALF_MINUTE)
    elif match := _CLOCK.fullmatch(text):
        seconds = Decimal(int(match[1]) * 60 + int(match[2]))
    elif match := _NUMBER.fullmatch(text):
        number, unit_name = match.groups()
        unit = plain_unit
        if unit_name:
            unit = 1 if unit_name.startswith("s") else 60
        seconds = Decimal(number.replace(",", ".")) * unit
        # 2.30 is 2½ minutes to one planner and 2 minutes 18 seconds to another.
        if unit == 60 and seconds % 15:
            return None
    else:
        return None
    if seconds > LONGEST:
        raise InputError(f"{quoted(original)} is over the limit of {LONGEST // 60} minutes.")
    return int(seconds) if seconds == int(seconds) else None
