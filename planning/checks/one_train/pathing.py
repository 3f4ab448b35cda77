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

# The Rules ask for a restart allowance after more than this, but their table has one for exactly this at 125 mph.
_RESTART_FROM = 120
# Assumed. It limits the speed that a train can need to regain before a stop: 60 mph, if that is a minute away.
_BRAKING_MPH_A_SECOND = 1


def check_restarts(trains: list[Train], rules: Rules, report: Report) -> None:
    """Line speeds are not in the rules, so the table is read at the train's own speed, and only warns."""
    for visit, since_stop in _after_pathing(trains, rules, "restart_allowance"):
        rule = _restart_rule(visit, since_stop)
        if not (rule and rule.value):
            continue
        shown, is_certain = time_for_adjustment(visit.train, visit.index, rules)
        if shown is not None and shown >= rule.value:
            continue
        excuse = _excuse_for_no_restart(visit, since_stop, trains, report)
        if shown is None and excuse:
            report.skip("adjustment", NOT_IN_CIF, visit.train, excuse=excuse)
        elif shown is None:
            skip_in_cif(visit, visit.index, report, needed=rule.value, what="a restart allowance after")
        else:
            if not (excuse or is_certain):
                excuse = excuse_by_booked_time(visit, visit.index, rule.value)
            pace = f"{rule['from_mph']} mph" if int(rule["from_mph"]) else "the lowest line speeds"
            detail = (
                f"passes {visit.place} with {show_duration(_time_lost(since_stop))} of allowances since its last stop. "
                f"If it is held for a junction, it then needs a restart allowance of {show_duration(rule.value)} "
                f"at {pace}."
            )
            visit.report(
                report=report,
                name="restart_allowance",
                match=Match(rule, visit.train.dates, sure=True),
                problem="A restart allowance may be needed after pathing time",
                detail=detail,
                severity="warning",
                to=visit.after,
                seconds=(rule.value, shown),
                excuse=excuse,
            )


def _restart_rule(visit: Visit, since_stop: tuple[TimingPoint, ...]) -> Rule | None:
    """The cell of the table for a passenger train that has had its pathing time, and now regains speed."""
    point = visit.point
    after = visit.after
    if not after or point.pathing or visit.is_a("freight"):
        return None
    if sum(leg.pathing for leg in since_stop) < _RESTART_FROM:
        return None
    # With no speed given, the table is read at its lowest.
    speed = speed_of(visit.train.schedule, point) or 0
    if speed and after.stops:
        speed = min(speed, (after.reached - point.left - point.allowances) * _BRAKING_MPH_A_SECOND)
    lost = _time_lost(since_stop)
    cells = [
        rule
        for rule in visit.stated("restart_allowance")
        if rule.seconds("pathing") <= lost and int(rule["from_mph"]) <= speed
    ]
    return max(cells, key=lambda rule: (rule.seconds("pathing"), int(rule["from_mph"])), default=None)


def _time_lost(legs: tuple[TimingPoint, ...]) -> int:
    return sum(leg.pathing + leg.engineering + leg.performance for leg in legs)


def _excuse_for_no_restart(
    visit: Visit, since_stop: tuple[TimingPoint, ...], trains: list[Train], report: Report
) -> str:
    """The allowance is for "pathing time of more than 2 minutes ... due to conflict at a junction"."""
    if _time_lost(since_stop) <= _RESTART_FROM:
        return "The Rules ask for a restart allowance only after more than 2 minutes."
    ends = (*since_stop[1:], visit.point)
    places = {end.location for start, end in zip(since_stop, ends, strict=True) if start.pathing}
    seconds = max(point.pathing for point in since_stop) + report.near_seconds
    if may_be_held(
        train=visit.train,
        places=places,
        seconds=seconds,
        traffic=traffic_of(trains, visit.rules),
        rules=visit.rules,
    ):
        return ""
    return "No train crosses or joins its way where it has pathing time, so it is not held for a junction."


