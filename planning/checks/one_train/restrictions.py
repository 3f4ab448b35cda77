"""What a `restriction` row can bar. Each function gives what the train does wrong at a place, if anything."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import SHOW_MORE, UNKNOWN
from planning.checks.one_train.visits import Visit, visits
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
    public, working = visit.point.public_arrive, visit.point.arrive
    early = public is not None and working is not None and public < working
    return f"is advertised to arrive earlier, at {show_time(public or 0)}," if early else ""


def _late_departure(visit: Visit) -> str:
    public, working = visit.point.public_depart, visit.point.depart
    late = public is not None and working is not None and public > working
    return f"is advertised to depart at {show_time(public or 0)}, after its working time," if late else ""


def _mixes_sundays(schedule: Schedule) -> bool:
    if not schedule.days.weekdays > _SUNDAYS.weekdays:
        return False
    dates, sundays = schedule.dates, dates_between(schedule.runs_from, schedule.runs_to, _SUNDAYS)
    return bool(dates & sundays and dates - sundays)


def _sundays(visit: Visit) -> str:
    return "has one schedule for Sundays and other days"


def _half_minute_end(visit: Visit) -> str:
    return "ends its journey on a half minute" if visit.point.stops and visit.point.reached % 60 == 30 else ""


def _same_headcode(visit: Visit) -> str:
    schedule, before = visit.train.schedule, visit.before
    same = before and reverses(visit) and schedule.headcode_at(before) == schedule.headcode_at(visit.point)
    return "reverses without a change of headcode" if same else ""


def _couples(code: str, kind: str, words: str, visit: Visit) -> str:
    linked = any((k.kind, k.location) == (kind, visit.point.location) for k in visit.train.schedule.associations)
    return words if linked or {code, "-T"}.intersection(visit.activities) else ""


Fault = Callable[[Visit], str]
_MOVES: dict[str, Fault] = {
    "use": lambda visit: f"uses platform {visit.point.platform}" if visit.point.platform else "is timed",
    "reversing": lambda visit: "reverses" if reverses(visit) else "",
    "attaching": partial(_couples, "-U", "join", "attaches"),
    "detaching": partial(_couples, "-D", "divide", "detaches"),
    "reversing under one headcode": _same_headcode,
}


def _at_midnight(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    def spans_it(train: Train) -> bool:
        points = train.schedule.points
        return (points[0].reached - 1) // DAY_SECONDS != points[-1].left // DAY_SECONDS

    return visits([train for train in trains if spans_it(train)], rules, "restriction")


def _on_sundays(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    return visits([train for train in trains if _mixes_sundays(train.schedule)], rules, "restriction")


def _where_advertised(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    return visits(trains, rules, "restriction", lambda point: point.public_arrive is not None or point.public_depart)


def _at_the_end(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    return (Visit.of(train, len(train.schedule.points) - 1, rules) for train in trains if train.subject)


def _at_any_time(trains: list[Train], rules: Rules) -> Iterator[Visit]:
    """Most places have none of these restrictions."""
    own = {rule.at for rule in rules.of_kind("restriction")}
    standard = any(not rule.at and rule["bars"] in _MOVES for rule in rules.of_kind("restriction"))
    return visits(trains, rules, "restriction", lambda point: standard or point.location in own)


@dataclass(frozen=True)
class _Ban:
    """`name` is the finding's rule. With `once`, a train is told of each fault only where it first has it."""

    name: str
    faults: dict[str, Fault]
    where: Callable[[list[Train], Rules], Iterator[Visit]]
    once: bool = False

    def check(self, subject: str, finds: str, clause: str) -> Check:
        return Check(subject, self.run, {self.name: (finds, clause)})

    def run(self, trains: list[Train], rules: Rules, report: Report) -> None:
        told: set[tuple[Train, Rule]] = set()
        for visit in self.where(trains, rules):
            for bars, fault in self.faults.items():
                if not (wrong := fault(visit)):
                    continue
                matches = visit.matches([rule for rule in visit.stated("restriction") if rule["bars"] == bars])
                match = min(matches, key=lambda k: (not k.sure, bool(k.rule["doubt"])), default=None)
                if match and not match.sure:
                    detail = f"{wrong} at {visit.place}, which the rules bar for some trains."
                    visit.skip(report, self.name, UNKNOWN.format("station working"), detail, SHOW_MORE)
                elif match and not (self.once and (visit.train, match.rule) in told):
                    told.add((visit.train, match.rule))
                    where = f"{visit.place}: the" if match.rule.at else "The"
                    problem = f"{where} rules bar {'this use' if bars == 'use' else bars}"
                    detail = f"{wrong} at {visit.place}. {match.rule.note}"
                    visit.report(report, self.name, match, problem, detail.strip())


_ADVERTISED: dict[str, Fault] = {
    "advertising an earlier arrival": _early_arrival,
    "advertising a later departure": _late_departure,
}
CHECKS = (
    _Ban("midnight", {"a time of 00:00": _midnight}, _at_midnight).check(
        "midnight", "A working time is 00:00", "CCOS 6.1.5"
    ),
    _Ban("advertised_time", _ADVERTISED, _where_advertised, once=True).check(
        "advertised times",
        "A train is advertised to arrive before, or to depart after, its working time",
        "Heathrow 6.1; Western 6.1",
    ),
    _Ban("days_code", {"Sundays with other days": _sundays}, _on_sundays, once=True).check(
        "days codes", "One schedule covers Sundays and other days. A warning", "Heathrow 1.3.2; Western 1.3.2"
    ),
    _Ban("terminating_time", {"ending on a half minute": _half_minute_end}, _at_the_end).check(
        "terminating times", "A journey ends on a half minute. A warning", "Western 5.3"
    ),
    _Ban("restriction", _MOVES, _at_any_time).check(
        "station working",
        "A train uses a platform, reverses, attaches or detaches where it may not",
        "CCOS 4.6.5; Western 5.3",
    ),
)
