"""More trains in an hour than a section may have (CCOS 3.2)."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from planning.checks.findings import Finding, Report, Train
from planning.checks.two_trains.meetings import are_two_trains
from planning.checks.two_trains.traffic import traffic_of
from planning.checks.two_trains.visits import Visit
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.rules import Rule, Rules
from planning.trains.schedule import DAY_SECONDS, show_time

HOUR = 3600
ROLLING = "no hour by the clock has too many, and the Rules do not say how the hour is measured"


def check_capacity(trains: list[Train], rules: Rules, report: Report) -> None:
    leaving: dict[tuple[str, str, str], list[tuple[Train, Visit]]] = defaultdict(list)
    routes = {rule.route for rule in rules.of_kind("capacity")}
    for train, journey in traffic_of(trains, rules).journeys if routes else ():
        for visit in journey:
            if (leg := visit.leg_out) and leg.route in routes and not leg.side_out[2]:
                leaving[leg.route, leg.direction, visit.place].append((train, visit))
    for rule in rules.of_kind("capacity"):
        found: dict[Train, Finding] = {}
        for place in rules.geography.between(rule.route, rule.at, rule.to):
            if place in rule["excludes"].split():
                continue
            passing = leaving[rule.route, rule.direction, place]
            for train, visit, start, dates in _excess(passing, rule.value or 0):
                doubt = rule["doubt"] or (ROLLING if start % HOUR else "")
                if train not in found or (found[train].severity == "warning" and not doubt):
                    found[train] = _finding(train, visit, start, dates, doubt, rule, rules)
        for finding in found.values():
            report.add(finding)


def _excess(passing: list[tuple[Train, Visit]], most: int) -> Iterator[tuple[Train, Visit, int, Dates]]:
    """For each hour with too many: the last subject in it, when it starts, and that train's dates."""
    if len(passing) <= most or not any(train.subject for train, _ in passing):
        return
    # Two days of them, so that an hour can span midnight. Each has how many days after the first day it starts.
    line = sorted(
        (
            (visit.left % DAY_SECONDS + day * DAY_SECONDS, day - visit.left // DAY_SECONDS, train, visit)
            for train, visit in passing
            for day in (0, 1)
        ),
        key=lambda each: each[0],
    )
    times = [each[0] for each in line]
    for start in (*range(0, DAY_SECONDS, HOUR), *times[: len(passing)]):
        low, high = bisect_left(times, start), bisect_left(times, start + HOUR)
        if high - low <= most or not any(train.subject for _, _, train, _ in line[low:high]):
            continue
        # at_least[n] has a bit for each date with more than n trains.
        at_least, counted = [0] * (most + 1), list[tuple[Train, Dates]]()
        for _, later, train, _ in line[low:high]:
            dates = train.dates.shifted(-later)
            for other, theirs in counted:
                if (
                    dates.bits & theirs.bits
                    and other.schedule is not train.schedule
                    and not are_two_trains(train, other)
                ):
                    dates -= theirs
            counted.append((train, dates))
            for count in range(most, -1, -1):
                at_least[count] |= dates.bits & (at_least[count - 1] if count else -1)
        over = Dates(at_least[most])
        for _, later, train, visit in reversed(line[low:high]):
            if train.subject and (dates := over.shifted(later) & train.dates):
                yield train, visit, start, dates
                over -= dates.shifted(-later)


def _finding(train: Train, visit: Visit, start: int, dates: Dates, doubt: str, rule: Rule, rules: Rules) -> Finding:
    stretch = f"between {rules.label(rule.at)} and {rules.label(rule.to)}"
    message = (
        f"{train} leaves {rules.label(visit.place)} at {show_time(visit.left)}, in an hour from {show_time(start)} "
        f"that has more than {rule.value} {rule.direction} trains. The Rules allow {rule.value} {stretch}."
    )
    return Finding(
        "capacity",
        "warning" if doubt else "error",
        f"{'Possibly: more' if doubt else 'More'} than {rule.value} trains an hour run {rule.direction} {stretch}",
        f"{message} This may not be a breach: {doubt}." if doubt else message,
        rule.clause,
        visit.place,
        train=train.headcode,
        uid=train.uid,
        dates=dates,
        case=rule.case or None,
    )


CHECK = Check(
    "trains an hour",
    check_capacity,
    {"capacity": ("More trains run in an hour than the section may have", "CCOS 3.2")},
    between_trains=True,
)
