"""Which trains meet: pairs close in time on a date that both run, counting those that cross midnight."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from planning.checks.findings import Finding, Severity, Train
from planning.rules import Direction, Section
from planning.running_dates import Dates
from planning.schedule import DAY_SECONDS


class Timed(Protocol):
    @property
    def train(self) -> Train: ...

    @property
    def time(self) -> int: ...

    @property
    def window(self) -> int:
        """For how many seconds after `time` another train matters."""


T = TypeVar("T", bound=Timed)


@dataclass(frozen=True, slots=True)
class Meeting(Generic[T]):
    """`second` comes `gap` seconds after `first`, when it starts its journey on one of `dates`."""

    first: T
    second: T
    gap: int
    dates: Dates

    def finding(
        self,
        rule: str,
        severity: Severity,
        problem: str,
        message: str,
        clause: str,
        places: tuple[str, str | None],
        required: int | None,
    ) -> Finding:
        """A finding on the second train, or on the first if only that one is being checked."""
        train, other, dates = self.second.train, self.first.train, self.dates
        if not train.subject:
            days_apart = (self.second.time - self.gap - self.first.time) // DAY_SECONDS
            train, other, dates = other, train, dates.shifted(days_apart)
        names = train.headcode, train.uid, other.headcode, other.uid
        return Finding(rule, severity, problem, message, clause, *places, *names, required, self.gap, dates)


def meetings(moves: Sequence[T]) -> Iterator[Meeting[T]]:
    """Every pair inside the first one's window, not only neighbours. Sorts by time of day, then sweeps."""
    ordered = sorted(moves, key=lambda move: move.time % DAY_SECONDS)
    for index, first in enumerate(ordered):
        window = first.window
        for later in range(index + 1, index + len(ordered)):
            next_day, position = divmod(later, len(ordered))
            second = ordered[position]
            gap = second.time % DAY_SECONDS + next_day * DAY_SECONDS - first.time % DAY_SECONDS
            if gap >= window:
                break
            if _are_two_trains(first.train, second.train):
                days_apart = (first.time + gap - second.time) // DAY_SECONDS
                if dates := first.train.dates.shifted(days_apart) & second.train.dates:
                    yield Meeting(first, second, gap, dates)


def _are_two_trains(one: Train, other: Train) -> bool:
    if one.schedule is other.schedule or not (one.subject or other.subject):
        return False
    if one.in_timetable == other.in_timetable:
        return True
    # With no uid to go by, a slot under the same headcode and operator is the one being amended.
    request = other if one.in_timetable else one
    return bool(request.uid) or (one.headcode, one.schedule.operator) != (other.headcode, other.schedule.operator)


def line_used(code: str, section: Section, direction: Direction) -> str:
    """One name for each line: "down" or "up" for the usual lines, which no code also means, or the code itself."""
    if not code:
        return direction
    return next((way for way, codes in section.normal_lines.items() if code in codes), code)


def share_a_line(one: str, other: str) -> bool | None:
    """Of two results of `line_used`. None when an unfamiliar code may or may not be the usual line."""
    if one == other:
        return True
    return None if (one in ("down", "up")) != (other in ("down", "up")) else False
