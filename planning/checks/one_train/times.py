"""What is true of the times in any schedule, on any route."""

from typing import NamedTuple

from planning.checks.findings import Finding, Report, Train
from planning.checks.one_train.workings import workings
from planning.checks.units import Check
from planning.durations import HALF_MINUTE
from planning.rules import Rules
from planning.trains.schedule import show_time


class _Fault(NamedTuple):
    rule: str
    problem: str
    clause: str

    def finding(self, train: Train, tiploc: str, rules: Rules, detail: str) -> Finding:
        """`detail` starts with the time that is at fault."""
        return Finding(
            rule=self.rule,
            severity="error",
            problem=self.problem,
            message=f"{train} is timed at {rules.label(tiploc)} at {detail}.",
            clause=self.clause,
            location=tiploc,
            train=train.headcode,
            uid=train.uid,
            dates=train.dates,
        )


_TIME_ORDER = _Fault(
    rule="time_order",
    problem="A time is before the one ahead of it",
    clause="National Appendix E",
)
_WORKING_ORDER = _Fault(
    rule="working_order",
    problem="A next working leaves before the train arrives",
    clause="National Appendix E",
)
_HALF_MINUTE = _Fault(
    rule="half_minute",
    problem="A time is not on the half minute",
    clause="National 1.2.12",
)


def check_order(trains: list[Train], rules: Rules, report: Report) -> None:
    for train in trains:
        if not train.subject:
            continue
        previous = None
        for point in train.schedule.points:
            times = (point.arrive, point.depart) if point.passing is None else (point.passing,)
            for time in times:
                if time is None:
                    continue
                if previous is not None and time < previous:
                    detail = f"{show_time(time)}, which is before its previous time of {show_time(previous)}"
                    report.add(_TIME_ORDER.finding(train, point.location, rules, detail))
                previous = time


def check_next_workings(trains: list[Train], rules: Rules, report: Report) -> None:
    for arrival, departure, offset in workings(trains, rules, "next"):
        if departure.point.left + offset < arrival.point.reached:
            detail = (
                f"{show_time(arrival.point.reached)}, but its next working, {departure.train}, "
                f"leaves at {show_time(departure.point.left)}"
            )
            report.add(_WORKING_ORDER.finding(arrival.train, arrival.point.location, rules, detail))


def check_half_minutes(trains: list[Train], rules: Rules, report: Report) -> None:
    for train in trains:
        if not train.subject:
            continue
        for point in train.schedule.points:
            if (point.passing or point.arrive or 0) % HALF_MINUTE or (point.depart or 0) % HALF_MINUTE:
                time = point.reached if point.reached % HALF_MINUTE else point.left
                detail = f"{show_time(time)}. Working times are whole or half minutes"
                report.add(_HALF_MINUTE.finding(train, point.location, rules, detail))


CHECKS = (
    Check(
        subject="the order of times",
        run=check_order,
        finds={"time_order": ("A time is earlier than the one before it", _TIME_ORDER.clause)},
    ),
    Check(
        subject="next workings",
        run=check_next_workings,
        finds={"working_order": ("A train's next working leaves before it arrives", _WORKING_ORDER.clause)},
        between_trains=True,
    ),
    Check(
        subject="half minutes",
        run=check_half_minutes,
        finds={"half_minute": ("A time is not a whole or half minute", _HALF_MINUTE.clause)},
    ),
)
