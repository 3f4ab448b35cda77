"""Where and when another train could bear on these, so that a large timetable is searched and not read whole."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import date

from planning.rules import Rules
from planning.running_dates import Dates, Days, dates_between
from planning.schedule import DAY_SECONDS, Schedule

# No rule between two trains looks further than this beyond the legs either side of a place.
REACH = 3600
# A train that started this many days before or after another can still be running beside it.
DAYS_APART = range(-2, 3)
_DAILY = Days(frozenset(range(7)))
_NOT_BETWEEN_TRAINS = ("srt", "note", "timing_point")

Window = tuple[int, int]


@dataclass(frozen=True)
class Windows:
    """Times at places, counted from the start of any of `dates`."""

    dates: Dates
    times: Mapping[str, Sequence[Window]]

    @classmethod
    def near(cls, schedules: Iterable[Schedule], rules: Rules, slack: int = 0) -> "Windows":
        """`slack` is how far the trains may yet be moved."""
        linked, dates = rules.derived(_linked_places), Dates()
        times: dict[str, list[Window]] = {}
        for schedule in schedules:
            dates |= schedule.dates
            for tiploc, start, end in stays(schedule):
                for place in (tiploc, *linked.get(tiploc, ())):
                    times.setdefault(place, []).append((start - REACH - slack, end + REACH + slack))
        return cls(dates, times)

    @classmethod
    def between(cls, first: date, last: date, places: Set[str], days_over: float = 1) -> "Windows":
        """All of these days, and as long after as a train that starts on the last may run."""
        whole = [(-REACH, int((1 + days_over) * DAY_SECONDS))]
        return cls(dates_between(first, last, _DAILY), dict.fromkeys(places, whole))

    def hold(self, schedule: Schedule) -> bool:
        days = [apart for apart in DAYS_APART if schedule.dates & self.dates.shifted(apart)]
        return any(
            start + apart * DAY_SECONDS <= closes and end + apart * DAY_SECONDS >= opens
            for tiploc, start, end in (stays(schedule) if days else ())
            for opens, closes in self.times.get(tiploc, ())
            for apart in days
        )


def stays(schedule: Schedule) -> list[tuple[str, int, int]]:
    """Each place, from leaving the one before it to reaching the one after: a slow train holds a section that long."""
    points = schedule.points
    return [
        (point.location, min(before.left, point.reached), max(after.reached, point.left))
        for before, point, after in zip(points[:1] + points[:-1], points, points[1:] + points[-1:], strict=True)
    ]


def _linked_places(rules: Rules) -> dict[str, set[str]]:
    """A margin can set a move at one place against a move at another."""
    linked: dict[str, set[str]] = {}
    for rule in rules.values:
        if rule.at and rule.to and rule.kind not in _NOT_BETWEEN_TRAINS:
            linked.setdefault(rule.at, set()).add(rule.to)
            linked.setdefault(rule.to, set()).add(rule.at)
    return linked
