"""How long a train stops on its way."""

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import Stand
from planning.checks.one_train.visits import Routes, Visit, stops, visits
from planning.checks.units import Check
from planning.rules import Rule, Rules

# Any of these takes the place of the T that a passenger train's stop has by default (Heathrow 1.3.5, note 10).
_NOT_A_CALL = frozenset(("N", "R", "OP", "S", "TW", "-U", "-D"))
_DOING = {"any stop": "to stand", "crew change": "to change crew", "": "to call"}


def check_dwells(trains: list[Train], rules: Rules, report: Report) -> None:
    by_purpose: dict[tuple[str, Routes, str], list[Rule]] = {}
    for visit in stops(trains, rules, "dwell"):
        seconds = visit.dwell
        for purpose in _purposes(visit) if seconds is not None else ():
            if (key := (visit.point.location, visit.routes, purpose)) not in by_purpose:
                by_purpose[key] = [rule for rule in visit.stated("dwell") if rule["stop"] == purpose]
            matches = visit.matches(by_purpose[key])
            if (matches or not purpose) and Stand(visit, "dwell", seconds or 0, _DOING[purpose]).at_least(
                matches, report
            ):
                break


def check_longest_dwells(trains: list[Train], rules: Rules, report: Report) -> None:
    shortest = min((rule.value or 0 for rule in rules.of_kind("maximum_dwell")), default=0)
    for visit in visits(trains, rules, "maximum_dwell", lambda k: k.left - k.reached > shortest):
        if seconds := visit.dwell:
            purposes = _purposes(visit)
            matches = visit.matches([rule for rule in visit.stated("maximum_dwell") if rule["stop"] in purposes])
            Stand(visit, "maximum_dwell", seconds, "to stand").at_most(matches, report)


def _purposes(visit: Visit) -> list[str]:
    """The values of the `stop` column that this stop comes under."""
    codes = visit.activities
    calls = any(code in ("T", "U", "D") for code in codes)
    if not calls and visit.train.schedule.detail("format") != "cif" and _NOT_A_CALL.isdisjoint(codes):
        calls = bool(visit.is_a("in service")) and "A" not in codes
    return ["any stop", *[""] * calls, *["crew change"] * ("C" in codes)]


CHECKS = (
    Check(
        "dwells",
        check_dwells,
        {
            "dwell": (
                "A call or crew change is under the minimum dwell, or a stop on the CCOS has no dwell",
                "CCOS 6.2.2, Table 5-4; each route's 5.3",
            )
        },
    ),
    Check(
        "long dwells",
        check_longest_dwells,
        {"maximum_dwell": ("A stop is over the maximum dwell", "CCOS 6.2.3, 6.2.4; Heathrow 5.3")},
    ),
)
