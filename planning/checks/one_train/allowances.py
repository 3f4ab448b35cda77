"""The engineering and performance allowances, and the adjustments, that the rules list for a place."""

from planning.checks.booked_legs import is_vouched_for
from planning.checks.findings import Report, Train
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
        approach = _approach(visit)
        if not approach:
            continue
        shown = {name: sum(getattr(point, name) for point in approach) for name in ("engineering", "performance")}
        not_met = [
            rule
            for rule in visit.stated("allowance")
            if shown[rule["allowance"]] < (rule.value or 0)
            and (not rule.direction or _arrives_going(visit, approach, rule.route, rule.direction))
        ]
        matches = visit.matches(not_met)
        if not matches:
            continue
        for name, seconds in shown.items():
            of_this_allowance = [match for match in matches if match.rule["allowance"] == name]
            if match := _longest_not_met(of_this_allowance, seconds, visit, report):
                _report_allowance(visit, match, seconds, report)


def _report_allowance(visit: Visit, match: Match, shown: int, report: Report) -> None:
    name = match.rule["allowance"]
    value = show_duration(match.rule.value or 0)
    detail = f"has {_amount(shown)} {name} allowance approaching {visit.place}"
    if shown_after := getattr(visit.point, name):
        detail += f", but {show_duration(shown_after)} after it"
    visit.report(
        report=report,
        name="allowance",
        match=match,
        problem=f"Approaching {visit.place}: the {name} allowance is under {value}",
        detail=f"{detail}. {value} is listed.",
        seconds=(match.rule.value, shown),
    )


def check_adjustments(trains: list[Train], rules: Rules, report: Report) -> None:
    for visit in visits(trains, rules, "adjustment"):
        matches = visit.matches(visit.stated("adjustment"))
        if visit.before and (approaching := [match for match in matches if match.rule["shown"] == "approaching"]):
            _check_adjustment(visit, visit.index - 1, approaching, report)
        if visit.after and (after := [match for match in matches if match.rule["shown"] == "after"]):
            _check_adjustment(visit, visit.index, after, report)


def _check_adjustment(visit: Visit, leg_index: int, due: list[Match], report: Report) -> None:
    """`due` are the adjustments for one side of the place, which is the leg that starts at `leg_index`."""
    side = due[0].rule["shown"]
    shown, is_certain = time_for_adjustment(visit.train, leg_index, visit.rules)
    if shown is None:
        longest = max(match.rule.value or 0 for match in due)
        skip_in_cif(visit, leg_index, report, needed=longest, what=f"an adjustment {side}")
        return
    if (match := _longest_not_met(due, shown, visit, report)) is None:
        return
    needed = match.rule.value or 0
    detail = f"has {_amount(shown)} adjustment {side} {visit.place}. The rules list {show_duration(needed)}."
    if match.rule.note:
        detail += f" {match.rule.note}"
    if not is_certain:
        detail += " No SRT is loaded to show whether its running time includes it."
    visit.report(
        report=report,
        name="adjustment",
        match=match,
        problem=f"{side.title()} {visit.place}: the adjustment is under {show_duration(needed)}",
        detail=detail,
        severity=None if is_certain else "warning",
        seconds=(match.rule.value, shown),
        excuse="" if is_certain else excuse_by_booked_time(visit, leg_index, needed),
    )


def excuse_by_booked_time(visit: Visit, index: int, needed: int) -> str:
    """With no SRT, a leg that is slower than like trains by the whole adjustment must include it."""
    schedule = visit.train.schedule
    start, end = schedule.points[index : index + 2]
    running = _running_with_adjustment(start, end)
    if visit.rules.booked and is_vouched_for(visit.rules.booked, leg_from(schedule, start), running - needed):
        return "The leg has that much over the time that like trains are booked."
    return ""