def check_freight_pathing(trains: list[Train], rules: Rules, report: Report) -> None:
    # A train is reported once for each run from a stop, which goes by the index of that stop.
    reported: set[tuple[Train, int]] = set()
    for visit, since_stop in _after_pathing(trains, rules, "freight_pathing"):
        if not visit.is_a("freight"):
            continue
        total = sum(point.pathing for point in since_stop)
        run = visit.train, visit.index - len(since_stop)
        for match in visit.matches(visit.stated("freight_pathing")):
            limit = match.rule.value or 0
            if total > limit and run not in reported:
                reported.add(run)
                detail = (
                    f"passes {visit.place} with {show_duration(total)} of pathing time since its last stop. Over "
                    f"{show_duration(limit)}, it counts as stopping there and needs the SRT from a stand."
                )
                visit.report(
                    report=report,
                    name="freight_pathing",
                    match=match,
                    problem="A freight train with pathing time is not timed as restarting",
                    detail=detail,
                    severity="warning",
                    seconds=(limit, total),
                )


def check_barred_allowances(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in visits(trains, rules, "barred_allowance"):
        for rule in visit.stated("barred_allowance"):
            _check_barred_allowance(visit, rule, report)


def _check_barred_allowance(visit: Visit, rule: Rule, report: Report) -> None:
    onward = visit.train.schedule.points[visit.index :]
    legs = _legs_to(onward, rule, visit.rules)
    bars_only_pathing = rule["barred"] == "pathing"
    added = sum(leg.pathing if bars_only_pathing else max(leg.allowances, 0) for leg in legs)
    if not added:
        return
    for match in visit.matches([rule]):
        if match.sure:
            stretch = f"{visit.place} to {visit.rules.label(rule.to)}"
            what = "pathing time" if bars_only_pathing else "allowances"
            detail = f"has {show_duration(added)} of {what} from {stretch}, where it can have none. {rule.note}"
            visit.report(
                report=report,
                name="barred_allowance",
                match=match,
                problem=f"{stretch}: {what} cannot be added",
                detail=detail.strip(),
                to=onward[len(legs)],
                seconds=(0, added),
            )
        else:
            detail = f"has time added after {visit.place}, which the rules bar for some trains."
            visit.skip(
                report=report,
                name="barred_allowance",
                reason=UNKNOWN.format("pathing"),
                detail=detail,
                mend=SHOW_MORE,
            )


def _after_pathing(trains: list[Train], rules: Rules, kind: str) -> Iterator[tuple[Visit, tuple[TimingPoint, ...]]]:
    """Each pass at the end of a leg with pathing time, and the legs since the last stop."""
    for train in trains:
        if not train.subject:
            continue
        points = train.schedule.points
        for index, before in enumerate(points[:-1], 1):
            if before.pathing and not points[index].stops and (visit := Visit.of(train, index, rules)).stated(kind):
                stop = next((earlier for earlier in range(index - 1, 0, -1) if points[earlier].stops), 0)
                yield visit, points[stop:index]


def _stretches(rules: Rules) -> dict[Rule, tuple[str, ...]]:
    return {rule: rules.geography.between(rule.route, rule.at, rule.to) for rule in rules.of_kind("barred_allowance")}


def _legs_to(onward: tuple[TimingPoint, ...], rule: Rule, rules: Rules) -> tuple[TimingPoint, ...]:
    """The legs from here to the rule's far end. Empty unless the train goes straight there."""
    stretch = rules.derived(_stretches)[rule]
    for index, point in enumerate(onward[1:], 1):
        if point.location == rule.to:
            return onward[:index]
        if point.location not in stretch or point.location == rule.at:
            break
    return ()


CHECKS = (
    Check(
        subject="restart allowances",
        run=check_restarts,
        finds={
            "restart_allowance": ("Long pathing time has no restart allowance after it. A warning", "Western, NWC 5.3")
        },
    ),
    Check(
        subject="freight pathing",
        run=check_freight_pathing,
        finds={
            "freight_pathing": ("A freight train passes after over 2 minutes of pathing. A warning", "Western, NWC 5.3")
        },
    ),
    Check(
        subject="barred allowances",
        run=check_barred_allowances,
        finds={
            "barred_allowance": ("Pathing or other time is added where the signalling does not allow it", "Western 5.3")
        },
    ),
)
