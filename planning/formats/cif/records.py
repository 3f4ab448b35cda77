"""A file's transactions: each is known by its key and dates, and its timing points stay as text until needed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple, Protocol, TypeVar

from planning.dates.running_dates import Dates, Days, dates_between
from planning.dates.working_days import YEARS, bank_holidays
from planning.errors import InputError, quoted
from planning.formats.cif.layout import ASSOCIATIONS, DAYS_LATER, STP_ORDER
from planning.phrases import counted
from planning.trains.schedule import is_rail

LAST_DAY = date(2059, 12, 31)


class Span(NamedTuple):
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
        return self.text[32:36].decode("latin-1").strip() or self.uid

    @property
    def by_rail(self) -> bool:
        return is_rail(chr(self.text[29]), self.text[30:32].decode("latin-1"))

    def running(self, dates: Dates) -> Dates:
        return dates - holiday_mondays(self.span.starts, self.span.ends) if self.text[28:29] == b"X" else dates


class AssociationRecord(NamedTuple):
    key: str
    deletes: bool
    uid: str
    stp: str
    span: Span
    text: bytes
    other_uid: str


class Layered(Protocol):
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


class Warnings:
    """What a reader passed over or assumed. Each kind is told once, with a count and its first few cases."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[str, str], tuple[int, list[str]]] = {}

    def add(self, words: str, noun: str = "", example: str = "", count: int = 1) -> None:
        """`words` has {} where the count of `noun` goes."""
        before, examples = self._kinds.get((words, noun), (0, []))
        if example and len(examples) < 3 and example not in examples:
            examples.append(example)
        self._kinds[words, noun] = before + count, examples

    def __iter__(self) -> Iterator[str]:
        for (words, noun), (count, examples) in self._kinds.items():
            cases = f" ({'' if count == len(examples) else 'such as '}{', '.join(examples)})" if examples else ""
            yield words.replace("{}", counted(count, noun) + cases)


def header_record(line: str) -> Header:
    header = Header("CIF", line[46] == "U", line[32:39].strip(), line[39:46].strip())
    try:  # these alone are ddmmyy, and some real ones make no sense
        first, last = (_date(line[at + 4 : at + 6] + line[at + 2 : at + 4] + line[at : at + 2]) for at in (48, 54))
    except InputError:
        return header
    return replace(header, first=first, last=last) if first <= last else header


def schedule_record(text: bytes, leaves: int = 0, ends: int = 0) -> ScheduleRecord:
    head = text[:80].decode("latin-1")
    uid, stp, deletes = head[3:9], head[79], head[2] == "D"
    if not (uid.isalnum() and stp in STP_ORDER and head[2] in "NRD"):
        uid, stp, deletes = _uid(uid), _stp(stp), _deletes(head[2])
    span = _span(head[9:15] * 2 + "0000000" if deletes else head[9:28])
    return ScheduleRecord(f"{uid} {head[9:15]} {stp}", deletes, uid, stp, span, text, leaves, ends)


def association_record(text: bytes) -> AssociationRecord:
    line = text.decode("latin-1")
    uid, other, stp, deletes = _uid(line[3:9]), _uid(line[9:15]), _stp(line[79]), _deletes(line[2])
    span = _span(line[15:21] * 2 + "0000000" if deletes else line[15:34])
    if not deletes and stp != "C" and (line[34:36] not in (*ASSOCIATIONS, "  ") or line[36] not in (*DAYS_LATER, " ")):
        raise InputError(f"{quoted(line[34:37])} is not JJ, VV or NP followed by S, N or P.")
    return AssociationRecord(f"{line[3:21]}{line[37:45]}{stp}", deletes, uid, stp, span, text, other)


def in_force(stack: Sequence[Record]) -> Iterator[tuple[Record, Dates]]:
    """The records of one train, each with the dates on which no other outranks it. Of equals, the later start holds."""
    if len(stack) == 1:
        yield stack[0], stack[0].span.dates
        return
    taken = Dates()
    for record in sorted(stack, key=lambda k: (STP_ORDER.index(k.stp), -k.span.starts.toordinal())):
        yield record, record.span.dates - taken
        taken |= record.span.dates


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
    starts, ends = _date(text[:6]), LAST_DAY if text[6:12] == "999999" else _date(text[6:12])
    if ends < starts:
        raise InputError(f"it ends on {ends}, before it starts on {starts}.")
    if text[12:].strip("01"):
        raise InputError(f"{quoted(text[12:])} is not seven days as 0 or 1, Monday first.")
    days = Days(frozenset(day for day, digit in enumerate(text[12:]) if digit == "1"))
    return Span(starts, ends, days, dates_between(starts, ends, days))


def _date(text: str) -> date:
    try:
        if not (text.isascii() and text.isdigit()):
            raise ValueError(text)
        year = int(text[:2])
        return date(year + (2000 if year < 60 else 1900), int(text[2:4]), int(text[4:]))
    except ValueError:
        raise InputError(f"{quoted(text)} is not a date as yymmdd.") from None
