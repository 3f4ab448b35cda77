"""Whether a schedule shows the line codes and platforms that the planning geography asks for."""

from itertools import pairwise

from planning.checks.findings import Report, Severity, Train
from planning.checks.geography.legs import NO_CODE, Legs, LegWays, add
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.rules.kinds.geography import AT_STOPS
from planning.trains.schedule import TimingPoint

NO_LINES = "Line codes are not checked for a train that shows none."
NO_LIST = "A train shows a line code at a place for which the loaded rules list none."
NO_PLATFORMS = "The rules ask for platforms at some places. That is not checked for a train that shows none."
ANY_LINE = "It has been checked against the trains on every line that it may use."


def check_line_codes(trains: list[Train], rules: Rules, report: Report) -> None:
    legs = rules.derived(Legs)
    for train in (train for train in trains if train.subject):
        points, on_a_line = train.schedule.points, False
        for here, there in pairwise(points):
            leg = legs[here.location, there.location]
            if here.line and leg.ways and here.line not in leg.lines and here.line not in leg.usual:
                _report_code(train, here, there, leg, rules, report)
            # A train keeps its line until it shows another, so only its first code can be missing.
            elif not (on_a_line or here.line or here.path) and len(leg.lines) > 1 and NO_CODE not in leg.lines:
                on_a_line = True
                if any(point.line or point.path for point in points):
                    _report_no_code(train, here, leg, rules, report)
                else:
                    report.skip("line_code", NO_LINES, train, excuse=ANY_LINE)
            on_a_line = on_a_line or bool(here.line or here.path)


def _report_code(
    train: Train, here: TimingPoint, there: TimingPoint, leg: LegWays, rules: Rules, report: Report
) -> None:
    in_bplan = rules.catalogue.network_from(here.location).get(there.location, ()) if rules.catalogue else ()
    if here.line == NO_CODE or any(track.code == here.line for track in in_bplan):
        return
    if not leg.lines:
        _skip_unlisted(train, here, there, rules, report)
        return
    place, way = rules.label(here.location), leg.ways[0]
    problem = f"{place}: {here.line} is not listed as a line code going {way.direction}"
    detail = f"leaves {place} on line {here.line}, where the rules give {_choices(leg)}."
    if not in_bplan:
        detail += " BPLAN is the master geography, and may have others."
    add(report, train, here, "line_code", "warning", way.start, problem, detail)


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
    place, way = rules.label(here.location), leg.ways[0]
    detail = f"has shown no line code when it leaves {place}, where the rules give {_choices(leg)}."
    problem = f"{place}: no line code going {way.direction}"
    add(report, train, here, "line_code", "warning", way.start, problem, detail, excuse=ANY_LINE)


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
    for train in (train for train in trains if train.subject):
        points = train.schedule.points
        for index, point in enumerate(points):
            if point.platform or point.location not in needing or not (rule := _asking(points, index, rules)):
                continue
            if not any(other.platform for other in points):
                message = f"{train} shows no platform, and the rules ask for one at {rules.label(point.location)}."
                risk = train.risk(message, point.location, mend="Give its platform at each stop.")
                report.skip("platform_shown", NO_PLATFORMS, train, risk=risk)
                break
            place = rules.label(point.location)
            problem = f"{place}: a stop has no platform"
            severity: Severity = "warning"
            if not point.stops:
                problem = f"{place}: a passing train has no platform"
                detail = f"passes {place} with no platform. The rules ask for one, but it may be on a through line."
            elif _are_unnumbered(point.location, rules):
                detail = f"stops at {place} with no platform. The rules ask for one, but give those there no numbers."
            else:
                detail, severity = f"stops at {place}, and must show its platform.", "error"
            add(report, train, point, "platform_shown", severity, rule, problem, detail)


def _are_unnumbered(tiploc: str, rules: Rules) -> bool:
    """Whether the table of lengths knows the platforms there only as Down and Up."""
    platforms = rules.at("platform_length", tiploc)
    return bool(platforms) and not any(platform["platform"] for platform in platforms)


def _asking(points: tuple[TimingPoint, ...], index: int, rules: Rules) -> Rule | None:
    """The rule that asks for a platform here, on a route that the train uses."""
    point, legs = points[index], rules.derived(Legs)
    beside = points[max(index - 1, 0) : index + 2]
    used = {way.start.route for one, other in pairwise(beside) for way in legs[one.location, other.location].ways}
    for rule in rules.derived(_needing_platforms)[point.location]:
        if (not used or rule.route in used) and (point.stops or rule["needs_platform"] != AT_STOPS):
            return rule
    return None


CHECKS = (
    Check(
        "line codes",
        check_line_codes,
        {"line_code": ("A line code is missing, or is not one of those listed there. A warning", "Each route's 2.1")},
    ),
    Check(
        "platforms shown",
        check_platforms_shown,
        {
            "platform_shown": (
                "No platform where one must be shown. A warning if unsure",
                "Each route's 2.1",
            )
        },
    ),
)
