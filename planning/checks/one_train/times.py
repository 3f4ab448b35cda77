"""What is true of the times in any schedule, on any route."""

from planning.checks.findings import Finding, Report, Train
from planning.checks.one_train.workings import workings
from planning.checks.units import Check
from planning.durations import HALF_MINUTE
from planning.rules import Rules
from planning.trains.schedule import show_time

_ORDER, _HALVES = "National Appendix E", "National 1.2.12"


def check_order(trains: list[Train], rules: Rules, report: Report) -> None:
    for train in trains:
        latest = None
        for point in train.schedule.points if train.subject else ():
            for time in (point.arrive, point.depart) if point.passing is None else (point.passing,):
                if time is not None:
                    if latest is not None and time < latest:
                        detail = f"{show_time(time)}, which is before its previous time of {show_time(latest)}"
                        _add(
                            report,
                            "time_order",
                            "A time is before the one ahead of it",
                            train,
                            point.location,
                            rules,
                            detail,
                        )
                    latest = time


def check_next_workings(trains: list[Train], rules: Rules, report: Report) -> None:
    for arrival, departure, offset in workings(trains, rules, "next"):
        if departure.point.left + offset < arrival.point.reached:
            detail = (
                f"{show_time(arrival.point.reached)}, but its next working, {departure.train}, "
                f"leaves at {show_time(departure.point.left)}"
            )
            problem = "A next working leaves before the train arrives"
            _add(report, "working_order", problem, arrival.train, arrival.point.location, rules, detail)


def check_half_minutes(trains: list[Train], rules: Rules, report: Report) -> None:
    for train in trains:
        for point in train.schedule.points if train.subject else ():
            if (point.passing or point.arrive or 0) % HALF_MINUTE or (point.depart or 0) % HALF_MINUTE:
                time = point.reached if point.reached % HALF_MINUTE else point.left
                detail = f"{show_time(time)}. Working times are whole or half minutes"
                _add(report, "half_minute", "A time is not on the half minute", train, point.location, rules, detail)


def _add(report: Report, rule: str, problem: str, train: Train, tiploc: str, rules: Rules, detail: str) -> None:
    message = f"{train} is timed at {rules.label(tiploc)} at {detail}."
    clause = _HALVES if rule == "half_minute" else _ORDER
    report.add(
        Finding(rule, "error", problem, message, clause, tiploc, None, train.headcode, train.uid, dates=train.dates)
    )


CHECKS = (
    Check("the order of times", check_order, {"time_order": ("A time is before the one ahead of it", _ORDER)}),
    Check(
        "next workings",
        check_next_workings,
        {"working_order": ("A train's next working leaves before it arrives", _ORDER)},
        between_trains=True,
    ),
    Check("half minutes", check_half_minutes, {"half_minute": ("A time is not a whole or half minute", _HALVES)}),
)
