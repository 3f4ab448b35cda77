"""What a `restriction` row can bar. Each function gives what the train does wrong at a place, if anything."""

from collections.abc import Callable
from functools import partial

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import UNKNOWN
from planning.checks.one_train.visits import Visit, visits
from planning.checks.one_train.workings import reverses
from planning.checks.units import Check
from planning.rules import Rules
from planning.schedule import DAY_SECONDS, show_time

_SUNDAY = 6


def _midnight(visit: Visit) -> str:
    point = visit.point
    at_midnight = point.reached % DAY_SECONDS == 0 or point.left % DAY_SECONDS == 0
    return "has a working time of 00:00" if at_midnight else ""


def _advertised(visit: Visit) -> str:
    """A public time is a whole minute, so one that only drops a half minute is not a breach."""
    point = visit.point
    if point.public_arrive is not None and point.arrive is not None and point.arrive - point.public_arrive >= 60:
        return f"is advertised to arrive at {show_time(point.public_arrive)}, before its working time"
    if point.public_depart is not None and point.depart is not None and point.public_depart > point.depart:
        return f"is advertised to depart at {show_time(point.public_depart)}, after its working time"
    return ""


def _sundays(visit: Visit) -> str:
    weekdays = visit.train.schedule.days.weekdays
    mixed = _SUNDAY in weekdays and len({day.weekday() == _SUNDAY for day in visit.train.schedule.dates}) > 1
    return "has one schedule for Sundays and other days" if mixed else ""


def _half_minute_end(visit: Visit) -> str:
    return "ends its journey on a half minute" if not visit.after and visit.point.reached % 60 == 30 else ""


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


def _check(name: str, faults: dict[str, Fault], trains: list[Train], rules: Rules, report: Report) -> None:
    """`name` is the finding's rule."""
    told: set[Train] = set()
    for visit in visits(trains, rules, "restriction", name != "midnight" and name != "days_code", frozenset(faults)):
        for bars, fault in faults.items():
            if visit.train in told or not (wrong := fault(visit)):
                continue
            matches = visit.matches([rule for rule in visit.stated("restriction") if rule["bars"] == bars])
            if sure := [match for match in matches if match.sure]:
                match = min(sure, key=lambda match: bool(match.rule["doubt"]))
                where = f"{visit.place}: the" if match.rule.at else "The"
                detail = f"{wrong} at {visit.place}. {match.rule.note}"
                visit.report(report, name, match, f"{where} rules bar {bars}", detail.strip())
                if name == "days_code":
                    told.add(visit.train)
            elif matches:
                report.skip(name, UNKNOWN.format("station working"), visit.train)


def _check_of(subject: str, name: str, faults: dict[str, Fault], finds: str, clause: str) -> Check:
    return Check(subject, partial(_check, name, faults), {name: (finds, clause)})


CHECKS = (
    _check_of("midnight", "midnight", {"a time of 00:00": _midnight}, "A working time is 00:00", "CCOS 6.1.5"),
    _check_of(
        "advertised times",
        "advertised_time",
        {"advertising a better time": _advertised},
        "A train is advertised to arrive before, or to depart after, its working time",
        "Heathrow 6.1; Western 6.1",
    ),
    _check_of(
        "days codes",
        "days_code",
        {"Sundays with other days": _sundays},
        "One schedule covers Sundays and other days. A warning",
        "Heathrow 1.3.2; Western 1.3.2",
    ),
    _check_of(
        "terminating times",
        "terminating_time",
        {"ending on a half minute": _half_minute_end},
        "A journey ends on a half minute. A warning",
        "Western 5.3",
    ),
    _check_of(
        "station working",
        "restriction",
        _MOVES,
        "A train uses a platform, reverses, attaches or detaches where it may not",
        "CCOS 4.6.5; Western 5.3",
    ),
)
