"""A file's transactions: each is known by its key and dates, and its timing points stay as text until needed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple, Protocol, TypeVar

from planning.dates.running_dates import Dates, Days, dates_between
from planning.dates.working_days import YEARS, bank_holidays
from planning.errors import InputError, quoted
from planning.formats.cif.layout import AA, ASSOCIATIONS, BS, BS_KEY, DAYS_LATER, HD, STP_ORDER, WIDTH, spanning
from planning.phrases import counted
from planning.trains.schedule import is_rail

# CIF's years have two digits, which stand for 1960 to 2059.
LAST_DAY = date(2059, 12, 31)
_NO_DAYS = "0000000"
_OPEN_ENDED = "999999"
_NOT_ON_BANK_HOLIDAYS = b"X"
_MOST_EXAMPLES = 3
_SCHEDULE_DATES = spanning(BS_KEY["starts"], BS_KEY["days"])
_ASSOCIATION_DATES = spanning(AA["starts"], AA["days"])


class Span(NamedTuple):
    """A record's first and last days, its days of the week, and the `dates` that these give."""

    starts: date
    ends: date
    days: Days
    dates: Dates


class ScheduleRecord(NamedTuple):
    """`text` is its CIF records, 80 bytes each. `key` is what a later revision or delete names it by."""

    key: str
    deletes: bool
    uid: str
    stp: str
    span: Span
    text: bytes
    # Its first and last working times.
    leaves: int = 0
    ends: int = 0

    @property
    def name(self) -> str:
        return self.text[BS["train"]].decode("latin-1").strip() or self.uid

    @property
    def by_rail(self) -> bool:
        return runs_by_rail(self.text)

    def running(self, dates: Dates) -> Dates:
        """These dates, less any bank holidays on which it does not run."""
        if self.text[BS["bank_holiday"]] == _NOT_ON_BANK_HOLIDAYS:
            return dates - holiday_mondays(self.span.starts, self.span.ends)
        return dates


class AssociationRecord(NamedTuple):
    key: str
    deletes: bool
    uid: str
    stp: str
    span: Span
    text: bytes
    other_uid: str


class Layered(Protocol):
    """A record that can overlay, or be overlaid by, others of the same train."""

    @property
    def stp(self) -> str: ...

    @property
    def span(self) -> Span: ...


Record = TypeVar("Record", bound=Layered)


@dataclass(frozen=True)
class Header:
    """`follows` is the reference of the file that an update must be applied to."""

    format: str
    is_update: bool
    reference: str
    follows: str
    # The dates for which it gives every train, where it says.
    first: date = date.min
    last: date = date.max

    def check_follows(self, last: "Header | None") -> None:
        if last is None or not last.reference:
            raise InputError(
                f"This is update {self.reference}, but the timetable did not come from a numbered extract. "
                "Load a full extract first."
            )
        if last.format != self.format:
            raise InputError(f"This is a {self.format} update, but the timetable came from {last.format}.")
        if self.reference == last.reference:
            raise InputError(f"Update {self.reference} has already been applied.")
        if self.follows != last.reference:
            raise InputError(
                f"Update {self.reference} is out of sequence: it follows {self.follows or 'no file'}, but the last "
                f"file loaded was {last.reference}. Load the updates in order, or a new full extract."
            )


@dataclass
class _Occurrences:
    count: int = 0
    examples: list[str] = field(default_factory=list)

    def in_words(self, noun: str) -> str:
        number = counted(self.count, noun)
        if not self.examples:
            return number
        examples = ", ".join(self.examples)
        return f"{number} ({examples})" if self.count == len(self.examples) else f"{number} (such as {examples})"


