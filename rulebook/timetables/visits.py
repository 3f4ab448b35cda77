"""The index of who is timed where and when: building its arrays, and searching them."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from planning.dates.running_dates import Dates
from planning.trains.schedule import DAY_SECONDS
from planning.trains.windows import DAYS_APART, Window

_DAY_ZERO = date(1950, 1, 1).toordinal()
# A slot's number and calendar, and its stay at the place in minutes from the start of its own day.
_CALENDAR = [("number", "<u4"), ("first", "<u2"), ("last", "<u2"), ("weekdays", "u1")]
_VISIT = np.dtype([*_CALENDAR, ("start", "<i2"), ("end", "<i2")])
_MINUTES = (-(2**15), 2**15 - 1)

Calendar = tuple[int, int, int, int]


def calendar(number: int, first: date, last: date, weekdays: int) -> Calendar:
    return number, first.toordinal() - _DAY_ZERO, last.toordinal() - _DAY_ZERO, weekdays


def unpacked(content: bytes) -> NDArray[np.void]:
    return np.frombuffer(content, _VISIT)


class Visits:
    def __init__(self) -> None:
        self._places: list[NDArray[np.uint64]] = []
        self._visits: list[NDArray[np.void]] = []

    def __len__(self) -> int:
        return sum(map(len, self._places))

    def add(
        self, slots: Sequence[Calendar], owners: ArrayLike, places: ArrayLike, reached: ArrayLike, left: ArrayLike
    ) -> None:
        """The arrays have an item for each timing point, in running order. `owners` are indexes of `slots`."""
        owner = np.asarray(owners, np.int64)
        arrives = np.asarray(reached, np.int64)
        leaves = np.asarray(left, np.int64)
        visits = np.zeros(len(owner), _VISIT)
        calendars = np.array(slots, _CALENDAR)[owner]
        for name, _ in _CALENDAR:
            visits[name] = calendars[name]
        # As in `windows.stays`, a stay lasts from leaving the timing point before to reaching the next.
        start = arrives.copy()
        end = leaves.copy()
        goes_on = np.flatnonzero(owner[1:] == owner[:-1])
        start[goes_on + 1] = np.minimum(leaves[goes_on], arrives[goes_on + 1])
        end[goes_on] = np.maximum(arrives[goes_on + 1], leaves[goes_on])
        visits["start"] = np.clip(start // 60, *_MINUTES)
        visits["end"] = np.clip((end + 59) // 60, *_MINUTES)
        self._places.append(np.asarray(places, np.uint64))
        self._visits.append(visits)

    def take(self) -> Iterator[tuple[int, bytes]]:
        """By place, leaving it empty."""
        if not len(self):
            return
        places = np.concatenate(self._places)
        visits = np.concatenate(self._visits)
        self._places = []
        self._visits = []
        order = np.argsort(places, kind="stable")
        codes, starts = np.unique(places[order], return_index=True)
        for code, part in zip(codes.tolist(), np.split(visits[order], starts[1:]), strict=True):
            yield code, part.tobytes()


class Search:
    def __init__(self, dates: Dates) -> None:
        self.first, self.last = (day.toordinal() - _DAY_ZERO for day in dates.ends)
        self.weekdays = {day.weekday() for day in dates}

    def numbers(self, content: bytes, windows: Sequence[Window]) -> list[int]:
        """Of the slots that may be at this place in one of the windows."""
        visits = unpacked(content)
        ordered = np.array(sorted(windows))
        opens = ordered[:, 0]
        # For each window, the latest close of any that has opened by then.
        closes = np.maximum.accumulate(ordered[:, 1])
        start = visits["start"].astype(np.int64) * 60
        end = visits["end"].astype(np.int64) * 60
        found = np.zeros(len(visits), bool)
        for apart in DAYS_APART:
            runs = (visits["first"] <= self.last + apart) & (visits["last"] >= self.first + apart)
            runs &= (visits["weekdays"] & sum(1 << (day + apart) % 7 for day in self.weekdays)) > 0
            opened = np.searchsorted(opens, end + apart * DAY_SECONDS, "right")
            found |= runs & (opened > 0) & (closes[opened - 1] >= start + apart * DAY_SECONDS)
        numbers: list[int] = visits["number"][found].tolist()
        return numbers


def running_between(leaving: bytes, reaching: bytes, day: date) -> Iterator[tuple[int, bool, int]]:
    """Each slot that is at the first place before the second: its number, whether it covers the day, and its time."""
    first = unpacked(leaving)
    second = unpacked(reaching)[::-1]
    _, at_first, at_second = np.intersect1d(first["number"], second["number"], return_indices=True)
    first = first[at_first]
    second = second[at_second]
    # Stays are held to the minute, so two places that are close together may tie.
    first = first[(first["start"] <= second["start"]) & (first["end"] <= second["end"])]
    today = day.toordinal() - _DAY_ZERO
    covers = (first["first"] <= today) & (first["last"] >= today) & (first["weekdays"] & (1 << day.weekday()) > 0)
    return zip(first["number"].tolist(), covers.tolist(), (first["start"].astype(np.int64) * 60).tolist(), strict=True)
