"""Activity codes and headcodes."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

from planning.checks.findings import Report, Train
from planning.checks.one_train.visits import first_visits, visits
from planning.checks.units import Check
from planning.rules import Rule, Rules
from planning.trains.schedule import Schedule

MOST_ACTIVITIES = 6


class _Activities(NamedTuple):
    """The codes that a train shows at one place, as one rule sees them."""

    shown: list[str]
    # Those of them that the rule names in its `activities` column.
    named: list[str]
    # The rule's `others` column.
    others: list[str]
    category: str


def _unlisted(codes: _Activities) -> str:
    return next((f"{code} is not a listed code" for code in codes.shown if code not in codes.named), "")


def _barred(codes: _Activities) -> str:
    return f"{codes.named[0]} is not to be used" if codes.named else ""


def _not_first(codes: _Activities) -> str:
    """Only TB and TF, for a train that begins or finishes, may come before it."""
    if codes.named and codes.shown[0] not in (*codes.named, "TB", "TF"):
        return f"{codes.named[0]} must come first"
    return ""


def _too_many(codes: _Activities) -> str:
    return "there are over six" if len(codes.shown) > MOST_ACTIVITIES else ""


def _repeated(codes: _Activities) -> str:
    return next((f"{code} is repeated" for code in codes.shown if codes.shown.count(code) > 1), "")


def _more_than_one(codes: _Activities) -> str:
    different = list(dict.fromkeys(codes.named))
    return f"{' and '.join(different)} cannot be shown together" if len(different) > 1 else ""


def _wrong_category(codes: _Activities) -> str:
    """A blank category counts as advertised (note 6)."""
    if codes.named and codes.category and not any(fnmatchcase(codes.category, pattern) for pattern in codes.others):
        return f"{codes.named[0]} is not for a train of category {codes.category}"
    return ""


def _clashing(codes: _Activities) -> str:
    clashing = [code for code in codes.shown if code in codes.others]
    return f"{codes.named[0]} cannot be shown with {clashing[0]}" if codes.named and clashing else ""


# For each value of a rule's `test` column, a function that says what is wrong, or gives an empty string.
_FAULTS: dict[str, Callable[[_Activities], str]] = {
    "known": _unlisted,
    "barred": _barred,
    "first": _not_first,
    "six at most": _too_many,
    "no repeats": _repeated,
    "one of": _more_than_one,
    "only for": _wrong_category,
    "not with": _clashing,
}


def check_activities(trains: list[Train], rules: Rules, report: Report) -> None:
    @cache
    def may_break(written: str) -> bool:
        """Whether these codes could be wrong for some train. "?" is a category that no rule is likely to allow."""
        return any(_fault_in(written, rule, "?") for rule in rules.of_kind("activity_rule"))

    for visit in visits(trains, rules, "activity_rule", lambda point: point.activities and may_break(point.activities)):
        written = visit.point.activities
        category = visit.train.schedule.detail("category", visit.point)
        faults = {_fault_in(written, rule, category): rule for rule in visit.stated("activity_rule")}
        for fault, rule in faults.items():
            if not fault:
                continue
            for match in visit.matches([rule]):
                detail = f"has the activities {written} at {visit.place}, but {fault}."
                visit.report(
                    report=report,
                    name="activity_code",
                    match=match,
                    problem=f"Activity codes: {fault}",
                    detail=detail,
                )


def _fault_in(written: str, rule: Rule, category: str) -> str:
    shown = written.split()
    named = [code for code in shown if code in rule["activities"].split()]
    return _FAULTS[rule["test"]](_Activities(shown, named, rule["others"].split(), category))


def check_headcodes(trains: list[Train], rules: Rules, report: Report) -> None:
    @cache
    def may_break(headcode: str) -> bool:
        return any(_breaks(headcode, rule) for rule in rules.of_kind("headcode_rule"))

    def headcodes(train: Schedule) -> set[str]:
        return {train.train, *(train.headcode_at(point) for point in train.points if point.changed)}

    reported: set[tuple[Train, str, str]] = set()
    suspects = [train for train in trains if train.subject and any(map(may_break, headcodes(train.schedule)))]
    for visit in first_visits(suspects, rules, "headcode_rule"):
        train = visit.train
        headcode = visit.train.schedule.headcode_at(visit.point)
        if not headcode[:1].isdigit():  # as for freight trains in the open data
            continue
        broken = [rule for rule in visit.stated("headcode_rule") if _breaks(headcode, rule)]
        for match in sorted(visit.matches(broken), key=lambda match: bool(match.rule["doubt"])):
            rule = match.rule
            if not match.sure:
                text = f"For some trains the {_requirement(rule)}. {rule.note}".strip()
                report.note("Headcode", text, rule.clause, [train])
            elif (train, headcode, rule["character"]) not in reported:
                reported.add((train, headcode, rule["character"]))
                requirement = _requirement(rule)
                detail = f"runs as {headcode} at {visit.place}, where its {requirement}. {rule.note}"
                visit.report(
                    report=report,
                    name="headcode",
                    match=match,
                    problem=f"The headcode's {requirement}",
                    detail=detail.strip(),
                )


def _requirement(rule: Rule) -> str:
    must = f"be {' or '.join(rule['must_be'].split())}" if rule["must_be"] else f"not be {rule['must_not_be']}"
    return f"{rule['character']} character must {must}"


def _breaks(headcode: str, rule: Rule) -> bool:
    character = headcode[:1] if rule["character"] == "first" else headcode[1:2]
    if character in rule["must_not_be"].split():
        return True
    return bool(rule["must_be"]) and character not in rule["must_be"].split()


CHECKS = (
    Check(
        subject="activity codes",
        run=check_activities,
        finds={
            "activity_code": (
                "Activity codes are unknown, repeated, out of order, or wrong together or for the train",
                "Heathrow 1.3.5; Western 1.3.5; CCOS 4.6.4",
            )
        },
    ),
    Check(
        subject="headcodes",
        run=check_headcodes,
        finds={"headcode": ("The headcode is not one that the train may carry", "National 1.14.1; CCOS 1.4")},
    ),
)
