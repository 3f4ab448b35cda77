"""On which of its dates a part of a train's journey falls within a restriction's times.

A schedule's times are those of the clock, and a restriction's are instants. On the night that the clocks change, a
schedule does not say whether it means GMT or BST, so both are tried.
"""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from math import ceil, floor
from typing import NamedTuple

from planning.dates.running_dates import Dates, dates_between, parse_days
from planning.phrases import LONDON
from planning.possessions import Possession
from planning.trains.schedule import DAY_SECONDS

_GMT = 0
_BST = 3600
_UNIX_EPOCH = date(1970, 1, 1)
_LAST_DAY = (date.max - _UNIX_EPOCH).days
_DAILY = parse_days("Daily")


class Span(NamedTuple):
    """In a schedule's seconds. It is caught by a restriction that starts before `leaves` and ends after `enters`."""

    enters: int
    leaves: int


class Caught(NamedTuple):
    """`possibly` includes `surely`."""

    surely: Dates
    possibly: Dates


def dates_caught(span: Span, departs: int, dates: Dates, possession: Possession) -> Caught:
    """Of `dates`, on which a train leaves its origin at `departs`."""
    by_offset = {offset: _caught_at(offset, span, dates, possession) for offset in (_GMT, _BST)}
    surely = possibly = by_offset[_GMT] & by_offset[_BST]
    for day in (by_offset[_GMT] | by_offset[_BST]) - surely:
        only_then = Dates.of([day])
        answers = [by_offset[offset] & only_then for offset in _offsets(day, departs, max(span))]
        if all(answers):
            surely |= only_then
        if any(answers):
            possibly |= only_then
    return Caught(surely, possibly)


def slack_of(span: Span, day: date, possession: Possession) -> tuple[int, int] | None:
    """How much earlier it could leave, and later it could enter, and still be caught on that day.

    None if that depends on a change of the clocks.
    """
    offsets = _offsets(day, -DAY_SECONDS, max(span) + DAY_SECONDS)
    midnight = (day - _UNIX_EPOCH).days * DAY_SECONDS
    starts, ends = _in_seconds(possession)
    earlier = midnight + span.leaves - max(offsets) - starts - 1
    later = ends - (midnight + span.enters - min(offsets)) - 1
    return (earlier, later) if min(earlier, later) >= 0 else None


def _caught_at(offset: int, span: Span, dates: Dates, possession: Possession) -> Dates:
    starts, ends = _in_seconds(possession)
    first = (starts + offset - span.leaves) // DAY_SECONDS + 1
    too_late = ceil((ends + offset - span.enters) / DAY_SECONDS)
    return dates & _days(first, too_late) if first < too_late else Dates()


@lru_cache(maxsize=4096)
def _days(first: int, too_late: int) -> Dates:
    """By their numbers since 1970. A restriction with no real end may run to the last year that a date can have."""
    first_day, last_day = (_UNIX_EPOCH + timedelta(min(max(day, 0), _LAST_DAY)) for day in (first, too_late - 1))
    return dates_between(first_day, last_day, _DAILY)


def _in_seconds(possession: Possession) -> tuple[int, int]:
    return floor(possession.starts.timestamp()), ceil(possession.ends.timestamp())


def _offsets(day: date, *times: int) -> set[int]:
    """How far ahead of GMT the clocks may be at these times. In the hour that is lost or repeated, it is either."""
    readings = [
        (datetime.combine(day, time(), LONDON) + timedelta(seconds=seconds)).replace(fold=fold)
        for seconds in times
        for fold in (0, 1)
    ]
    return {_BST if reading.utcoffset() else _GMT for reading in readings}
