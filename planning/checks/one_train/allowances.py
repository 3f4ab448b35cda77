"""The engineering and performance allowances, and the adjustments, that the rules list for a place."""

from planning.checks.booked_legs import is_vouched_for
from planning.checks.findings import Report, Severity, Train
from planning.checks.one_train.standing import SHOW_MORE, UNKNOWN
from planning.checks.one_train.visits import Match, Visit, direction_of, sentence, visits
from planning.checks.units import Check
from planning.durations import show_duration
from planning.rules import Rules
from planning.rules.leg_srts import leg_from, srts_on
from planning.trains.schedule import TimingPoint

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
                longest = max(match.rule.value or 0 for match in due)
                skip_in_cif(visit, leg, longest, f"an adjustment {side}", report)
            elif match := _longest_short(due, shown, visit, report):
                value = show_duration(match.rule.value or 0)
                problem = f"{side.title()} {visit.place}: the adjustment is under {value}"
                detail = f"has {_amount(shown)} adjustment {side} {visit.place}. The rules list {value}."
                detail += f" {match.rule.note}" * bool(match.rule.note)
                detail += "" if is_certain else " No SRT is loaded to show whether its running time includes it."
                severity: Severity | None = None if is_certain else "warning"
                excuse = "" if is_certain else excuse_by_booked_time(visit, leg, match.rule.value or 0)
                seconds = match.rule.value, shown
                visit.report(report, "adjustment", match, problem, detail, severity, seconds=seconds, excuse=excuse)


def excuse_by_booked_time(visit: Visit, index: int, needed: int) -> str:
    """With no SRT, a leg that is slower than like trains by the whole adjustment must include it."""
    schedule = visit.train.schedule
    start, end = schedule.points[index : index + 2]
    running = end.reached - start.left - start.allowances + start.adjustment
    if visit.rules.booked and is_vouched_for(visit.rules.booked, leg_from(schedule, start), running - needed):
        return "The leg has that much over the time that like trains are booked."
    return ""


def skip_in_cif(visit: Visit, index: int, needed: int, what: str, report: Report) -> None:
    if excuse := excuse_by_booked_time(visit, index, needed):
        report.skip("adjustment", NOT_IN_CIF, visit.train, excuse=excuse)
        return
    time = show_duration(needed)
    detail = f"may need {what} {visit.place} of {time}, and nothing shows that its running time includes it."
    mend = f"Allow it {time} more on that leg, or the manager must check this and answer."
    visit.skip(report, "adjustment", NOT_IN_CIF, detail, mend)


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
    for match in short:
        kind = match.rule.kind
        if kind == "allowance" and match.rule["doubt"]:
            report.skip(kind, UNKNOWN.format(kind), visit.train, excuse=sentence(match.rule["doubt"]))
        else:
            detail = f"may need an {kind} of {show_duration(match.rule.value or 0)} at {visit.place}."
            visit.skip(report, kind, UNKNOWN.format(kind), detail, SHOW_MORE)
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
