"""The dates on which a schedule runs, and the days codes that describe them."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import lru_cache, reduce
from operator import or_

from planning.dates.working_days import Calendar
from planning.errors import InputError, quoted
from planning.phrases import counted, show_date
from planning.values import value_object

MAX_DAYS = 1100
_EPOCH = date(1999, 1, 1)
_LETTERS = {"M": 0, "T": 1, "W": 2, "TH": 3, "F": 4, "S": 5, "SU": 6}
_NAMES = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
_EVERY_WEEKDAY = frozenset(range(6))  # on the railway, Saturday is a weekday and Sunday is not
_PATTERNS_WITH_NAMES = {"1111111": "Daily", "1111110": "EWD", "1111100": "SX"}


@value_object
class Dates:
    """A set of dates, none of them before 1999.

    Each day is one bit of a number, so the dates that two trains share are found by a single `&`.
    """

    bits: int = 0

    @classmethod
    def of(cls, days: Iterable[date]) -> "Dates":
        return cls(sum(1 << (day - _EPOCH).days for day in set(days) if day >= _EPOCH))

    @classmethod
    def union(cls, sets: Iterable["Dates"]) -> "Dates":
        return cls(reduce(or_, (dates.bits for dates in sets), 0))

    def __and__(self, other: "Dates") -> "Dates":
        return Dates(self.bits & other.bits)

    def __or__(self, other: "Dates") -> "Dates":
        return Dates(self.bits | other.bits)

    def __sub__(self, other: "Dates") -> "Dates":
        return Dates(self.bits & ~other.bits)

    def __bool__(self) -> bool:
        return self.bits != 0

    def __len__(self) -> int:
        return self.bits.bit_count()

    def __iter__(self) -> Iterator[date]:
        first = self._first_bit()
        for offset, bit in enumerate(reversed(f"{self.bits >> first:b}")):
            if bit == "1":
                yield _EPOCH + timedelta(first + offset)

    def __str__(self) -> str:
        if len(self) <= 2:
            return " and ".join(show_date(day) for day in self)
        first, last = self.ends
        return f"{counted(len(self), 'day')} from {show_date(first)} to {show_date(last)}"

    @property
    def ends(self) -> tuple[date, date]:
        """The first date and the last."""
        return _EPOCH + timedelta(self._first_bit()), _EPOCH + timedelta(max(self.bits.bit_length() - 1, 0))

    def runs(self) -> Iterator[tuple[date, date, "Days"]]:
        """Exactly these dates, as ranges that each have one pattern of days."""
        rest = self
        while rest:
            first, last = rest.ends
            days = Days(frozenset(day.weekday() for day in rest.before(first + timedelta(7))))
            run = dates_between(first, last, days)
            if missing := run - rest:
                run = run.before(missing.ends[0])
            yield *run.ends, days
            rest -= run

    def before(self, day: date) -> "Dates":
        return Dates(self.bits & _ones(max((day - _EPOCH).days, 0)))

    def shifted(self, days: int) -> "Dates":
        """Each date, that many days later."""
        if not days:
            return self
        return Dates(self.bits << days if days > 0 else self.bits >> -days)

    def pack(self) -> str:
        """A short form for storage: the first day's number, then the bits from that day in hexadecimal."""
        return f"{self._first_bit()}:{self.bits >> self._first_bit():x}"

    @classmethod
    def unpack(cls, packed: str) -> "Dates":
        first, bits = packed.split(":")
        return cls(int(bits, 16) << int(first))

    def _first_bit(self) -> int:
        lowest_set_bit = self.bits & -self.bits
        return max(lowest_set_bit.bit_length() - 1, 0)


@value_object
class Days:
    """Days of the week, with Monday as 0."""

    weekdays: frozenset[int]
    bank_holidays: bool = True

    def __str__(self) -> str:
        pattern = "".join("1" if day in self.weekdays else "0" for day in range(7))
        letters = "".join(code.title() for code, day in _LETTERS.items() if day in self.weekdays)
        code = _PATTERNS_WITH_NAMES.get(pattern, f"{letters}O")
        return code if self.bank_holidays else f"{code} BHX"


@lru_cache(maxsize=4096)
def dates_between(first: date, last: date, days: Days) -> Dates:
    first = max(first, _EPOCH)
    length = max((last - first).days + 1, 0)
    first_week = sum(1 << offset for offset in range(7) if (first.weekday() + offset) % 7 in days.weekdays)
    # Multiplying by a number that has every seventh bit set repeats the first week's bits for each week.
    weeks = length // 7 + 1
    every_seventh_bit = _ones(7 * weeks) // _ones(7)
    bits = (first_week * every_seventh_bit) & _ones(length)
    dates = Dates(bits << (first - _EPOCH).days)
    return dates if days.bank_holidays else Dates.of(day for day in dates if not Calendar().holiday(day))


def _ones(count: int) -> int:
    """A number whose lowest `count` bits are set."""
    return (1 << count) - 1


def fault_in_dates(first: date, last: date, days: Days) -> tuple[str, str] | None:
    """The field at fault and why, if these cannot be a train's dates."""
    if last < first:
        return "runs_to", "it is before the first date."
    if (last - first).days >= MAX_DAYS:
        return "runs_to", f"the schedule spans more than the limit of {MAX_DAYS:,} days."
    if not dates_between(first, last, days):
        return "days", f"no date in the range fits {days}, so the train never runs."
    return None


@lru_cache(maxsize=1024)
def parse_days(text: str) -> Days:
    """SX, MSX, ThO, EWD, Daily, Mon-Fri or 1111100, any of them with BHX (CCOS Table 1-4)."""
    code, excepted = re.subn(r"[\s,(]*BHX\)?", "", text.upper())
    code = code.strip()
    if re.fullmatch(r"[01]{1,6}", code):
        raise InputError(
            f"{quoted(text)} needs seven digits, Monday first. A spreadsheet drops leading zeros: "
            "format the column as text, or use a code such as SO."
        )
    weekdays = _weekdays(code)
    if not weekdays:
        raise InputError(f"{quoted(text)} is not a days code. Write it like SX, MSX, ThO, EWD, Daily or 1111100.")
    return Days(weekdays, bank_holidays=not excepted)


def _weekdays(code: str) -> frozenset[int] | None:
    if code == "DAILY":
        return frozenset(range(7))
    if code == "EWD":
        return _EVERY_WEEKDAY
    if re.fullmatch(r"[01]{7}", code):
        return frozenset(day for day, digit in enumerate(code) if digit == "1")
    if match := re.fullmatch(r"((?:TH|SU|[MTWFS]){1,7}) ?([OX]?)", code):
        named = frozenset(_LETTERS[letter] for letter in re.findall(r"TH|SU|[MTWFS]", match[1]))
        return _EVERY_WEEKDAY - named if match[2] == "X" else named
    ends = [_day_named(word) for word in re.split(r" ?[-–] ?| TO ", code, maxsplit=1)]
    if ends[0] is None or ends[-1] is None:
        return None
    return frozenset(range(ends[0], ends[-1] + 1))


def _day_named(word: str) -> int | None:
    """From three letters or more of its name, up to the plural: MON, MONDAY or MONDAYS."""
    if len(word) < 3:
        return None
    return next((day for day, name in enumerate(_NAMES) if f"{name}S".startswith(word)), None)
