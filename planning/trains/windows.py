"""Where and when another train could bear on some trains, so that a large timetable need not be read whole."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from planning.dates.running_dates import Dates, Days, dates_between
from planning.rules import Rule, Rules
from planning.rules.reach import HOUR_REACH, margin_reach
from planning.trains.schedule import DAY_SECONDS, Schedule

REACH = HOUR_REACH
_KINDS_THAT_REACH_AN_HOUR = ("capacity", "single_line")
# A train that started this many days before or after another can still be running beside it.
DAYS_APART = range(-2, 3)
_DAILY = Days(frozenset(range(7)))
_NOT_BETWEEN_TRAINS = ("srt", "note", "timing_point")

# When it opens and when it closes, in seconds.
Window = tuple[int, int]


class Stay(NamedTuple):
    """A train is near a place from leaving the one before it until reaching the one after."""

    tiploc: str
    start: int
    end: int


@dataclass(frozen=True)
class Windows:
    """For each place, the times at which other trains matter. They count from the start of any of `dates`."""

    dates: Dates
    times: Mapping[str, Sequence[Window]]

    @classmethod
    def near(cls, schedules: Iterable[Schedule], rules: Rules, slack: int = 0) -> "Windows":
        """Around these trains. `slack` is how many seconds they may yet be moved."""
        linked = rules.derived(_linked_places)
        usual_reach = rules.derived(_margin_reach)
        places_reaching_an_hour = rules.derived(_places_reaching_an_hour)
        dates = Dates()
        times: dict[str, list[Window]] = {}
        for schedule in schedules:
            dates |= schedule.dates
            for tiploc, start, end in stays(schedule):
                reach = max(usual_reach, HOUR_REACH) if tiploc in places_reaching_an_hour else usual_reach
                for place in (tiploc, *linked.get(tiploc, ())):
                    times.setdefault(place, []).append((start - reach - slack, end + reach + slack))
        return cls(dates, times)

    @classmethod
    def between(cls, first: date, last: date, places: Set[str], days_over: float = 1) -> "Windows":
        """The whole of these days, and `days_over` more for the trains that are still running after the last."""
        whole = [(-HOUR_REACH, int((1 + days_over) * DAY_SECONDS))]
        return cls(dates_between(first, last, _DAILY), dict.fromkeys(places, whole))

    def hold(self, schedule: Schedule) -> bool:
        """Whether the train is near one of the places during one of its windows."""
        offsets = [apart * DAY_SECONDS for apart in DAYS_APART if schedule.dates & self.dates.shifted(apart)]
        if not offsets:
            return False
        return any(
            start + offset <= closes and end + offset >= opens
            for tiploc, start, end in stays(schedule)
            for opens, closes in self.times.get(tiploc, ())
            for offset in offsets
        )


def stays(schedule: Schedule) -> list[Stay]:
    """One for each timing point. They take in the legs either side, as a slow train holds a section for that long."""
    points = schedule.points
    points_before = points[:1] + points[:-1]
    points_after = points[1:] + points[-1:]
    return [
        Stay(point.location, min(before.left, point.reached), max(after.reached, point.left))
        for before, point, after in zip(points_before, points, points_after, strict=True)
    ]


def _margin_reach(rules: Rules) -> int:
    """Over the values of every date, and not only the latest."""
    return margin_reach(rules.values)


def _places_reaching_an_hour(rules: Rules) -> set[str]:
    return {
        tiploc
        for rule in rules.values
        if rule.kind in _KINDS_THAT_REACH_AN_HOUR
        for tiploc in _places_under(rule, rules)
    }


def _places_under(rule: Rule, rules: Rules) -> Iterable[str]:
    geography = rules.geography
    if not rule.at:
        return [tiploc for route, order in geography.order.items() if route.startswith(rule.route) for tiploc in order]
    stretch = geography.between(rule.route, rule.at, rule.to) if rule.to else ()
    return rule.at, rule.to, *stretch


def _linked_places(rules: Rules) -> dict[str, set[str]]:
    """A margin can set a move at one place against a move at another."""
    linked: dict[str, set[str]] = {}
    for rule in rules.values:
        if rule.at and rule.to and rule.kind not in _NOT_BETWEEN_TRAINS:
            linked.setdefault(rule.at, set()).add(rule.to)
            linked.setdefault(rule.to, set()).add(rule.at)
    return linked
