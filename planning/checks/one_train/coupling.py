"""The time to attach and detach vehicles."""

from collections.abc import Iterator

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import Stand
from planning.checks.one_train.visits import Visit, stops
from planning.checks.one_train.workings import DatesWithWorking, workings
from planning.checks.units import Check
from planning.rules import Rules

NOT_KNOWN = "Where the other portion is not known, attaching and detaching are checked only against the train's dwell."


def check_attaching(trains: list[Train], rules: Rules, report: Report) -> None:
    """The time runs from the later arrival to the joined train's departure."""
    known = DatesWithWorking()
    for working in workings(trains, rules, "join"):
        joined, portion, offset = working if working.first.after else working.swapped()
        if joined.after and portion.before:
            seconds = joined.point.left - max(joined.point.arrive or 0, portion.point.reached + offset)
            known.add(joined)
            _judge(
                Stand(
                    visit=joined,
                    name="attachment",
                    seconds=seconds,
                    doing=f"to attach {portion.train}",
                    other=portion.train,
                ),
                report,
            )
    for visit in _with_no_portion(stops(trains, rules, "attachment"), "-U", known):
        _judge_by_dwell(visit, "attachment", "to attach", report)


def check_detaching(trains: list[Train], rules: Rules, report: Report) -> None:
    """The time runs from the whole train's arrival to the first departure."""
    known = DatesWithWorking()
    for working in workings(trains, rules, "divide"):
        whole, portion, offset = working if working.first.before else working.swapped()
        if whole.before and portion.after:
            first_departure = portion.point.left + offset
            if whole.after:
                first_departure = min(first_departure, whole.point.left)
            seconds = first_departure - whole.point.reached
            known.add(whole)
            _judge(
                Stand(
                    visit=whole,
                    name="detachment",
                    seconds=seconds,
                    doing=f"to detach {portion.train}",
                    other=portion.train,
                ),
                report,
            )
    for visit in _with_no_portion(stops(trains, rules, "detachment"), "-D", known):
        _judge_by_dwell(visit, "detachment", "to detach", report)


def _judge(stand: Stand, report: Report) -> None:
    visit = stand.visit
    stated = visit.stated(stand.name)
    if stated or visit.routes:
        stand.at_least(visit.matches(stated), report)


def _with_no_portion(visits: Iterator[Visit], activity: str, known: DatesWithWorking) -> Iterator[Visit]:
    """The stops that show this activity, or -T for both, each on the dates for which no other portion is known."""
    for visit in visits:
        shows_it = "-" in visit.point.activities and not {activity, "-T"}.isdisjoint(visit.activities)
        if shows_it and visit.dwell is not None and (dates := known.other_dates(visit)):
            yield Visit.of(Train(visit.train.schedule, dates), visit.index, visit.rules)


def _judge_by_dwell(visit: Visit, kind: str, doing: str, report: Report) -> None:
    is_short = Stand(visit, kind, visit.dwell or 0, doing).at_least(visit.matches(visit.stated(kind)), report)
    if not is_short:
        report.skip("attachment", NOT_KNOWN, visit.train, excuse="No other portion is stated.")


CHECKS = (
    Check(
        subject="attaching",
        run=check_attaching,
        finds={"attachment": ("There is too little time to attach a portion", "Each route's 5.3")},
        between_trains=True,
    ),
    Check(
        subject="detaching",
        run=check_detaching,
        finds={"detachment": ("There is too little time to detach a portion", "Each route's 5.3")},
        between_trains=True,
    ),
)
