"""What a `restriction` row can bar. Each function gives what the train does wrong at a place, if anything."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import SHOW_MORE, UNKNOWN
from planning.checks.one_train.visits import Match, Visit, visits
from planning.checks.one_train.workings import reverses
from planning.checks.units import Check
from planning.dates.running_dates import Days, dates_between
from planning.rules import Rule, Rules
from planning.trains.schedule import DAY_SECONDS, Schedule, show_time

_SUNDAYS = Days(frozenset({6}))


def _midnight(visit: Visit) -> str:
    point = visit.point
    at_midnight = point.reached % DAY_SECONDS == 0 or point.left % DAY_SECONDS == 0
    return "has a working time of 00:00" if at_midnight else ""


def _early_arrival(visit: Visit) -> str:
    public = visit.point.public_arrive
    working = visit.point.arrive
    if public is not None and working is not None and public < working:
        return f"is advertised to arrive earlier, at {show_time(public)},"
    return ""


def _late_departure(visit: Visit) -> str:
    public = visit.point.public_depart
    working = visit.point.depart
    if public is not None and working is not None and public > working:
        return f"is advertised to depart at {show_time(public)}, after its working time,"
    return ""


def _mixes_sundays(schedule: Schedule) -> bool:
    if not schedule.days.weekdays > _SUNDAYS.weekdays:
        return False
    dates = schedule.dates
    sundays = dates_between(schedule.runs_from, schedule.runs_to, _SUNDAYS)
    return bool(dates & sundays and dates - sundays)


def _sundays(visit: Visit) -> str:
    """Only trains that are at fault come here, as `_on_sundays` chooses them."""
    return "has one schedule for Sundays and other days"


def _half_minute_end(visit: Visit) -> str:
    return "ends its journey on a half minute" if visit.point.stops and visit.point.reached % 60 == 30 else ""


def _same_headcode(visit: Visit) -> str:
    schedule = visit.train.schedule
    before = visit.before
    same = before and reverses(visit) and schedule.headcode_at(before) == schedule.headcode_at(visit.point)
    return "reverses without a change of headcode" if same else ""


def _attaches(visit: Visit) -> str:
    return "attaches" if _couples(visit, activity="-U", association="join") else ""


def _detaches(visit: Visit) -> str:
    return "detaches" if _couples(visit, activity="-D", association="divide") else ""


def _couples(visit: Visit, activity: str, association: str) -> bool:
    """The activity -T means both attaching and detaching."""
    links = visit.train.schedule.associations
    is_linked = any(link.kind == association and link.location == visit.point.location for link in links)
    return is_linked or not {activity, "-T"}.isdisjoint(visit.activities)


Fault = Callable[[Visit], str]
_MOVES: dict[str, Fault] = {
    "use": lambda visit: f"uses platform {visit.point.platform}" if visit.point.platform else "is timed",
    "reversing": lambda visit: "reverses" if reverses(visit) else "",
    "attaching": _attaches,
    "detaching": _detaches,
    "reversing under one headcode": _same_headcode,
}


def _at_midnight(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    def spans_midnight(train: Train) -> bool:
        points = train.schedule.points
        return (points[0].reached - 1) // DAY_SECONDS != points[-1].left // DAY_SECONDS

    return visits([train for train in trains if spans_midnight(train)], rules, "restriction")


def _on_sundays(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    return visits([train for train in trains if _mixes_sundays(train.schedule)], rules, "restriction")


def _where_advertised(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    return visits(trains, rules, "restriction", lambda point: point.public_arrive is not None or point.public_depart)


def _at_the_end(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    return (Visit.of(train, len(train.schedule.points) - 1, rules) for train in trains if train.subject)


def _at_any_time(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    """The visits to places that may bar a move, which most places do not."""
    own = {rule.at for rule in rules.of_kind("restriction")}
    standard = any(not rule.at and rule["bars"] in _MOVES for rule in rules.of_kind("restriction"))
    return visits(trains, rules, "restriction", lambda point: standard or point.location in own)


@dataclass(frozen=True, eq=False)
class _Ban:
    """Checks the restrictions whose findings have the rule `name`.

    `faults` is by the value of a restriction's `bars` column, and `where` gives the visits that are worth looking at.
    With `once`, each fault is reported only where a train first has it.
    """

    name: str
    faults: dict[str, Fault]
    where: Callable[[list[Train], Rules], Iterator[Visit]]
    once: bool = False

    def __call__(self, trains: list[Train], rules: Rules, report: Report) -> None:
        reported: set[tuple[Train, Rule]] = set()
        for visit in self.where(trains, rules):
            for bars, fault in self.faults.items():
                wrong = fault(visit)
                if not wrong or (match := _surest_restriction(visit, bars)) is None:
                    continue
                if not match.sure:
                    detail = f"{wrong} at {visit.place}, which the rules bar for some trains."
                    visit.skip(
                        report=report,
                        name=self.name,
                        reason=UNKNOWN.format("station working"),
                        detail=detail,
                        mend=SHOW_MORE,
                    )
                elif not (self.once and (visit.train, match.rule) in reported):
                    reported.add((visit.train, match.rule))
                    opening = f"{visit.place}: the" if match.rule.at else "The"
                    visit.report(
                        report=report,
                        name=self.name,
                        match=match,
                        problem=f"{opening} rules bar {'this use' if bars == 'use' else bars}",
                        detail=f"{wrong} at {visit.place}. {match.rule.note}".strip(),
                    )


def _surest_restriction(visit: Visit, bars: str) -> Match | None:
    matches = visit.matches([rule for rule in visit.stated("restriction") if rule["bars"] == bars])
    return min(matches, key=lambda match: (not match.sure, bool(match.rule["doubt"])), default=None)


_ADVERTISED: dict[str, Fault] = {
    "advertising an earlier arrival": _early_arrival,
    "advertising a later departure": _late_departure,
}
CHECKS = (
    Check(
        subject="midnight",
        run=_Ban(name="midnight", faults={"a time of 00:00": _midnight}, where=_at_midnight),
        finds={"midnight": ("A working time is 00:00", "CCOS 6.1.5")},
    ),
    Check(
        subject="advertised times",
        run=_Ban(name="advertised_time", faults=_ADVERTISED, where=_where_advertised, once=True),
        finds={
            "advertised_time": (
                "A train is advertised to arrive before, or to depart after, its working time",
                "Heathrow 6.1; Western 6.1",
            )
        },
    ),
    Check(
        subject="days codes",
        run=_Ban(name="days_code", faults={"Sundays with other days": _sundays}, where=_on_sundays, once=True),
        finds={"days_code": ("One schedule covers Sundays and other days. A warning", "Heathrow 1.3.2; Western 1.3.2")},
    ),
    Check(
        subject="terminating times",
        run=_Ban(name="terminating_time", faults={"ending on a half minute": _half_minute_end}, where=_at_the_end),
        finds={"terminating_time": ("A journey ends on a half minute. A warning", "Western 5.3")},
    ),
    Check(
        subject="station working",
        run=_Ban(name="restriction", faults=_MOVES, where=_at_any_time),
        finds={
            "restriction": (
                "A train uses a platform, reverses, attaches or detaches where it may not",
                "CCOS 4.6.5; Western 5.3",
            )
        },
    ),
)
