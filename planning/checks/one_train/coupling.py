"""The time to attach and detach vehicles."""

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import Stand
from planning.checks.one_train.visits import Visit, stops
from planning.checks.one_train.workings import workings
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.rules import Rules

NOT_KNOWN = "Where the other portion is not known, attaching and detaching are checked only against the train's dwell."


def check_attaching(trains: list[Train], rules: Rules, report: Report) -> None:
    """From the later arrival to the joined train's departure."""
    known: dict[tuple[int, int], Dates] = {}
    for working in workings(trains, rules, "join"):
        joined, portion, offset = working if working.first.after else working.swapped()
        if joined.after and portion.before:
            seconds = joined.point.left - max(joined.point.arrive or 0, portion.point.reached + offset)
            _judge(joined, "attachment", seconds, f"to attach {portion.train}", portion.train, known, report)
    _by_dwell(trains, rules, "attachment", "-U", "to attach", known, report)


def check_detaching(trains: list[Train], rules: Rules, report: Report) -> None:
    """From the whole train's arrival to the first departure."""
    known: dict[tuple[int, int], Dates] = {}
    for working in workings(trains, rules, "divide"):
        whole, portion, offset = working if working.first.before else working.swapped()
        if whole.before and portion.after:
            leaves = portion.point.left + offset
            seconds = min(leaves, whole.point.left if whole.after else leaves) - whole.point.reached
            _judge(whole, "detachment", seconds, f"to detach {portion.train}", portion.train, known, report)
    _by_dwell(trains, rules, "detachment", "-D", "to detach", known, report)


def _judge(
    visit: Visit, kind: str, seconds: int, doing: str, other: Train, known: dict[tuple[int, int], Dates], report: Report
) -> None:
    key = id(visit.train.schedule), visit.index
    known[key] = visit.train.dates | known.get(key, Dates())
    if (stated := visit.stated(kind)) or visit.routes:
        Stand(visit, kind, seconds, doing, other).at_least(visit.matches(stated), report)


def _by_dwell(
    trains: list[Train],
    rules: Rules,
    kind: str,
    code: str,
    doing: str,
    known: dict[tuple[int, int], Dates],
    report: Report,
) -> None:
    for visit in stops(trains, rules, kind):
        if "-" in visit.point.activities and {code, "-T"}.intersection(visit.activities) and visit.dwell is not None:
            train = visit.train
            if dates := train.dates - known.get((id(train.schedule), visit.index), Dates()):
                alone = Visit.of(Train(train.schedule, dates), visit.index, rules)
                if not Stand(alone, kind, visit.dwell, doing).at_least(alone.matches(alone.stated(kind)), report):
                    report.skip("attachment", NOT_KNOWN, train, excuse="No other portion is stated.")


CHECKS = (
    Check(
        "attaching",
        check_attaching,
        {"attachment": ("There is too little time to attach a portion", "Each route's 5.3")},
        between_trains=True,
    ),
    Check(
        "detaching",
        check_detaching,
        {"detachment": ("There is too little time to detach a portion", "Each route's 5.3")},
        between_trains=True,
    ),
)