def skip_in_cif(visit: Visit, index: int, report: Report, *, needed: int, what: str) -> None:
    """Lists the leg from `index` as not checked. `what` is followed by the place, as in "an adjustment after"."""
    if excuse := excuse_by_booked_time(visit, index, needed):
        report.skip("adjustment", NOT_IN_CIF, visit.train, excuse=excuse)
        return
    time = show_duration(needed)
    detail = f"may need {what} {visit.place} of {time}, and nothing shows that its running time includes it."
    mend = f"Allow it {time} more on that leg, or the manager must check this and answer."
    visit.skip(
        report=report,
        name="adjustment",
        reason=NOT_IN_CIF,
        detail=detail,
        mend=mend,
    )


def time_for_adjustment(train: Train, index: int, rules: Rules) -> tuple[int | None, bool]:
    """The seconds that the leg from `index` has for an adjustment, and whether that is certain.

    With an SRT, it is certain: whatever the leg has over its SRT and its other allowances. With none, it is the
    adjustment that the schedule shows, or None for CIF, which cannot show one.
    """
    start, end = train.schedule.points[index : index + 2]
    if rules.has_srts_at(start.location) and (srts := srts_on(rules, leg_from(train.schedule, start), train.dates)):
        return max(_running_with_adjustment(start, end) - min(srts), 0), True
    if train.schedule.detail("format") == "cif":
        return None, False
    return start.adjustment, False


def _running_with_adjustment(start: TimingPoint, end: TimingPoint) -> int:
    """The leg's booked time, less every allowance but its adjustment."""
    return end.reached - start.left - start.allowances + start.adjustment


def _approach(visit: Visit) -> tuple[TimingPoint, ...]:
    """The legs since the last mandatory timing point, as an allowance may stand on any of them."""
    points = visit.train.schedule.points
    mandatory = visit.rules.derived(_mandatory)
    first = next((index for index in range(visit.index - 1, 0, -1) if points[index].location in mandatory), 0)
    return points[first : visit.index]


def _mandatory(rules: Rules) -> set[str]:
    """A junction that is mandatory only on the branch is not so for a train on the main line."""
    points = rules.of_kind("timing_point")
    return {point.at for point in points} - {
        point.at for point in points if point["status"] in ("optional", "conditional")
    }


def _arrives_going(visit: Visit, approach: tuple[TimingPoint, ...], route: str, direction: str) -> bool:
    """Whether it arrives along the route in this direction.

    A train that joins the route here has not run over the stretch that the allowance is for.
    """
    last = next(
        (point for point in reversed(approach) if point.location in visit.rules.geography.routes_at), approach[-1]
    )
    routes = [code for code in visit.routes if code.startswith(route)]
    return any(direction_of(visit.rules, code, last.location, visit.point.location) == direction for code in routes)


def _longest_not_met(matches: list[Match], shown: int, visit: Visit, report: Report) -> Match | None:
    """Of the rules that surely apply. If only those that may apply are not met, they are listed as not checked."""
    short = [match for match in matches if shown < (match.rule.value or 0)]
    if sure := [match for match in short if match.sure]:
        return max(sure, key=lambda match: match.rule.value or 0)
    for match in short:
        kind = match.rule.kind
        if kind == "allowance" and match.rule["doubt"]:
            report.skip(kind, UNKNOWN.format(kind), visit.train, excuse=sentence(match.rule["doubt"]))
        else:
            detail = f"may need an {kind} of {show_duration(match.rule.value or 0)} at {visit.place}."
            visit.skip(
                report=report,
                name=kind,
                reason=UNKNOWN.format(kind),
                detail=detail,
                mend=SHOW_MORE,
            )
    return None


def _amount(seconds: int) -> str:
    return f"{show_duration(seconds)} of" if seconds else "no"


CHECKS = (
    Check(
        subject="timing allowances",
        run=check_allowances,
        finds={
            "allowance": (
                "A listed engineering or performance allowance is missing. A warning, as they are indicative",
                "National 1.14.4; each route's 5.5",
            )
        },
    ),
    Check(
        subject="adjustments",
        run=check_adjustments,
        finds={"adjustment": ("A listed adjustment to the SRT is missing", "National 1.14.4.3; each route's 5.3")},
    ),
)
