"""Where pathing time may go, and what it then costs the train."""

from collections.abc import Iterator

from planning.checks.findings import Report, Train
from planning.checks.one_train.allowances import NOT_IN_CIF, excuse_by_booked_time, skip_in_cif, time_for_adjustment
from planning.checks.one_train.standing import SHOW_MORE, UNKNOWN
from planning.checks.one_train.visits import Match, Visit, visits
from planning.checks.two_trains.held import may_be_held
from planning.checks.two_trains.traffic import traffic_of
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import Rule, Rules
from planning.rules.stock import speed_of
from planning.trains.schedule import TimingPoint

# Both rules are for pathing time of more than this, but the table gives a value for exactly this at 125 mph.
_RESTART_FROM = 120
# Assumed. A train that stops a minute later has no high speed to regain.
_BRAKING_MPH_A_SECOND = 1


def check_restarts(trains: list[Train], rules: Rules, report: Report) -> None:
    """Line speeds are not in the rules, so the table is read at the train's own speed, and only warns."""
    for visit, since_stop in _after_pathing(trains, rules, "restart_allowance"):
        point, after, schedule = visit.point, visit.after, visit.train.schedule
        if not after or point.pathing or visit.is_a("freight") or sum(k.pathing for k in since_stop) < _RESTART_FROM:
            continue
        total, speed = sum(k.pathing + k.engineering + k.performance for k in since_stop), speed_of(schedule, point)
        if speed and after.stops:
            speed = min(speed, (after.reached - point.left - point.allowances) * _BRAKING_MPH_A_SECOND)
        rule = _from_table([k for k in visit.stated("restart_allowance") if k.seconds("pathing") <= total], speed)
        if not (rule and rule.value):
            continue
        shown, is_certain = time_for_adjustment(visit.train, visit.index, rules)
        if shown is not None and shown >= rule.value:
            continue
        excuse = _excuse_for_no_restart(visit, since_stop, trains, report)
        if shown is None and excuse:
            report.skip("adjustment", NOT_IN_CIF, visit.train, excuse=excuse)
        elif shown is None:
            skip_in_cif(visit, visit.index, rule.value, "a restart allowance after", report)
        else:
            pace = f"{rule['from_mph']} mph" if int(rule["from_mph"]) else "the lowest line speeds"
            detail = (
                f"passes {visit.place} with {show_duration(total)} of allowances since its last stop. If it is held "
                f"for a junction, it then needs a restart allowance of {show_duration(rule.value)} at {pace}."
            )
            problem, match = (
                "A restart allowance may be needed after pathing time",
                Match(rule, visit.train.dates, True),
            )
            if not (excuse or is_certain):
                excuse = excuse_by_booked_time(visit, visit.index, rule.value)
            seconds = rule.value, shown
            visit.report(report, "restart_allowance", match, problem, detail, "warning", after, seconds, excuse=excuse)


def _excuse_for_no_restart(
    visit: Visit, since_stop: tuple[TimingPoint, ...], trains: list[Train], report: Report
) -> str:
    """The allowance is for "pathing time of more than 2 minutes ... due to conflict at a junction"."""
    if sum(point.pathing + point.engineering + point.performance for point in since_stop) <= _RESTART_FROM:
        return "The Rules ask for a restart allowance only after more than 2 minutes."
    ends = (*since_stop[1:], visit.point)
    places = {end.location for start, end in zip(since_stop, ends, strict=True) if start.pathing}
    seconds = max(point.pathing for point in since_stop) + report.near_seconds
    if may_be_held(visit.train, places, seconds, traffic_of(trains, visit.rules), visit.rules):
        return ""
    return "No train crosses or joins its way where it has pathing time, so it is not held for a junction."


def check_freight_pathing(trains: list[Train], rules: Rules, report: Report) -> None:
    told: set[tuple[Train, int]] = set()
    for visit, since_stop in _after_pathing(trains, rules, "freight_pathing"):
        total, run = sum(point.pathing for point in since_stop), (visit.train, visit.index - len(since_stop))
        for match in visit.matches(visit.stated("freight_pathing")) if visit.is_a("freight") else ():
            if total > (limit := match.rule.value or 0) and run not in told:
                told.add(run)
                detail = (
                    f"passes {visit.place} with {show_duration(total)} of pathing time since its last stop. Over "
                    f"{show_duration(limit)}, it counts as stopping there and needs the SRT from a stand."
                )
                problem = "A freight train with pathing time is not timed as restarting"
                visit.report(report, "freight_pathing", match, problem, detail, "warning", seconds=(limit, total))


def check_barred_allowances(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in visits(trains, rules, "barred_allowance"):
        onward = visit.train.schedule.points[visit.index :]
        for rule in visit.stated("barred_allowance"):
            legs = _legs_to(onward, rule, rules)
            added = sum(leg.pathing if rule["barred"] == "pathing" else max(leg.allowances, 0) for leg in legs)
            for match in visit.matches([rule]) if added else ():
                if not match.sure:
                    detail = f"has time added after {visit.place}, which the rules bar for some trains."
                    visit.skip(report, "barred_allowance", UNKNOWN.format("pathing"), detail, SHOW_MORE)
                    continue
                stretch = f"{visit.place} to {rules.label(rule.to)}"
                what = "pathing time" if rule["barred"] == "pathing" else "allowances"
                problem = f"{stretch}: {what} cannot be added"
                detail = f"has {show_duration(added)} of {what} from {stretch}, where it can have none. {rule.note}"
                end = onward[len(legs)]
                visit.report(report, "barred_allowance", match, problem, detail.strip(), None, end, (0, added))


def _after_pathing(trains: list[Train], rules: Rules, kind: str) -> Iterator[tuple[Visit, tuple[TimingPoint, ...]]]:
    """Each pass at the end of a leg with pathing time, and the legs since the last stop."""
    for train in trains:
        points = train.schedule.points
        for index, before in enumerate(points[:-1], 1) if train.subject else ():
            if before.pathing and not points[index].stops and (visit := Visit.of(train, index, rules)).stated(kind):
                stop = next((earlier for earlier in range(index - 1, 0, -1) if points[earlier].stops), 0)
                yield visit, points[stop:index]


def _from_table(rows: list[Rule], speed: float | None) -> Rule | None:
    """With no speed, the column for the lowest."""
    rows = [row for row in rows if int(row["from_mph"]) <= (speed or 0)]
    return max(rows, key=lambda row: (row.seconds("pathing"), int(row["from_mph"])), default=None)


def _stretches(rules: Rules) -> dict[Rule, tuple[str, ...]]:
    return {k: rules.geography.between(k.route, k.at, k.to) for k in rules.of_kind("barred_allowance")}


def _legs_to(onward: tuple[TimingPoint, ...], rule: Rule, rules: Rules) -> tuple[TimingPoint, ...]:
    """Empty unless the train goes straight there."""
    stretch = rules.derived(_stretches)[rule]
    for index, point in enumerate(onward[1:], 1):
        if point.location == rule.to:
            return onward[:index]
        if point.location not in stretch or point.location == rule.at:
            break
    return ()


CHECKS = (
    Check(
        "restart allowances",
        check_restarts,
        {"restart_allowance": ("Long pathing time has no restart allowance after it. A warning", "Western, NWC 5.3")},
    ),
    Check(
        "freight pathing",
        check_freight_pathing,
        {"freight_pathing": ("A freight train passes after over 2 minutes of pathing. A warning", "Western, NWC 5.3")},
    ),
    Check(
        "barred allowances",
        check_barred_allowances,
        {"barred_allowance": ("Pathing or other time is added where the signalling does not allow it", "Western 5.3")},
    ),
)
