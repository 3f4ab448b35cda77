"""The engineering and performance allowances, and the adjustments, that the rules list for a place."""

from planning.checks.findings import Report, Severity, Train
from planning.checks.one_train.standing import UNKNOWN
from planning.checks.one_train.visits import Match, Visit, direction_of, visits
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import Rules
from planning.rules.leg_srts import leg_from, srts_on
from planning.schedule import TimingPoint

NOT_IN_CIF = (
    "CIF has no field for adjustments, so adjustments and restart allowances are checked only where SRTs are loaded."
)


def check_allowances(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in visits(trains, rules, "allowance"):
        approach, listed = _approach(visit), visit.stated("allowance")
        shown = {name: sum(getattr(point, name) for point in approach) for name in ("engineering", "performance")}
        short = [
            rule
            for rule in listed
            if approach
            and shown[rule["allowance"]] < (rule.value or 0)
            and (not rule.direction or _arrives(visit, approach, rule.route, rule.direction))
        ]
        matches = visit.matches(short)
        for name, seconds in shown.items() if matches else ():
            if match := _longest_short([k for k in matches if k.rule["allowance"] == name], seconds, visit, report):
                value = show_duration(match.rule.value or 0)
                problem = f"Approaching {visit.place}: the {name} allowance is under {value}"
                detail = f"has {_amount(seconds)} {name} allowance approaching {visit.place}"
                detail += f", but {show_duration(after)} after it" if (after := getattr(visit.point, name)) else ""
                detail += f". {value} is listed."
                visit.report(report, "allowance", match, problem, detail, seconds=(match.rule.value, seconds))


def check_adjustments(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in visits(trains, rules, "adjustment"):
        matches = visit.matches(visit.stated("adjustment"))
        for side, leg in (("approaching", visit.index - 1), ("after", visit.index)) if matches else ():
            due = [match for match in matches if match.rule["shown"] == side]
            if not (due and 0 <= leg < len(visit.train.schedule.points) - 1):
                continue
            shown, is_certain = time_for_adjustment(visit.train, leg, rules)
            if shown is None:
                report.skip("adjustment", NOT_IN_CIF, visit.train)
            elif match := _longest_short(due, shown, visit, report):
                value = show_duration(match.rule.value or 0)
                problem = f"{side.title()} {visit.place}: the adjustment is under {value}"
                detail = f"has {_amount(shown)} adjustment {side} {visit.place}. The rules list {value}."
                detail += f" {match.rule.note}" * bool(match.rule.note)
                detail += "" if is_certain else " No SRT is loaded to show whether its running time includes it."
                severity: Severity | None = None if is_certain else "warning"
                visit.report(report, "adjustment", match, problem, detail, severity, seconds=(match.rule.value, shown))


def time_for_adjustment(train: Train, index: int, rules: Rules) -> tuple[int | None, bool]:
    """What a leg has over its SRT and other allowances, and True; or with no SRT, what the schedule shows."""
    start, end = train.schedule.points[index : index + 2]
    if rules.has_srts_at(start.location) and (srts := srts_on(rules, leg_from(train.schedule, start), train.dates)):
        return max(end.reached - start.left - start.allowances + start.adjustment - min(srts), 0), True
    return (None if train.schedule.detail("format") == "cif" else start.adjustment), False


def _approach(visit: Visit) -> tuple[TimingPoint, ...]:
    """The legs since the last mandatory timing point, as an allowance may stand on any of them."""
    points, mandatory = visit.train.schedule.points, visit.rules.derived(_mandatory)
    first = next((index for index in range(visit.index - 1, 0, -1) if points[index].location in mandatory), 0)
    return points[first : visit.index]


def _mandatory(rules: Rules) -> set[str]:
    """A junction that is mandatory only on the branch is not so for a train on the main line."""
    points = rules.of_kind("timing_point")
    return {k.at for k in points} - {k.at for k in points if k["status"] in ("optional", "conditional")}


def _arrives(visit: Visit, approach: tuple[TimingPoint, ...], route: str, direction: str) -> bool:
    """A train that joins the route here has not run over the stretch that the allowance is for."""
    last = next((k for k in reversed(approach) if k.location in visit.rules.geography.routes_at), approach[-1])
    routes = [code for code in visit.routes if code.startswith(route)]
    return any(direction_of(visit.rules, code, last.location, visit.point.location) == direction for code in routes)


def _longest_short(matches: list[Match], shown: int, visit: Visit, report: Report) -> Match | None:
    short = [match for match in matches if shown < (match.rule.value or 0)]
    if sure := [match for match in short if match.sure]:
        return max(sure, key=lambda match: match.rule.value or 0)
    if short:
        report.skip(short[0].rule.kind, UNKNOWN.format(short[0].rule.kind), visit.train)
    return None


def _amount(seconds: int) -> str:
    return f"{show_duration(seconds)} of" if seconds else "no"


CHECKS = (
    Check(
        "timing allowances",
        check_allowances,
        {
            "allowance": (
                "A listed engineering or performance allowance is missing. A warning, as they are indicative",
                "National 1.14.4; each route's 5.5",
            )
        },
    ),
    Check(
        "adjustments",
        check_adjustments,
        {"adjustment": ("A listed adjustment to the SRT is missing", "National 1.14.4.3; each route's 5.3")},
    ),
)
