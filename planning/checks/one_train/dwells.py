"""How long a train stops on its way."""

from planning.checks.findings import Report, Train
from planning.checks.one_train.standing import Stand
from planning.checks.one_train.visits import Routes, Visit, stops, visits
from planning.checks.units import Check
from planning.rules import Rule, Rules

# Any of these takes the place of the T that a passenger train's stop has by default (Heathrow 1.3.5, note 10).
_NOT_A_CALL = frozenset(("N", "R", "OP", "S", "TW", "-U", "-D"))
# A dwell rule whose `stop` column is empty is for a passenger call.
_CALL = ""
_DOING = {"any stop": "to stand", "crew change": "to change crew", _CALL: "to call"}


def check_dwells(trains: list[Train], rules: Rules, report: Report) -> None:
    stated: dict[tuple[str, Routes, str], list[Rule]] = {}
    for visit in stops(trains, rules, "dwell"):
        seconds = visit.dwell
        if seconds is None:
            continue
        for purpose in _purposes(visit):
            key = visit.point.location, visit.routes, purpose
            if key not in stated:
                stated[key] = [rule for rule in visit.stated("dwell") if rule["stop"] == purpose]
            matches = visit.matches(stated[key])
            # A call is judged even with no rule, so that the lack of one is listed as not checked.
            if matches or purpose == _CALL:
                is_short = Stand(visit, "dwell", seconds, _DOING[purpose]).at_least(matches, report)
                if is_short:
                    break


def check_longest_dwells(trains: list[Train], rules: Rules, report: Report) -> None:
    shortest = min((rule.value or 0 for rule in rules.of_kind("maximum_dwell")), default=0)
    for visit in visits(trains, rules, "maximum_dwell", lambda point: point.left - point.reached > shortest):
        if seconds := visit.dwell:
            purposes = _purposes(visit)
            matches = visit.matches([rule for rule in visit.stated("maximum_dwell") if rule["stop"] in purposes])
            Stand(visit, "maximum_dwell", seconds, "to stand").at_most(matches, report)


def _purposes(visit: Visit) -> list[str]:
    """The values of the `stop` column that this stop comes under."""
    purposes = ["any stop"]
    if _is_a_call(visit):
        purposes.append(_CALL)
    if "C" in visit.activities:
        purposes.append("crew change")
    return purposes


def _is_a_call(visit: Visit) -> bool:
    """CIF marks every call. In a spreadsheet, a passenger train's stop is a call unless its codes say otherwise."""
    codes = visit.activities
    if any(code in ("T", "U", "D") for code in codes):
        return True
    if visit.train.schedule.detail("format") == "cif" or not _NOT_A_CALL.isdisjoint(codes):
        return False
    return bool(visit.is_a("in service")) and "A" not in codes


CHECKS = (
    Check(
        subject="dwells",
        run=check_dwells,
        finds={
            "dwell": (
                "A call or crew change is under the minimum dwell, or a stop on the CCOS has no dwell",
                "CCOS 6.2.2, Table 5-4; each route's 5.3",
            )
        },
    ),
    Check(
        subject="long dwells",
        run=check_longest_dwells,
        finds={"maximum_dwell": ("A stop is over the maximum dwell", "CCOS 6.2.3, 6.2.4; Heathrow 5.3")},
    ),
)
