"""Whether a schedule shows the line codes and platforms that the planning geography asks for."""

from itertools import pairwise

from planning.checks.findings import Report, Severity, Train
from planning.checks.geography.legs import NO_CODE, Legs, LegWays, add_finding
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.rules.kinds.geography import AT_STOPS
from planning.rules.local_rules import has_unnumbered_platforms
from planning.trains.schedule import TimingPoint

NO_LINES = "Line codes are not checked for a train that shows none."
NO_LIST = "A train shows a line code at a place for which the loaded rules list none."
NO_PLATFORMS = "The rules ask for platforms at some places. That is not checked for a train that shows none."
ANY_LINE = "It has been checked against the trains on every line that it may use."


def check_line_codes(trains: list[Train], rules: Rules, report: Report) -> None:
    legs = rules.derived(Legs)
    for train in trains:
        if not train.subject:
            continue
        points = train.schedule.points
        # A train keeps its line until it shows another, so only its first code can be missing.
        awaits_first_code = True
        for here, there in pairwise(points):
            leg = legs[here.location, there.location]
            if here.line or here.path:
                awaits_first_code = False
            if here.line and leg.ways and here.line not in leg.lines and here.line not in leg.usual:
                _report_code(
                    train=train,
                    here=here,
                    there=there,
                    rules=rules,
                    report=report,
                )
            elif awaits_first_code and len(leg.lines) > 1 and NO_CODE not in leg.lines:
                awaits_first_code = False
                if any(point.line or point.path for point in points):
                    _report_no_code(
                        train=train,
                        here=here,
                        leg=leg,
                        rules=rules,
                        report=report,
                    )
                else:
                    report.skip("line_code", NO_LINES, train, excuse=ANY_LINE)


def _report_code(train: Train, here: TimingPoint, there: TimingPoint, rules: Rules, report: Report) -> None:
    """The train leaves on a line that the rules do not list there."""
    leg = rules.derived(Legs)[here.location, there.location]
    in_bplan = rules.catalogue.network_from(here.location).get(there.location, ()) if rules.catalogue else ()
    if here.line == NO_CODE or any(track.code == here.line for track in in_bplan):
        return
    if not leg.lines:
        _skip_unlisted(
            train=train,
            here=here,
            there=there,
            rules=rules,
            report=report,
        )
        return
    place = rules.label(here.location)
    way = leg.ways[0]
    problem = f"{place}: {here.line} is not listed as a line code going {way.direction}"
    detail = f"leaves {place} on line {here.line}, where the rules give {_choices(leg)}."
    if not in_bplan:
        detail += " BPLAN is the master geography, and may have others."
    add_finding(
        report=report,
        train=train,
        point=here,
        name="line_code",
        severity="warning",
        rule=way.start,
        problem=problem,
        detail=detail,
    )


def _codes_by_route(rules: Rules) -> dict[str, set[str]]:
    codes: dict[str, set[str]] = {}
    for point in rules.of_kind("timing_point"):
        codes.setdefault(point.route, set()).update(point["down_lines"].split(), point["up_lines"].split())
    return codes


def _skip_unlisted(train: Train, here: TimingPoint, there: TimingPoint, rules: Rules, report: Report) -> None:
    """A code that names no real line would put the train clear of every other."""
    known = rules.derived(_codes_by_route)
    routes = (route for end in (here, there) for route in rules.geography.routes_at[end.location])
    if any(here.line in known[route] for route in routes):
        report.skip("line_code", NO_LIST, train, excuse="Each such code is one that the rules list on that route.")
        return
    message = f"{train} leaves {rules.label(here.location)} on line {here.line}, which the rules do not list."
    mend = "Use a code that they list, or leave it empty for the usual line."
    report.skip("line_code", NO_LIST, train, risk=train.risk(message, here.location, mend=mend))


def _report_no_code(train: Train, here: TimingPoint, leg: LegWays, rules: Rules, report: Report) -> None:
    place = rules.label(here.location)
    way = leg.ways[0]
    detail = f"has shown no line code when it leaves {place}, where the rules give {_choices(leg)}."
    problem = f"{place}: no line code going {way.direction}"
    add_finding(
        report=report,
        train=train,
        point=here,
        name="line_code",
        severity="warning",
        rule=way.start,
        problem=problem,
        detail=detail,
        excuse=ANY_LINE,
    )


def _choices(leg: LegWays) -> str:
    return " or ".join("no code" if code == NO_CODE else code for code in leg.lines)


def _needing_platforms(rules: Rules) -> dict[str, list[Rule]]:
    index: dict[str, list[Rule]] = {}
    for point in rules.of_kind("timing_point"):
        if point["needs_platform"]:
            index.setdefault(point.at, []).append(point)
    return index


def takes_a_platform(point: TimingPoint, rules: Rules) -> bool:
    """Every stop does, and a pass where the rules ask for one."""
    asking = rules.derived(_needing_platforms).get(point.location, ())
    return point.stops or any(rule["needs_platform"] != AT_STOPS for rule in asking)


def check_platforms_shown(trains: list[Train], rules: Rules, report: Report) -> None:
    needing = rules.derived(_needing_platforms)
    for train in trains:
        if not train.subject:
            continue
        points = train.schedule.points
        for index, point in enumerate(points):
            if point.platform or point.location not in needing:
                continue
            if (rule := _rule_asking_for_platform(points, index, rules)) is None:
                continue
            if not any(other.platform for other in points):
                message = f"{train} shows no platform, and the rules ask for one at {rules.label(point.location)}."
                risk = train.risk(message, point.location, mend="Give its platform at each stop.")
                report.skip("platform_shown", NO_PLATFORMS, train, risk=risk)
                break
            _report_no_platform(
                train=train,
                point=point,
                rule=rule,
                rules=rules,
                report=report,
            )


def _report_no_platform(train: Train, point: TimingPoint, rule: Rule, rules: Rules, report: Report) -> None:
    place = rules.label(point.location)
    problem = f"{place}: a stop has no platform"
    severity: Severity = "warning"
    if not point.stops:
        problem = f"{place}: a passing train has no platform"
        detail = f"passes {place} with no platform. The rules ask for one, but it may be on a through line."
    elif has_unnumbered_platforms(rules, point.location):
        detail = f"stops at {place} with no platform. The rules ask for one, but give those there no numbers."
    else:
        severity = "error"
        detail = f"stops at {place}, and must show its platform."
    add_finding(
        report=report,
        train=train,
        point=point,
        name="platform_shown",
        severity=severity,
        rule=rule,
        problem=problem,
        detail=detail,
    )


def _rule_asking_for_platform(points: tuple[TimingPoint, ...], index: int, rules: Rules) -> Rule | None:
    """The rule that asks for a platform here, on a route that the train uses."""
    point = points[index]
    legs = rules.derived(Legs)
    beside = points[max(index - 1, 0) : index + 2]
    used = {way.start.route for one, other in pairwise(beside) for way in legs[one.location, other.location].ways}
    for rule in rules.derived(_needing_platforms)[point.location]:
        if (not used or rule.route in used) and (point.stops or rule["needs_platform"] != AT_STOPS):
            return rule
    return None


CHECKS = (
    Check(
        subject="line codes",
        run=check_line_codes,
        finds={
            "line_code": ("A line code is missing, or is not one of those listed there. A warning", "Each route's 2.1")
        },
    ),
    Check(
        subject="platforms shown",
        run=check_platforms_shown,
        finds={
            "platform_shown": (
                "No platform where one must be shown. A warning if unsure",
                "Each route's 2.1",
            )
        },
    ),
)
