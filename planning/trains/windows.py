"""Where and when another train could bear on these, so that a large timetable is searched and not read whole."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from datetime import date

from planning.dates.running_dates import Dates, Days, dates_between
from planning.rules import Rules
from planning.trains.schedule import DAY_SECONDS, Schedule

# No rule between two trains looks further than this beyond the legs either side of a place.
REACH = 3600
_LEAST_REACH = 15 * 60
_MARGINS = ("headway", "from_a_stand", "junction_margin", "platform_end", "reoccupation")
_FAR_REACHING = ("capacity", "single_line")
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
        usual, far = rules.derived(_reaches)
        times: dict[str, list[Window]] = {}
        for schedule in schedules:
            dates |= schedule.dates
            for tiploc, start, end in stays(schedule):
                reach = slack + (REACH if tiploc in far else usual)
                for place in (tiploc, *linked.get(tiploc, ())):
                    times.setdefault(place, []).append((start - reach, end + reach))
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


def _reaches(rules: Rules) -> tuple[int, set[str]]:
    """How far a headway or margin can reach with its additions, and the places where a rule reaches an hour."""
    longest = max((rule.value or 0 for rule in rules.values if rule.kind in _MARGINS), default=0)
    far: set[str] = set()
    for rule in (rule for rule in rules.values if rule.kind in _FAR_REACHING):
        routes = (order for route, order in rules.geography.order.items() if route.startswith(rule.route))
        stretch = rules.geography.between(rule.route, rule.at, rule.to) if rule.to else ()
        far.update((rule.at, rule.to, *stretch) if rule.at else (tiploc for order in routes for tiploc in order))
    return min(max(2 * longest, _LEAST_REACH), REACH), far


def _linked_places(rules: Rules) -> dict[str, set[str]]:
    """A margin can set a move at one place against a move at another."""
    linked: dict[str, set[str]] = {}
    for rule in rules.values:
        if rule.at and rule.to and rule.kind not in _NOT_BETWEEN_TRAINS:
            linked.setdefault(rule.at, set()).add(rule.to)
            linked.setdefault(rule.to, set()).add(rule.at)
    return linked