class Warnings:
    """What a reader passed over or assumed. Each kind is told once, with a count and its first few cases."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[str, str], _Occurrences] = defaultdict(_Occurrences)

    def add(self, words: str, noun: str = "", example: str = "", count: int = 1) -> None:
        """`words` has {} where the count of `noun` goes."""
        occurrences = self._kinds[words, noun]
        occurrences.count += count
        if example and len(occurrences.examples) < _MOST_EXAMPLES and example not in occurrences.examples:
            occurrences.examples.append(example)

    def __iter__(self) -> Iterator[str]:
        for (words, noun), occurrences in self._kinds.items():
            yield words.replace("{}", occurrences.in_words(noun))


def runs_by_rail(schedule_text: bytes) -> bool:
    status = schedule_text[BS["status"]].decode("latin-1")
    category = schedule_text[BS["category"]].decode("latin-1")
    return is_rail(status, category)


def header_record(line: str) -> Header:
    header = Header(
        format="CIF",
        is_update=line[HD["update_or_full"]] == "U",
        reference=line[HD["reference"]].strip(),
        follows=line[HD["follows"]].strip(),
    )
    try:
        first = _header_date(line[HD["first"]])
        last = _header_date(line[HD["last"]])
    except InputError:  # some real headers have dates that make no sense
        return header
    return replace(header, first=first, last=last) if first <= last else header


def schedule_record(text: bytes, leaves: int = 0, ends: int = 0) -> ScheduleRecord:
    line = text[:WIDTH].decode("latin-1")
    uid = _uid(line[BS_KEY["uid"]])
    stp = _stp(line[BS["stp"]])
    deletes = _deletes(line[BS_KEY["transaction"]])
    starts = line[BS_KEY["starts"]]
    return ScheduleRecord(
        key=f"{uid} {starts} {stp}",
        deletes=deletes,
        uid=uid,
        stp=stp,
        span=_span_of_a_delete(starts) if deletes else _span(line[_SCHEDULE_DATES]),
        text=text,
        leaves=leaves,
        ends=ends,
    )


def association_record(text: bytes) -> AssociationRecord:
    line = text.decode("latin-1")
    uid = _uid(line[AA["main_uid"]])
    other_uid = _uid(line[AA["other_uid"]])
    stp = _stp(line[AA["stp"]])
    deletes = _deletes(line[AA["transaction"]])
    span = _span_of_a_delete(line[AA["starts"]]) if deletes else _span(line[_ASSOCIATION_DATES])
    if not deletes and stp != "C":
        category = line[AA["category"]]
        day = line[AA["day"]]
        if category not in (*ASSOCIATIONS, "  ") or day not in (*DAYS_LATER, " "):
            raise InputError(f"{quoted(category + day)} is not JJ, VV or NP followed by S, N or P.")
    trains_and_start = line[spanning(AA["main_uid"], AA["starts"])]
    place = line[spanning(AA["location"], AA["main_suffix"])]
    return AssociationRecord(
        key=f"{trains_and_start}{place}{stp}",
        deletes=deletes,
        uid=uid,
        stp=stp,
        span=span,
        text=text,
        other_uid=other_uid,
    )


def in_force(stack: Sequence[Record]) -> Iterator[tuple[Record, Dates]]:
    """The records of one train, each with the dates on which no other outranks it. Of equals, the later start holds."""
    if len(stack) == 1:
        yield stack[0], stack[0].span.dates
        return
    taken = Dates()
    for record in sorted(stack, key=_precedence):
        yield record, record.span.dates - taken
        taken |= record.span.dates


def _precedence(record: Layered) -> tuple[int, int]:
    return STP_ORDER.index(record.stp), -record.span.starts.toordinal()


def by_uid(records: Iterable[ScheduleRecord]) -> dict[str, list[ScheduleRecord]]:
    stacks: dict[str, list[ScheduleRecord]] = {}
    for record in records:
        stacks.setdefault(record.uid, []).append(record)
    return stacks


@lru_cache(maxsize=1024)
def holiday_mondays(first: date, last: date) -> Dates:
    years = (year for year in range(first.year, last.year + 1) if year in YEARS)
    return Dates.of(day for year in years for day in bank_holidays("ENG", year) if day.weekday() == 0)


def _uid(text: str) -> str:
    if text.isalnum():
        return text
    if not text.lstrip().isalnum() and not text.rstrip().isalnum():
        raise InputError(f"{quoted(text)} is not a train's uid, such as C12345.")
    return text.strip()


def _stp(letter: str) -> str:
    if letter not in STP_ORDER and letter != " ":
        raise InputError(f"{quoted(letter)} in column 80 is not P, O, N or C.")
    return "P" if letter == " " else letter


def _deletes(letter: str) -> bool:
    if letter not in "NRD":
        raise InputError(f"{quoted(letter)} is not a transaction type: N, R or D.")
    return letter == "D"


@lru_cache(maxsize=32768)
def _span(text: str) -> Span:
    """From the first day and the last, each as yymmdd, and then a 0 or 1 for each day of the week."""
    first_day = text[:6]
    last_day = text[6:12]
    weekdays = text[12:]
    starts = _date(first_day)
    ends = LAST_DAY if last_day == _OPEN_ENDED else _date(last_day)
    if ends < starts:
        raise InputError(f"it ends on {ends}, before it starts on {starts}.")
    if weekdays.strip("01"):
        raise InputError(f"{quoted(weekdays)} is not seven days as 0 or 1, Monday first.")
    days = Days(frozenset(day for day, digit in enumerate(weekdays) if digit == "1"))
    return Span(starts, ends, days, dates_between(starts, ends, days))


def _span_of_a_delete(first_day: str) -> Span:
    """A delete gives only the first day of the record that it removes."""
    return _span(first_day + first_day + _NO_DAYS)


def _header_date(text: str) -> date:
    """The header alone has its dates as ddmmyy."""
    return _date(text[4:6] + text[2:4] + text[:2])


def _date(text: str) -> date:
    try:
        if not (text.isascii() and text.isdigit()):
            raise ValueError(text)
        year = int(text[:2])
        return date(year + (2000 if year < 60 else 1900), int(text[2:4]), int(text[4:]))
    except ValueError:
        raise InputError(f"{quoted(text)} is not a date as yymmdd.") from None
