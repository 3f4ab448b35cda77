"""Activity codes and headcodes."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cache

from planning.checks.findings import Report, Train
from planning.checks.one_train.visits import first_visits, visits
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.trains.schedule import Schedule

MOST_ACTIVITIES = 6


def _only_for(shown: list[str], named: list[str], rule: Rule, category: str) -> str:
    """A blank category counts as advertised (note 6)."""
    allowed = rule["others"].split()
    if named and category and not any(fnmatchcase(category, pattern) for pattern in allowed):
        return f"{named[0]} is not for a train of category {category}"
    return ""


def _not_with(shown: list[str], named: list[str], rule: Rule, category: str) -> str:
    clashing = [code for code in shown if code in rule["others"].split()]
    return f"{named[0]} cannot be shown with {clashing[0]}" if named and clashing else ""


# Each is given the codes shown, those of them that the rule names, the rule, and the train's category.
_FAULTS: dict[str, Callable[[list[str], list[str], Rule, str], str]] = {
    "known": lambda shown, named, *_: next((f"{k} is not a listed code" for k in shown if k not in named), ""),
    "barred": lambda _, named, *__: f"{named[0]} is not to be used" if named else "",
    "first": lambda shown, named, *_: (
        f"{named[0]} must come first" if named and shown[0] not in (*named, "TB", "TF") else ""
    ),
    "six at most": lambda shown, *_: "there are over six" if len(shown) > MOST_ACTIVITIES else "",
    "no repeats": lambda shown, *_: next((f"{k} is repeated" for k in shown if shown.count(k) > 1), ""),
    "one of": lambda _, named, *__: (
        f"{' and '.join(dict.fromkeys(named))} cannot be shown together" if len(set(named)) > 1 else ""
    ),
    "only for": _only_for,
    "not with": _not_with,
}


def check_activities(trains: list[Train], rules: Rules, report: Report) -> None:
    @cache
    def may_break(written: str) -> bool:
        return any(_fault_in(written, rule, "?") for rule in rules.of_kind("activity_rule"))

    for visit in visits(trains, rules, "activity_rule", lambda point: point.activities and may_break(point.activities)):
        written, category = visit.point.activities, visit.train.schedule.detail("category", visit.point)
        faults = {_fault_in(written, rule, category): rule for rule in visit.stated("activity_rule")}
        for fault, rule in faults.items():
            for match in visit.matches([rule]) if fault else ():
                detail = f"has the activities {written} at {visit.place}, but {fault}."
                visit.report(report, "activity_code", match, f"Activity codes: {fault}", detail)


def _fault_in(written: str, rule: Rule, category: str) -> str:
    shown = written.split()
    return _FAULTS[rule["test"]](shown, [k for k in shown if k in rule["activities"].split()], rule, category)


def check_headcodes(trains: list[Train], rules: Rules, report: Report) -> None:
    @cache
    def may_break(headcode: str) -> bool:
        return any(_breaks(headcode, rule) for rule in rules.of_kind("headcode_rule"))

    def headcodes(train: Schedule) -> set[str]:
        return {train.train, *(train.headcode_at(point) for point in train.points if point.changed)}

    told: set[tuple[Train, str, str]] = set()
    suspects = [train for train in trains if train.subject and any(map(may_break, headcodes(train.schedule)))]
    for visit in first_visits(suspects, rules, "headcode_rule"):
        train, headcode = visit.train, visit.train.schedule.headcode_at(visit.point)
        if not headcode[:1].isdigit():  # as for freight trains in the open data
            continue
        broken = [rule for rule in visit.stated("headcode_rule") if _breaks(headcode, rule)]
        for match in sorted(visit.matches(broken), key=lambda match: bool(match.rule["doubt"])):
            rule = match.rule
            if not match.sure:
                report.note(
                    "Headcode", f"For some trains the {_fault(rule)}. {rule.note}".strip(), rule.clause, [train]
                )
            elif (train, headcode, rule["character"]) not in told:
                told.add((train, headcode, rule["character"]))
                fault = _fault(rule)
                detail = f"runs as {headcode} at {visit.place}, where its {fault}. {rule.note}"
                visit.report(report, "headcode", match, f"The headcode's {fault}", detail.strip())


def _fault(rule: Rule) -> str:
    must = f"be {' or '.join(rule['must_be'].split())}" if rule["must_be"] else f"not be {rule['must_not_be']}"
    return f"{rule['character']} character must {must}"


def _breaks(headcode: str, rule: Rule) -> bool:
    character = headcode[:1] if rule["character"] == "first" else headcode[1:2]
    return character in rule["must_not_be"].split() or bool(
        rule["must_be"] and character not in rule["must_be"].split()
    )


CHECKS = (
    Check(
        "activity codes",
        check_activities,
        {
            "activity_code": (
                "Activity codes are unknown, repeated, out of order, or wrong together or for the train",
                "Heathrow 1.3.5; Western 1.3.5; CCOS 4.6.4",
            )
        },
    ),
    Check(
        "headcodes",
        check_headcodes,
        {"headcode": ("The headcode is not one that the train may carry", "National 1.14.1; CCOS 1.4")},
    ),
)
